"""`make promises`: run one program on the last release and on this checkout, and compare."""

import json
import math
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from wbrm_core.files.runs import FORMAT

LAST_RELEASE, ITS_FORMAT = "6721053", 2
HERE = Path(__file__).parent
#: What is meant to differ, as patterns of paths. docs/upgrading.md tells users of each.
CHANGED = [
    r"/(warnings|version)$",  # programs can rely on the warnings' codes, not on their wording
    r"^/fresh drawn run/",  # each matrix now takes its own central half
    r"^/fresh run in a range/.*/(epsilon|density|error|bin_widths)$",  # more empty bins at the ends
    r"^/signatures/(Model/n|estimate/energy)/default",  # no longer required
]
#: Keys of `--json` that the last release lacked. Each is a promise from now on.
NEW_KEYS = set((HERE / "new_keys.txt").read_text().split())


def installed_release():
    site = HERE.parents[1] / ".venv" / f"release-{LAST_RELEASE}"
    if not site.exists():
        source = f"git+{HERE.parents[1].as_uri()}@{LAST_RELEASE}"
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target"]
        subprocess.run([*pip, site, source], check=True)
    return site


def probe(mode, folder, **variables):
    line = [sys.executable, HERE / "probe.py", mode]
    done = subprocess.run(line, cwd=folder, env=os.environ | variables, stdout=subprocess.PIPE)
    done.check_returncode()
    return json.loads(done.stdout)


def differences(old, new, path=""):
    """Pairs of a path and what is wrong there. The items of a list share one path."""
    if isinstance(old, dict) and isinstance(new, dict):
        yield from ((f"{path}/{key}", "is gone") for key in old.keys() - new.keys())
        if "/json" in path:
            unknown = new.keys() - old.keys() - NEW_KEYS
            yield from ((f"{path}/{key}", "is not in new_keys.txt") for key in unknown)
        for key in old.keys() & new.keys():
            yield from differences(old[key], new[key], f"{path}/{key}")
    elif isinstance(old, list) and isinstance(new, list):
        if len(old) != len(new):
            yield path, f"had {len(old)} items, and has {len(new)}"
        else:
            for pair in zip(old, new, strict=True):
                yield from differences(*pair, path)
    elif not are_equal(old, new):
        yield path, f"was {old!r:.60}, and is {new!r:.60}"


def are_equal(old, new):
    if isinstance(old, float) and isinstance(new, int | float):
        return math.isclose(old, new, rel_tol=1e-6, abs_tol=1e-9) or math.isnan(old) & math.isnan(
            new
        )
    return old == new


def is_meant(path, fault):
    is_about_keys = fault in ("is gone", "is not in new_keys.txt")
    return not is_about_keys and any(re.search(pattern, path) for pattern in CHANGED)


def main():
    site = installed_release()
    with tempfile.TemporaryDirectory() as folder:
        old, new = probe("write", folder, PYTHONPATH=str(site)), probe("read", folder)
    assert str(site) in old["file"] and str(site) not in new["file"]
    return report(old, new)


def report(old, new):
    found = dict(differences(old["found"], new["found"]))
    faults = [
        f"{path} {fault}" for path, fault in sorted(found.items()) if not is_meant(path, fault)
    ]
    if FORMAT != ITS_FORMAT and new["version"] == old["version"]:
        faults.append(f"Run files have a new format, but the version is still {old['version']}.")
    print(*faults, f"{len(old['found'])} things compared, {len(faults)} faults", sep="\n")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
