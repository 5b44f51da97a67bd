"""A wheel and a git URL each install, and run far from the checkout."""

import json
import os
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SOURCES = {"wbrm_core": "wbrm_core", "app": "wbrm_app", "assets": "wbrm_app/assets"}
PIP = [sys.executable, "-m", "pip", "--quiet"]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def repository(tmp_path):
    """A copy of the sources as they are now, committed or not."""
    copy = tmp_path / "repository"
    for folder in SOURCES:
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in "pyproject.toml", "README.md", "LICENSE", ".gitignore":
        shutil.copy(ROOT / name, copy)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@localhost", "-C", copy]
    for step in ["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]:
        run(*git, *step)
    return copy


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_it_installs_whole_and_runs(repository, tmp_path, source):
    expected = {
        Path(package) / path.relative_to(repository / folder)
        for folder, package in SOURCES.items()
        for path in (repository / folder).rglob("*")
        if path.is_file() and "screenshots" not in path.parts
    }
    requirement = f"git+{repository.as_uri()}"
    if source == "wheel":
        run(*PIP, "wheel", "--no-deps", "-w", tmp_path, repository)
        (requirement,) = tmp_path.glob("*.whl")
    site = tmp_path / "site"
    run(*PIP, "install", "--no-deps", "--no-compile", "--target", site, requirement)
    installed = {path.relative_to(site) for path in site.glob("wbrm_*/**/*") if path.is_file()}
    assert installed == expected
    assert not {"app", "assets", "tests"} & {path.name for path in site.iterdir()}

    away = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    where = "import wbrm_app, wbrm_core; print(wbrm_app.__file__, wbrm_core.__file__)"
    assert run(sys.executable, "-c", where, **away).count(str(site)) == 2
    (script,) = site.glob("*/wbrm") if os.name == "posix" else site.glob("*/wbrm.exe")
    printed = run(script, "sweep", "--b", "1", "--lam", "1000", "--workers", "1", "--json", **away)
    assert json.loads(printed)["points"][0]["np_mean"] == pytest.approx(7070, rel=0.04)


def test_each_package_is_pinned_once():
    """A second pin without its condition would hold Intel Macs to versions that they lack."""
    lines = (ROOT / "constraints.txt").read_text("utf-8").splitlines()
    pins = Counter(line.partition("==")[0].lower() for line in lines if "==" in line)
    assert [name for name, count in pins.items() if count > 1] == []
