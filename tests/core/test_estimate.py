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
from tests.matrices import any_matrix, band_matrix, seeds
from wbrm_core.cautions import codes
from wbrm_core.npt.definition import radius_by_definition
from wbrm_core.npt.quick import NOT_PROVED
from wbrm_core.observables.widths import half_width
from wbrm_core.one_matrix.neighbourhood import Neighbourhood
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


def raised(h, by):
    matrix = h.to_dense()
    matrix[-1, -1] += by
    return matrix


@pytest.mark.parametrize("by", [50, 1e3, 1e6])
def test_a_far_level_does_not_move_the_answer(by):
    h = CHAIN.at(1)
    before, after = wbrm.estimate(h, 0), wbrm.estimate(raised(h, by), 0)
    assert after.in_energy.w_l == pytest.approx(before.in_energy.w_l, rel=0.08)
    assert after.w_l == pytest.approx(before.w_l, rel=0.08)
    assert after.in_energy.predicted_width() < 1.1 * before.in_energy.predicted_width()
    assert codes(after.warnings) == codes(before.warnings)


@pytest.mark.parametrize("gap", [1e4, 1e7])
def test_a_gap_does_not_move_the_answer(gap):
    k, v = np.arange(120.0), band_matrix(np.zeros(120), 3, 2, np.random.default_rng(0))
    found, alone = (
        wbrm.estimate(h, 55) for h in (np.diag(k + gap * (k > 60)) + v, (np.diag(k) + v)[:61, :61])
    )
    assert found.averaged == alone.averaged and found.region == alone.region
    assert (found.w_l, found.in_energy.w_l) == pytest.approx((alone.w_l, alone.in_energy.w_l))


def test_a_width_that_the_resolution_alone_makes_is_not_given():
    matrix = raised(CHAIN.at(1), 1e6)
    matrix[-1, -2] = matrix[-2, -1] = 1e6  # too strongly coupled to be left out
    found = wbrm.estimate(matrix, 0)
    assert np.isnan([found.w_l, found.in_energy.w_l, found.in_energy.w_90, found.eta]).all()
    assert any(w.code == "resolution_only" and "far levels" in w for w in found.warnings)


def test_side_peaks_are_told_first_by_both_with_the_same_90_percent_width():
    matrix, lower = wbrm.Model(6, 1, 600).sample().to_dense(), np.arange(600) % 60 < 30
    matrix += 14 * (np.diag(lower[:-30], 30) + np.diag(lower[:-30], -30))
    guess, dense = wbrm.estimate(matrix, 300), wbrm.analyze(matrix, regions="none")
    assert guess.warnings[0].code == dense.warnings[0].code == "several_peaks"
    assert guess.w_90 == pytest.approx(dense.in_levels.w_90, rel=0.08)


@settings(max_examples=12)
@given(seeds)
def test_analyze_and_estimate_agree_or_say_why_not(seed):
    random = np.random.default_rng(seed)
    levels = [np.arange(200.0), random.exponential(size=200).cumsum()][random.integers(2)]
    levels[random.integers(150, 200) :] += 10.0 ** random.integers(0, 7)
    b, lam = int(random.integers(3, 30)), 10 ** random.uniform(-0.7, 0.8)
    h = wbrm.Hamiltonian(band_matrix(levels, b, lam, random).astype(random.choice(["f", "d"])))
    guess = wbrm.estimate(h, h.levels[80])
    dense = wbrm.analyze(
        h, h.levels[[guess.averaged.p1 - 1, guess.averaged.p2 - 1]], regions="none"
    )
    if codes(guess.warnings) & {"unresolved", "resolution_only", "several_peaks"}:
        assert dense.in_energy.w_l < 10 or "several_peaks" in codes(dense.warnings)
        return
    for ours, true in (guess.in_levels, dense.in_levels), (guess.in_energy, dense.in_energy):
        assert abs(ours.w_l - true.w_l) < 0.05 * true.w_l + 2 * ours.w_l_err
        assert ours.w_90 == pytest.approx(true.w_90, rel=0.05)


def test_uncoupled_levels_cost_nothing_and_keep_their_weight():
    matrix = sparse.coo_array(([1.0, 1.0], ([0, 1], [1, 0])), shape=(1000, 1000))
    near = Neighbourhood(wbrm.Hamiltonian(matrix), 0.0)
    assert len(near.rows) == 3
    ldos = wbrm.estimate(matrix, 0, resolution=0.1).in_energy.ldos
    weights = ldos.density * ldos.bin_widths
    assert weights[np.abs(ldos.epsilon) < 0.5].sum() == pytest.approx(0.998, abs=5e-4)


@pytest.mark.parametrize("is_complex", [False, True])
def test_a_states_strength_function_is_the_dense_one_in_a_turned_family(is_complex):
    random = np.random.default_rng(0)
    h0, v = band_matrix(np.arange(150.0), 1, 1, random), band_matrix(np.zeros(150), 9, 1, random)
    state = np.zeros(150, complex if is_complex else float)
    state[[60, 64]] = 3, 4j if is_complex else 4
    found = wbrm.estimate(wbrm.Family(h0, v).at(2), initial=state)
    energies, vectors = np.linalg.eigh(h0 + 2 * v)
    weights = np.abs(state @ vectors / 5) ** 2
    epsilon = energies - weights @ energies
    assert found.energy == found.mean_energy == pytest.approx(weights @ energies)
    assert found.sigma**2 == pytest.approx(weights @ epsilon**2)
    ldos, blur = found.in_energy.ldos, found.in_energy.resolution / 2.355
    below = ndtr(np.subtract.outer(ldos.epsilon + ldos.bin_widths / 2, epsilon) / blur) @ weights
    assert (ldos.density * ldos.bin_widths).cumsum() == pytest.approx(below, abs=0.005)
    assert "initial_rescaled" in codes(found.warnings)
    assert {"gaussian", "breit_wigner"} < set(found.tables) and "gaussian_width" in found.to_json()


def test_the_fits_tell_the_golden_rule_from_strong_coupling():
    state = np.eye(1, 1500, 750)[0]
    weak = wbrm.estimate(wbrm.Model(300, 2, 1500).sample(), initial=state).fits
    assert weak.breit_wigner.misfit < weak.gaussian.misfit
    assert weak.breit_wigner.width == pytest.approx(2 * math.pi * 2**2, rel=0.3)
    strong = wbrm.estimate(wbrm.Model(40, 30, 1500).sample(), initial=state).fits
    assert strong.gaussian.misfit < strong.breit_wigner.misfit


def test_a_state_of_a_few_lines_is_told_so():
    neel = wbrm.basis_state("xxz", "neel", sites=12)
    found = wbrm.estimate(wbrm.builtin("xxz", sites=12).at(0.5), initial=neel)
    assert math.isnan(found.w_l) and {"poor_fits", "resolution_only"} < codes(found.warnings)


def test_an_eigenstate_has_no_width_to_fit():
    h = CHAIN.at(1)
    found = wbrm.estimate(h, initial=wbrm.eigenstates(h, 100, 100).input_vectors)
    assert np.isnan([found.w_l, found.fits.gaussian.width, found.fits.breit_wigner.width]).all()
    with pytest.raises(wbrm.InputError, match="energy to look at, or a state"):
        wbrm.estimate(h)
