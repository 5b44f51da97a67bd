"""What tells one version of the algorithms from another."""

import hashlib
from functools import cache
from pathlib import Path

import wbrm_core


def hash_sources(*packages: Path) -> str:
    digest = hashlib.sha256()
    for package in packages:
        for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
            # Read as text, so that a checkout with Windows line ends counts as the same code.
            digest.update(f"{name}\0{(package / name).read_text('utf-8')}\0".encode())
    return digest.hexdigest()


@cache
def source_fingerprint() -> str:
    """A hash of all code that a task can call: the core, and the app with its own tasks."""
    return hash_sources(Path(wbrm_core.__file__).parent, Path(__file__).parents[1])
