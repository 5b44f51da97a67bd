"""`make promises`: run one program on the last release and on this checkout, and compare."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

LAST_RELEASE = "ba8d722"
ROOT = Path(__file__).parents[2]


def installed_release():
    site = ROOT / ".venv" / f"release-{LAST_RELEASE}"
    if not site.exists():
        source = f"git+{ROOT.as_uri()}@{LAST_RELEASE}"
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target"]
        subprocess.run([*pip, site, source], check=True)
    return site


def probe(mode, folder, **variables):
    line = [sys.executable, Path(__file__).with_name("probe.py"), mode, folder]
    done = subprocess.run(line, cwd=folder, env=os.environ | variables, stdout=subprocess.PIPE)
    done.check_returncode()
    return json.loads(done.stdout)


def key_paths(data, path=""):
    if isinstance(data, dict):
        return {p for key, value in data.items() for p in key_paths(value, f"{path}/{key}")}
    return key_paths(data[0], path) if isinstance(data, list) and data else {path}


def main():
    site = installed_release()
    with tempfile.TemporaryDirectory() as folder:
        old, new = probe("write", folder, PYTHONPATH=str(site)), probe("read", folder)
    assert str(site) in old["file"] and str(site) not in new["file"]
    faults = [f"The key {key} is gone" for key in key_paths(old["json"]) - key_paths(new["json"])]
    for name, before in old["numbers"].items():
        after = new["numbers"][name]
        if len(after) != len(before) or not np.allclose(after, before, 1e-6, 1e-12, True):
            faults.append(f"Other numbers: {name}")
    print(*faults, f"{len(old['numbers'])} sets of numbers, {len(faults)} faults", sep="\n")
    return len(faults)


if __name__ == "__main__":
    sys.exit(main())
