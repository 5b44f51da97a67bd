"""Numba's cache may be in any state, and whatever compiles says so."""

import json
import os
import subprocess
import sys

import pytest

from wbrm_core.compiling import NOTICE

PROBE = """
from wbrm_core.backends.compiled.kernel import kernel

@kernel
def double(x):
    return 2 * x

def call():
    return double(21)
"""

#: Each round makes the kernel anew, so that it must be loaded or compiled.
ROUNDS = """
import importlib, json, pathlib, probe
from wbrm_core import compiling

def compiles():
    reports = []
    compiling.report = reports.append
    assert importlib.reload(probe).call() == 42
    return reports == [True, False]

def flip_a_bit(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)

def block(path):
    path.unlink()
    path.mkdir()

rounds = {"new": [compiles(), compiles()]}
for name, pattern, spoil in [
    ("empty index", "*.nbi", lambda path: path.write_bytes(b"")),
    ("empty code", "*.nbc", lambda path: path.write_bytes(b"")),
    ("damaged code", "*.nbc", flip_a_bit),
    ("unwritable code", "*.nbc", block),
    ("unwritable index", "*.nbi", block),
]:
    spoil(*pathlib.Path("cache").rglob(pattern))
    rounds[name] = [compiles(), compiles()]
print(json.dumps(rounds))
"""

IN_A_WORKER = """
import probe, time
from wbrm_app.workers.pool import LocalPool

with LocalPool(1) as pool:
    future, seen = pool.submit(probe.call), False
    while not future.done():
        seen |= pool.is_compiling
        time.sleep(0.005)
    print(future.result(), seen, pool.is_compiling)
"""


@pytest.fixture(autouse=True)
def probe(tmp_path):
    (tmp_path / "probe.py").write_text(PROBE)


def python(code, folder):
    env = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache"), "PYTHONPATH": str(folder)}
    command = [sys.executable, "-c", code]
    return subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True, check=True)


def test_a_spoilt_cache_is_compiled_again_and_mended_if_it_can_be(tmp_path):
    assert json.loads(python(ROUNDS, tmp_path).stdout) == {
        "new": [True, False],
        "empty index": [True, False],
        "empty code": [True, False],
        "damaged code": [True, False],
        "unwritable code": [True, True],
        "unwritable index": [True, True],
    }


def test_a_workers_compilation_is_announced_once_and_loading_is_quiet(tmp_path):
    first = python(IN_A_WORKER, tmp_path)
    assert (first.stdout, first.stderr) == ("42 True False\n", NOTICE + "\n")
    second = python("import probe; print(probe.call())", tmp_path)
    assert (second.stdout, second.stderr) == ("42\n", "")
