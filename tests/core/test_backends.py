"""The compiled backend against the plain one, and Numba's cache."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings

import wbrm_core as wbrm
from tests.matrices import any_matrix, some_energies
from wbrm_core.backends import compiled, plain
from wbrm_core.npt import fast_elimination, radius
from wbrm_core.npt.region import npt_regions

MODELS = [(2, 3.0, 150), (6, 1.2, 90), (1, 70.0, 700)]
NUMBERS = f"""
import json, sys, wbrm_core as wbrm
results = [wbrm.simulate(wbrm.Model(*settings), 1) for settings in {MODELS}]
curves = [curve for r in results for curve in (r.ldos, r.centred, r.aligned)]
numbers = [[r.np_mean, r.w_l, r.w_f, r.loc_length] for r in results]
numbers = sum(numbers, []) + [curve.density @ curve.epsilon**2 for curve in curves]
"""


def python(code, cwd=None, **variables):
    command, env = [sys.executable, "-c", code], os.environ | variables
    return subprocess.run(command, cwd=cwd, env=env, capture_output=True, check=True).stdout


@pytest.mark.parametrize(
    ("before", "variables"),
    [("", {"NUMBA_DISABLE_JIT": "1"}), ("import sys; sys.modules['numba'] = None", {})],
    ids=["disabled", "missing"],
)
def test_without_numba_the_numbers_are_the_same(before, variables):
    after = "assert 'wbrm_core.backends.compiled' not in sys.modules; print(json.dumps(numbers))"
    exec(NUMBERS, here := {})
    assert json.loads(python(before + NUMBERS + after, **variables)) == pytest.approx(
        here["numbers"]
    )


@settings(max_examples=15)
@given(any_matrix(min_n=60, max_n=120, max_b=12, max_lam=3))
def test_both_backends_find_the_same_regions(h):
    found = []
    for backend in compiled, plain:
        with pytest.MonkeyPatch.context() as patch:
            for module in fast_elimination, radius:
                patch.setattr(module, "backend", lambda _, backend=backend: backend)
            found.append(npt_regions(h, some_energies(h, 4)))
    assert np.array_equal(*found)


def test_a_change_to_inlined_code_is_never_served_from_the_cache(tmp_path):
    """With the dates kept, as in an image that is upgraded over its volume."""
    copy = shutil.copytree(
        Path(wbrm.__file__).parent, tmp_path / "wbrm_core", ignore=lambda *_: ["__pycache__"]
    )
    folder = copy / "backends" / "compiled"
    (folder / "probe.py").write_text(
        "from .kernel import kernel\nfrom .lanes import empty\n"
        "@kernel\ndef lanes():\n    return empty(1).size\n"
    )
    code = "from wbrm_core.backends.compiled.probe import lanes as f"
    code += "; print(f(), len(f.stats.cache_hits))"
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    assert [python(code, tmp_path, **cache).split() for _ in range(2)] == [
        [b"32", b"0"],
        [b"32", b"1"],
    ]
    source = (folder / "lanes.py").read_text("utf-8")
    (folder / "lanes.py").write_text(source.replace("LANES = 32", "LANES = 16"), "utf-8")
    assert python(code, tmp_path, **cache).split() == [b"16", b"0"]
