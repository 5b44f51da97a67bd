import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wbrm_core import Hamiltonian, InputError, Model
from wbrm_core.npt.definition import Region, radius_by_definition, region_by_definition
from wbrm_core.npt.region import npt_region
from wbrm_core.npt.series import (
    decay_bound,
    eigenpair,
    series_errors,
    steps_from,
    stepwise_decay_bound,
)


def errors_by_dense_powers(matrix, state, p1, p2, orders):
    energies, vectors = np.linalg.eigh(matrix)
    energy, vector = energies[state - 1], vectors[:, state - 1]
    outside = np.ones(len(matrix), bool)
    outside[p1 - 1 : p2] = False
    t = np.zeros_like(matrix)
    coupling = matrix - np.diag(np.diag(matrix))
    t[outside] = coupling[outside] / (energy - np.diag(matrix)[outside])[:, None]
    terms = [np.linalg.matrix_power(t, n) @ (vector * ~outside) for n in range(1, orders + 1)]
    return np.linalg.norm(np.cumsum(terms, axis=0) - vector * outside, axis=1)


@given(
    b=st.integers(1, 6),
    lam=st.floats(0.2, 3),
    seed=st.integers(0, 99),
    state=st.integers(1, 30),
    uneven=st.booleans(),
)
def test_errors_equal_those_of_dense_powers(b, lam, seed, state, uneven):
    matrix = Model(b, lam, 30).sample(seed).to_dense()
    if uneven:
        np.fill_diagonal(matrix, np.sort(np.random.default_rng(seed).uniform(0, 30, 30)))
    h = Hamiltonian.from_matrix(matrix)
    region = region_by_definition(h, np.linalg.eigvalsh(matrix)[state - 1])
    errors = series_errors(h, state, region.p1, region.p2, 12)
    expected = errors_by_dense_powers(matrix, state, region.p1, region.p2, 12)
    np.testing.assert_allclose(errors, expected, rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize(("b", "lam"), [(1, 2.0), (4, 2.0), (8, 1.3), (8, 5.0)])
def test_converges_at_the_rate_s_on_the_npt_window_and_diverges_on_a_narrower_one(b, lam):
    h = Model(b, lam, 160).sample(seed=3)
    energy, _ = eigenpair(h, 80)
    region = npt_region(h, energy)
    for window in (region, Region(region.p1 + 1, region.p2), Region(region.p1, region.p2 - 1)):
        radius = radius_by_definition(h, energy, window)
        half = round((4 if window == region else 40) / abs(np.log(radius))) + 2
        errors = series_errors(h, 80, window.p1, window.p2, 2 * half)
        slope = np.polyfit(np.arange(half), np.log(errors[half:]), 1)[0]
        assert (radius < 1) == (window == region)
        assert slope == pytest.approx(np.log(radius), rel=0.1)


def test_the_converged_series_is_the_exact_state():
    h = Model(8, 5.0, 2000).sample()
    region = npt_region(h, eigenpair(h, 1000)[0])
    errors = series_errors(h, 1000, region.p1 - 4, region.p2 + 4, 600)
    assert errors[0] > 1e-4
    assert errors[-1] < 1e-11


def test_overflow_gives_infinity_without_nan_or_warning(recwarn):
    h = Model(8, 20.0, 300).sample()
    level = int(eigenpair(h, 150)[0])
    errors = series_errors(h, 150, level, level + 1, 1000)
    finite = errors[np.isfinite(errors)]
    assert finite[-1] > 1e300
    assert np.all(errors[len(finite) :] == np.inf)
    assert errors[-1] == np.inf
    assert not recwarn.list


@pytest.mark.parametrize("matrix", [[[2.0]], np.diag([1.0, 2, 3]), np.ones((4, 4))])
def test_a_window_that_holds_everything_leaves_no_error(matrix):
    h = Hamiltonian.from_matrix(np.array(matrix))
    assert series_errors(h, 1, 1, h.n, 3).tolist() == [0, 0, 0]


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ((0, 9, 11, 5), "state"),
        ((21, 9, 11, 5), "state"),
        ((10, 0, 11, 5), "p1"),
        ((10, 9.5, 11, 5), "p1"),
        ((10, 9, 8, 5), "p2"),
        ((10, 9, 21, 5), "p2"),
        ((10, 9, 11, 0), "orders"),
        ((10, 9, 11, 10**12), "orders"),
        ((10, 3, 5, 5), "Level 10 has the state's own energy"),
    ],
)
def test_bad_arguments_are_named(arguments, named):
    with pytest.raises(InputError, match=named):
        series_errors(Model(2, 0.0, 20).sample(), *arguments)


def test_a_bare_array_is_taken_as_a_matrix():
    h = Model(2, 1.0, 30).sample()
    assert np.allclose(series_errors(h.to_dense(), 15, 10, 20, 5), series_errors(h, 15, 10, 20, 5))


def test_steps_count_bands_from_the_window():
    assert steps_from(Region(4, 5), 10, 2).tolist() == [2, 1, 1, 0, 0, 1, 1, 2, 2, 3]


@given(b=st.integers(1, 8), lam=st.floats(0.3, 4), seed=st.integers(0, 99))
def test_tails_stay_below_their_bounds(b, lam, seed):
    h = Model(b, lam, 160).sample(seed)
    energy, vector = eigenpair(h, 80)
    region = npt_region(h, energy)
    outside = steps_from(region, h.n, b) > 0
    weights = vector[outside] ** 2 * (1 - 1e-9) - 1e-26
    assert np.all(weights <= stepwise_decay_bound(h, energy, vector, region)[outside])
    if region.width >= b - 1:
        assert np.all(weights <= decay_bound(h, energy, vector, region)[outside])


def test_the_bounds_decay_and_a_state_of_another_energy_breaks_them():
    h = Model(8, 5.0, 400).sample()
    energy, vector = eigenpair(h, 200)
    region = npt_region(h, energy)
    plain = decay_bound(h, energy, vector, region)
    stepwise = stepwise_decay_bound(h, energy, vector, region)
    near, far = region.p2, region.p2 + 10 * h.b
    gaps = h.levels - energy
    fall = plain[far] * gaps[far] / (plain[near] * gaps[near])
    assert fall == pytest.approx(radius_by_definition(h, energy, region) ** 20)
    assert stepwise[far] < 1e-4 * plain[far]
    stranger = eigenpair(h, 290)[1]
    assert np.any(stranger**2 > stepwise_decay_bound(h, energy, stranger, region))
