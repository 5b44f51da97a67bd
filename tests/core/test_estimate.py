"""`estimate` against dense diagonalization."""

import math
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import sparse
from scipy.special import ndtr

import wbrm_core as wbrm
from tests.matrices import any_matrix
from wbrm_core.npt.definition import radius_by_definition
from wbrm_core.npt.quick import NOT_PROVED
from wbrm_core.observables.widths import half_width
from wbrm_core.states import chebyshev

CHAIN = wbrm.builtin("xxz", sites=10)


def dense_ldos(h, guess, blur=1.0):
    """Eq. 18 in the bins of the estimate, with a Gaussian of the stated resolution."""
    energies, vectors = np.linalg.eigh(h.to_dense())
    rows, epsilon = slice(guess.averaged.p1 - 1, guess.averaged.p2), guess.in_energy.ldos.epsilon
    sigma, step = blur * guess.in_energy.resolution / 2.355, epsilon[1] - epsilon[0]
    edges = np.r_[epsilon - step / 2, epsilon[-1] + step / 2]
    below = [
        ndtr((edges[:, None] + level - energies) / sigma) @ np.abs(row) ** 2
        for level, row in zip(h.levels[rows], vectors[rows], strict=True)
    ]
    return np.diff(np.mean(below, axis=0)) / step


def distance(curve, density):
    return np.trapezoid(np.abs(curve.density - density), curve.epsilon)


@pytest.mark.parametrize(
    ("h", "energy"),
    [
        (CHAIN.at(0.7), 0.0),
        (wbrm.Model(4, 3, 160, symmetry="unitary").sample(), 80.5),
        (wbrm.Model(3, 2, 900).sample(), 400),  # most of its rows are left out
    ],
)
def test_the_ldos_is_the_dense_one_at_the_stated_resolution(h, energy):
    guess = wbrm.estimate(h, energy)
    ldos, dense = guess.in_energy.ldos, dense_ldos(h, guess)
    assert distance(ldos, dense) < 0.025 < distance(ldos, dense_ldos(h, guess, blur=2))
    assert guess.in_energy.w_l == pytest.approx(half_width(ldos.epsilon, dense), rel=0.03)
    assert radius_by_definition(h, energy, guess.region) < 1
    assert guess.predicted_width(0.5) == guess.region.width + h.b


def test_shared_vectors_agree_with_analyze_on_both_scales():
    h = wbrm.builtin("xxz", sites=12).at(1)
    guess = wbrm.estimate(h, 0)
    assert guess.averaged.width > 100
    ends = h.levels[[guess.averaged.p1 - 1, guess.averaged.p2 - 1]]
    dense = wbrm.analyze(h, ends, regions="none")
    for ours, true in (guess.in_levels, dense.in_levels), (guess.in_energy, dense.in_energy):
        assert abs(ours.w_l - true.w_l) < 2 * ours.w_l_err < 0.2 * true.w_l
        assert ours.w_90 == pytest.approx(true.w_90, rel=0.02)
    assert not guess.proved and NOT_PROVED in guess.warnings
    with ThreadPoolExecutor(2) as pool:
        assert np.array_equal(wbrm.estimate(h, 0, pool).ldos.density, guess.ldos.density)


def test_a_narrow_band_gets_its_exact_region():
    h = wbrm.Model(8, 5, 3000).sample()
    guess = wbrm.estimate(h, 1500.5)
    assert guess.proved and guess.region == wbrm.npt_region(h, 1500.5) and not guess.warnings
    assert guess.in_energy.predicted_width() == guess.predicted_width()
    assert guess.in_energy.w_l == pytest.approx(guess.w_l)


@settings(max_examples=20)
@given(any_matrix(max_n=150, max_b=20, max_lam=10))
def test_the_interval_holds_the_spectrum_and_the_moments_are_the_plain_ones(h):
    interval = chebyshev.Interval.around(h.to_sparse())
    assert np.abs(np.linalg.eigvalsh(h.to_dense()) - interval.centre).max() < interval.radius
    x, vectors = interval.scaled(h.to_sparse()), np.eye(h.n)[:, :: h.n // 3 + 1]
    plain = chebyshev.plain_moments(x, vectors, 60)
    assert chebyshev.moments(x, vectors, 60) == pytest.approx(plain, abs=2e-4)


@pytest.mark.parametrize("resolution", [0.3, 0.01])
def test_one_sharp_line_is_as_wide_as_the_resolution(resolution):
    widths = wbrm.estimate(np.zeros((3, 3)), 0, resolution=resolution).in_energy
    assert 0.9 * resolution < widths.resolution <= resolution
    density, step = widths.ldos.density, np.diff(widths.ldos.epsilon)[0]
    assert density.sum() * step == pytest.approx(1)
    assert 1 / density.max() == pytest.approx(1.064 * widths.resolution, rel=0.05)  # a Gaussian's


@pytest.mark.parametrize(("scale", "shift"), [(1e-200, 0), (1e200, 0), (1, 1e6)])
def test_the_unit_and_the_zero_of_energy_do_not_matter(scale, shift):
    h = wbrm.builtin("xxz", sites=8).at(1)
    before = wbrm.estimate(h, 0.1)
    after = wbrm.estimate(scale * (h.to_dense() + shift * np.eye(h.n)), scale * (0.1 + shift))
    assert after.region == before.region and after.w_l == pytest.approx(before.w_l, rel=1e-3)
    assert after.in_energy.w_l / scale == pytest.approx(before.in_energy.w_l, rel=1e-3)


def test_what_has_no_meaning_is_said_so():
    clean = wbrm.estimate(np.eye(50, k=1) + np.eye(50, k=-1), 0.3)
    assert "needs an H₀ that spreads" in clean.warnings[0] and clean.many_equal_levels
    assert math.isnan(clean.w_l) and math.isnan(clean.eta) and clean.in_energy.w_90 > 3
    for matrix in [[7]], np.diag([6, 7, 9]):
        guess = wbrm.estimate(matrix, 7)
        assert "diagonal" in guess.warnings[0] and math.isnan(guess.eta)
    weak = wbrm.estimate(wbrm.Model(2, 0.05, 100).sample(), 50.5)
    assert any("resolution" in warning for warning in weak.warnings)


@pytest.mark.parametrize(
    ("energy", "resolution", "message"),
    [(99, None, "No state"), (math.nan, None, "finite"), (0, 1e-9, "or more"), (0, -1, "or more")],
)
def test_bad_input(energy, resolution, message):
    with pytest.raises(wbrm.InputError, match=message):
        wbrm.estimate(CHAIN.at(1), energy, resolution=resolution)


def test_a_large_sparse_family_is_never_made_dense():
    chain = wbrm.builtin("xxz", sites=15).at(1)
    tracemalloc.start()
    try:
        h = wbrm.Family(sparse.diags_array(chain.levels), chain.coupling).at(1)
        guess = wbrm.estimate(h, 0)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 8 * h.n * h.b / 8
    ldos, rows = guess.in_energy.ldos, slice(guess.averaged.p1 - 1, guess.averaged.p2)
    variance = np.trapezoid(ldos.epsilon**2 * ldos.density, ldos.epsilon)
    assert variance == pytest.approx(np.mean(h.spreads[rows] ** 2), rel=0.03)
