"""A base image made by debootstrap, for a machine that can reach no image registry."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

SUITE = "bookworm"  # its Python is 3.11, for which constraints.txt is written
IMAGE = f"localhost/wbrm-base:{SUITE}"
PACKAGES = "python3-pip,python3-venv,python-is-python3,ca-certificates"
SITE_CERTIFICATES = Path("usr/local/share/ca-certificates")
UNUSED = ("var/cache/apt/archives", "var/lib/apt/lists", "usr/share/doc", "usr/share/locale")


def debian_base(builder):
    """The name of the base. It is made once, and then stays among the builder's images."""
    if builder.has(IMAGE):
        return IMAGE
    if os.geteuid() != 0 or not shutil.which("debootstrap"):
        raise SystemExit("Making a base needs debootstrap, and root. Or name one with --base.")
    print(f"Making a base from Debian {SUITE}. This takes a few minutes, once.", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch) / "root"
        options = "--variant=minbase", f"--include={PACKAGES}"
        _run("debootstrap", *options, SUITE, root, *_debian_mirror())
        # pip must trust the package index that this machine trusts.
        if ("/" / SITE_CERTIFICATES).is_dir():
            shutil.copytree("/" / SITE_CERTIFICATES, root / SITE_CERTIFICATES, dirs_exist_ok=True)
            _run("chroot", root, "update-ca-certificates")
        for folder in UNUSED:
            shutil.rmtree(root / folder)
        builder.import_root(root, IMAGE)
    return IMAGE


def _debian_mirror():
    """The one that apt uses here, in a list. If that is empty, debootstrap takes its own."""
    if not shutil.which("apt-get"):
        return []
    query = "--format", "$(REPO_URI)", "Origin: Debian", "Label: Debian"
    return _run("apt-get", "indextargets", *query).split()[:1]


def _run(*command):
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{command[0]} failed:\n{done.stdout[-2000:]}{done.stderr}")
    return done.stdout
