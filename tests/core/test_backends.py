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
from hypothesis import strategies as st

import wbrm_core as wbrm
from tests.matrices import any_matrix, some_energies, with_phases
from wbrm_core.backends import compiled, plain
from wbrm_core.backends.compiled.shifts import states_by_shifts
from wbrm_core.backends.interface import Support
from wbrm_core.npt import fast_elimination, inertia, radius, sparse_radius
from wbrm_core.npt.definition import radius_by_definition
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
            for module in fast_elimination, inertia, radius:
                patch.setattr(module, "backend", lambda backend=backend: backend)
            found.append(npt_regions(h, some_energies(h, 4)))
    assert np.array_equal(*found)


@settings(max_examples=10)
@given(any_matrix(min_n=30, max_n=80, max_b=25, max_lam=3))
def test_both_backends_find_the_same_radii_of_a_sparse_u(h):
    energy, found = h.levels[h.n // 2] + 0.3, []
    for backend in compiled, plain:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(sparse_radius, "backend", lambda backend=backend: backend)
            u = sparse_radius.SparseU(h, energy)
        windows = [u.core.widened(by, h.n) for by in range(35)]
        found.append(u.growth_rates(np.array([(w.p1, w.p2) for w in windows]), 16))
        true = radius_by_definition(h, energy, windows[2])
        assert u.careful_radius(windows[2]).value == pytest.approx(true, rel=0.01, abs=0.05)
    assert found[0] == pytest.approx(found[1], rel=1e-2, abs=1e-3)


@pytest.mark.parametrize("symmetry", ["orthogonal", "unitary"])
@pytest.mark.parametrize("b", [1, 7, 13, 41])
def test_compiled_slices_are_the_plain_ones(b, symmetry):
    """Each method must succeed by itself, or the dense solver would hide its faults."""
    bands = wbrm.Model(b, 2.0, 211, symmetry).sample(b).bands
    below, stop = (plain.count_below(bands, energy) for energy in (90.3, 125.3))
    assert [compiled.count_below(bands, energy) for energy in (90.3, 125.3)] == [below, stop]
    given = bands, 90.3, 125.3, below, stop - below, Support(slice(10, 200))
    energies, vectors = plain.states_between(*given)
    found = states_by_shifts(*given) if b < 13 else compiled.states_between(*given)
    assert found[0] == pytest.approx(energies, abs=1e-10)
    assert np.abs(found[1].conj() @ vectors.T) == pytest.approx(np.eye(len(energies)), abs=1e-7)


@pytest.mark.parametrize("symmetry", ["orthogonal", "unitary"])
@pytest.mark.parametrize(("b", "lam"), [(1, 4.0), (2, 0.3), (5, 2.0), (8, 5.0)])
def test_shifts_skip_only_rows_without_weight(b, lam, symmetry):
    h = wbrm.Model(b, lam, 420, symmetry).sample(b)
    below, stop = (plain.count_below(h.bands, energy) for energy in (140.3, 260.3))
    support = Support(slice(0, h.n), *(h.reach.distance(b, weight) for weight in (1e-5, 1e-24)))
    given = h.bands, 140.3, 260.3, below, stop - below, support
    (energies, vectors), (found, skipping) = plain.states_between(*given), states_by_shifts(*given)
    assert found == pytest.approx(energies, abs=1e-10)
    assert np.abs(skipping) == pytest.approx(np.abs(vectors), abs=1e-7)
    assert 0 < np.abs(vectors[skipping == 0]).max() < 1e-10


def test_shifts_tell_apart_two_states_that_single_precision_barely_can():
    """Localized states often lie this close, and Lanczos' iteration costs five times as much."""
    for gap in 4e-4, 1e-3, 2e-3:
        bands = wbrm.Model(1, 1e-3, 40).sample().bands.copy()
        bands[19:21] = (20.3, 1e-9), (20.3 + gap, 1e-3)
        given = bands, 4.5, 36.5, 4, 32, Support(slice(0, 40))
        assert states_by_shifts(*given)[0] == pytest.approx(plain.states_between(*given)[0])


@settings(max_examples=20)
@given(any_matrix(min_n=12, max_n=50, max_b=20, max_lam=3), st.booleans())
def test_counted_pivots_give_the_inertia_without_each_window(h, is_complex):
    h, middle = with_phases(h) if is_complex else h, h.n // 2
    edges = np.array([(middle - i, middle + 1 + j) for i in (0, 2, 6) for j in (0, 1, 5)])
    diagonal = 1.1 * (h.levels - h.levels[middle] - 0.37)
    matrix, expected = h.to_dense(), []
    np.fill_diagonal(matrix, diagonal)
    for first, stop in edges:
        kept = np.r_[0:first, stop : h.n]
        negatives = np.sum(np.linalg.eigvalsh(matrix[np.ix_(kept, kept)]) < 0)
        expected.append(negatives - np.sum(diagonal[kept] < 0))
    for backend in compiled, plain:
        assert backend.inertia_changes(h.bands, diagonal, edges).tolist() == expected


def test_a_change_to_inlined_code_is_never_served_from_the_cache(tmp_path):
    """With the dates kept, as in an image that is upgraded over its volume."""
    copy = shutil.copytree(
        Path(wbrm.__file__).parent, tmp_path / "wbrm_core", ignore=lambda *_: ["__pycache__"]
    )
    folder = copy / "backends" / "compiled"
    (folder / "probe.py").write_text(
        "from .kernel import kernel\nfrom .lanes import LANES\n"
        "@kernel\ndef lanes():\n    return LANES\n"
    )
    code = "from wbrm_core.backends.compiled.probe import lanes as f"
    code += "; print(f(), len(f.stats.cache_hits))"
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    assert [python(code, tmp_path, **cache).split() for _ in range(2)] == [
        [b"16", b"0"],
        [b"16", b"1"],
    ]
    source = (folder / "lanes.py").read_text("utf-8")
    (folder / "lanes.py").write_text(source.replace("LANES = 16", "LANES = 32"), "utf-8")
    assert python(code, tmp_path, **cache).split() == [b"32", b"0"]
