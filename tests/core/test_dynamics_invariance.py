"""What must not move a quench or level statistics: a shift, a far level, a gap, and rounding."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg

import wbrm_core as wbrm
from wbrm_core.ensembles.ensemble import Drawn
from wbrm_core.runs.dynamics.quench import times_for

TIMES = [0.01, 0.3, 5]
seeded = settings(max_examples=4, derandomize=True, deadline=None)
seeds, distances = st.integers(0, 999), st.sampled_from([1e3, 1e5, 1e7])


def band(rng, n=120):
    v = np.triu(np.tril(rng.normal(size=(n, n)), 3), 1)
    return np.diag(np.sort(rng.uniform(0, n, n))) + v + v.T


def assert_alike(measure, first, second, tolerance):
    ours, theirs = measure(first), measure(second)
    for key, found in (ours.values | ours.curves).items():
        expected = getattr(theirs, key)
        assert found.value == pytest.approx(expected, rel=tolerance, abs=tolerance, nan_ok=True), (
            key
        )


def quench(source, **keywords):
    return wbrm.quench(source, TIMES, 6, **keywords)


def statistics(source, **keywords):
    return wbrm.level_statistics(source, 6, **keywords)


@seeded
@given(seeds, distances)
@pytest.mark.parametrize("measure", [quench, statistics])
def test_a_shift_for_each_realization(measure, seed, distance):
    def shifted(rng):
        return band(rng) + distance * rng.normal() * np.eye(120)

    assert_alike(lambda source: measure(source, seed=seed), band, shifted, 1e-5)


@seeded
@given(seeds, distances)
@pytest.mark.parametrize("measure", [quench, statistics])
def test_a_far_level_that_is_hardly_coupled(measure, seed, distance):
    def with_level_at(energy):
        matrix = band(np.random.default_rng(seed))
        matrix[-1, :], matrix[:, -1] = 0, 0
        matrix[-1, -1], matrix[-1, -2], matrix[-2, -1] = energy, 1e-3, 1e-3
        return matrix

    near, far = with_level_at(121), with_level_at(distance)
    assert_alike(measure, near, far, 1e-5)
    assert times_for(wbrm.Hamiltonian(far)) == pytest.approx(times_for(wbrm.Hamiltonian(near)))


@seeded
@given(seeds, distances)
def test_a_gap(seed, distance):
    halves = [band(np.random.default_rng([seed, half]), 100) for half in range(2)]
    closed, wide = (
        linalg.block_diag(halves[0], halves[1] + gap * np.eye(100)) for gap in (110, distance)
    )
    assert_alike(quench, closed, wide, 1e-5)
    assert times_for(wbrm.Hamiltonian(wide)) == pytest.approx(times_for(wbrm.Hamiltonian(closed)))
    found = statistics(wide)
    mean_spacing = found.spacings @ found.spacing_density / found.spacing_density.sum()
    assert mean_spacing == pytest.approx(
        1, abs=0.2
    )  # ½ if the gap joined the mean of its neighbours


@seeded
@given(seeds)
def test_single_precision(seed):
    matrix = band(np.random.default_rng(seed))
    assert_alike(quench, matrix, matrix.astype(np.float32), 1e-3)
    assert statistics(matrix.astype(np.float32)).gap_ratio == pytest.approx(
        statistics(matrix).gap_ratio, abs=1e-3
    )


def test_a_clean_ring_is_degenerate_in_single_precision_too():
    states = [state for state in range(256) if state.bit_count() == 4]
    matrix = np.zeros((70, 70), np.float32)
    for row, state in enumerate(states):
        for pair in (1 << site | 1 << (site + 1) % 8 for site in range(8)):
            is_flipped = (state & pair).bit_count() == 1
            matrix[row, row] += np.float32(-0.175 if is_flipped else 0.175)
            if is_flipped:
                matrix[row, states.index(state ^ pair)] = 0.5
    found = wbrm.level_statistics(matrix)
    assert found.gap_ratio == pytest.approx(0.359, abs=5e-4)
    assert "degenerate" in {caution.code for caution in found.warnings}


@pytest.mark.parametrize("measure", [quench, statistics])
def test_an_open_end_and_an_empty_first_matrix_decide_nothing(measure):
    def draw(rng):
        return band(rng) + 1e4 * (rng.random() < 0.5) * np.eye(120)

    seed = next(seed for seed in range(9) if Drawn(draw).sample(seed).levels[0] < 1e3)
    open_ended = measure(draw, seed=seed, energy_range=(-50, None)).row()
    whole = measure(draw, seed=seed, share=(0, 1)).row()
    for key in open_ended.keys() & {"count", "gap_ratio", "sigma", "plateau"}:
        assert open_ended[key] == pytest.approx(whole[key])
    assert measure(draw, seed=seed, energy_range=(1e4, 2e4)).realizations == 6
