import csv
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings

import wbrm_core as wbrm
from tests.matrices import any_matrix, some_energies
from wbrm_core.npt.definition import BORDERLINE, core_region, radius_by_definition
from wbrm_core.npt.quick import NOT_PROVED, quick_region
from wbrm_core.observables.sampling import sampling_error
from wbrm_core.one_matrix.region_sample import FIRST_SAMPLE, PRECISION, rounds


def assert_converges(h, energy, window):
    core = core_region(h.levels, energy)
    assert 1 <= window.p1 <= core.p1 and core.p2 <= window.p2 <= h.n
    assert radius_by_definition(h, energy, window) < 1 - BORDERLINE


@settings(max_examples=25)
@given(any_matrix(max_n=90, max_b=30, max_lam=10))
def test_a_quick_window_converges_by_the_definition(h):
    for energy in some_energies(h, 4):
        assert_converges(h, energy, quick_region(h, energy))


def test_complex_couplings_and_energies_at_levels_or_beyond_them():
    h = wbrm.Model(b=12, lam=2, n=80, symmetry="unitary").sample()
    for energy in -50, 1, 33.3, 40, 80, 1e6:
        window = quick_region(h, energy)
        assert_converges(h, energy, window)
        assert window.width <= wbrm.npt_region(h, energy).width + 2


@pytest.mark.parametrize(("sites", "lam"), [(8, 0.2), (8, 1), (9, 0.5)])
def test_quick_windows_of_spin_chains_are_at_most_two_levels_wider(sites, lam):
    h = wbrm.builtin("xxz", sites=sites).at(lam)
    for energy in some_energies(h, 7):
        assert 0 <= quick_region(h, energy).width - wbrm.npt_region(h, energy).width <= 2


def test_a_window_is_found_although_wider_ones_diverge():
    h = wbrm.builtin("xxz", sites=10, seed=3).at(0.6)
    energy = np.linalg.eigvalsh(h.to_dense())[204]
    exact = wbrm.npt_region(h, energy)
    assert all(radius_by_definition(h, energy, exact.widened(by, h.n)) > 1 for by in (1, 4))
    assert quick_region(h, energy).width <= exact.width + 2


@pytest.mark.parametrize(
    ("seed", "lam", "field", "state"),
    [(725, 0.5, 1.0, 99), (8, 1.0, 3.0, 176), (502, 1.0, 1.0, 202), (97, 1.0, 3.0, 82)],
)
def test_a_patch_is_found_among_windows_that_all_but_converge(seed, lam, field, state):
    h = wbrm.builtin("xxz", sites=10, seed=seed, field=field).at(lam)
    energy = np.linalg.eigvalsh(h.to_dense())[state]
    assert quick_region(h, energy).width == wbrm.npt_region(h, energy).width


@pytest.mark.parametrize("count", [1, 31, 33, 100, 462])
def test_the_rounds_take_every_state_once_and_each_is_even(count):
    states = range(7, 7 + count)
    taken = list(rounds(states))
    assert sorted(state for each in taken for state in each) == list(states)
    assert len(taken[0]) == min(count, FIRST_SAMPLE)
    assert np.diff([7, *sorted(taken[0])]).max() <= 2 * math.ceil(count / FIRST_SAMPLE)


def test_the_sampling_error_is_the_true_scatter_and_that_of_independent_draws_is_not():
    random, total = np.random.default_rng(1), 480
    sample = sorted(next(rounds(range(total))))
    populations = 60 * np.sin(np.linspace(0, 3, total)) + 8 * random.normal(size=(400, total))
    misses = populations[:, sample].mean(axis=1) - populations.mean(axis=1)
    errors = [sampling_error(row[sample], total) for row in populations]
    assert 0.85 < np.sqrt(np.mean((misses / errors) ** 2)) < 1.15
    independent = populations[:, sample].std(axis=1) / math.sqrt(len(sample))
    assert np.sqrt(np.mean((misses / independent) ** 2)) < 0.6


def test_equal_values_do_not_claim_certainty_unless_all_are_in():
    assert sampling_error(np.ones(32), 500, step=1) > 0 == sampling_error(np.ones(32), 32, step=1)


def test_the_sample_grows_to_its_precision_and_agrees_with_all_states():
    h = wbrm.Model(b=2, lam=3, n=900).sample()
    exact, quick = wbrm.analyze(h), wbrm.analyze(h, regions="quick")
    assert FIRST_SAMPLE < quick.searched < exact.searched
    for scale in "in_levels", "in_energy":
        found, true = getattr(quick, scale), getattr(exact, scale)
        assert 0 < found.np_err <= PRECISION * found.np_mean
        assert abs(found.np_mean - true.np_mean) < 3 * found.np_err
        assert found.w_l == true.w_l
    assert quick.eta_err == quick.in_levels.np_err / 4
    with ThreadPoolExecutor(2) as pool:
        assert np.array_equal(wbrm.analyze(h, None, pool, regions="quick").p1, quick.p1)
    assert quick.over((50, 60)).in_levels.np_mean == exact.over((50, 60)).in_levels.np_mean


def test_quick_windows_are_marked_everywhere():
    quick = wbrm.analyze(wbrm.builtin("xxz", sites=10).at(0.5), (0, 0.1), regions="quick")
    assert not quick.proved and NOT_PROVED in quick.warnings
    data = quick.to_json()
    assert (data["regions"], data["proved"]) == ("quick", False)
    rows = list(csv.DictReader(quick.to_csv().splitlines()))
    assert [row["proved"] for row in rows] == ["False" if p1 else "" for p1 in quick.p1]
    assert 0 < quick.searched == np.count_nonzero(quick.p1)


def test_energies_and_l_alone():
    exact, bare = (wbrm.analyze(wbrm.lipkin(10), regions=way) for way in ("exact", "none"))
    assert np.array_equal(bare.loc_lengths, exact.loc_lengths)
    assert bare.in_energy.w_l == exact.in_energy.w_l
    assert not bare.p1.any() and math.isnan(bare.in_levels.np_mean)
    assert exact.proved and NOT_PROVED not in exact.warnings
    with pytest.raises(wbrm.InputError, match='"exact", "quick" or "none"'):
        wbrm.analyze([[1]], regions="fast")
