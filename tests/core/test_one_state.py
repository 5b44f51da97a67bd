"""One state close up, against dense diagonalization and the definition."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wbrm_app.plots.pictures import PIXELS, matrix_picture, state_map
from wbrm_core import Hamiltonian, Model, Region, series_errors
from wbrm_core.ensembles.ensemble import Single
from wbrm_core.jobs.job import complete
from wbrm_core.npt.definition import radius_by_definition, region_by_definition, u_matrix
from wbrm_core.one_matrix.one_state.all_states import all_states
from wbrm_core.one_matrix.one_state.expansion import expand
from wbrm_core.one_matrix.one_state.realization import Realization
from wbrm_core.one_matrix.one_state.scan import scan_coupling
from wbrm_core.one_matrix.one_state.state import eliminate, eliminated, examine
from wbrm_core.one_matrix.one_state.weights import FAINTEST_KEPT


def sample(b, lam, n, seed=0):
    return Realization(Model(b, lam, n), seed)


def mapped(realization):
    return all_states(realization).then(lambda solved: state_map(realization.n, solved))


@st.composite
def realizations(draw):
    """Samples of the model, and users' matrices with uneven levels."""
    realization = sample(
        draw(st.integers(1, 6)), draw(st.floats(0.2, 3)), 40, draw(st.integers(0, 99))
    )
    if draw(st.booleans()):
        return realization
    matrix = realization.matrix().to_dense()
    np.fill_diagonal(matrix, np.sort(np.random.default_rng(realization.seed).uniform(0, 40, 40)))
    return Realization(Single(Hamiltonian(matrix)))


@given(realizations(), st.integers(1, 40), st.integers(-3, 3), st.integers(-3, 3))
def test_a_state_and_its_series_equal_the_dense_ones(realization, state, dp1, dp2):
    h, detail = realization.matrix(), examine(realization, state)
    energies, vectors = np.linalg.eigh(h.to_dense())
    exact = vectors[detail.levels - 1, state - 1] ** 2
    np.testing.assert_allclose(detail.amplitudes**2, exact, atol=1e-10)
    assert detail.region == region_by_definition(h, energies[state - 1])

    window = detail.fit(detail.region.p1 + dp1, detail.region.p2 + dp2)
    expansion = expand(realization, detail, window)
    dense = np.linalg.eigvals(u_matrix(h, detail.energy, window))
    assert len(expansion.eigenvalues) == len(dense)
    assert np.abs(dense[:, None] - expansion.eigenvalues).min(1, initial=9).max(initial=0) < 1e-5
    assert expansion.radius == pytest.approx(np.abs(dense).max(initial=0), abs=1e-7)
    errors = series_errors(h, state, window.p1, window.p2, 10)
    np.testing.assert_allclose(expansion.errors[1:11], errors, rtol=1e-6, atol=1e-12)


@pytest.mark.parametrize(
    "realization", [sample(8, 5, 500), sample(4, 2, 100), sample(8, 5, 20_000)]
)
def test_the_tails_are_rebuilt_on_the_npt_region_and_blow_up_one_level_narrower(realization):
    detail = examine(realization, realization.n // 2)
    region, exact = detail.region, detail.amplitudes[detail.index(detail.shown)] ** 2
    for window in region, Region(region.p1 + 1, region.p2), Region(region.p1, region.p2 - 1):
        expansion = expand(realization, detail, window)
        last = len(expansion.errors) - 1
        assert expansion.converges == (window == region)
        # A divergent series leaves the plot before its largest eigenvalue has taken over.
        orders = last if window == region else 5 * last
        errors = series_errors(realization.matrix(), detail.state, window.p1, window.p2, orders)
        np.testing.assert_allclose(expansion.errors[1:], errors[:last], rtol=1e-6, atol=1e-13)
        rate = (errors[-1] / errors[-11]) ** (1 / 10)
        assert np.log(rate) == pytest.approx(np.log(expansion.radius), rel=0.1)
        if window == region:
            np.testing.assert_allclose(expansion.weights[-1] ** 0.5, exact**0.5, atol=1e-10)
        else:
            assert expansion.errors[-1] > 100


def test_order_n_reaches_n_bands_from_the_window():
    realization = sample(3, 2, 200)
    detail = examine(realization, 100)
    region, expansion = detail.region, expand(realization, detail, detail.region)
    for order in range(4):
        reached = np.flatnonzero(expansion.weights[expansion.frame(order)]) + detail.shown.p1
        assert reached.tolist() == list(range(region.p1 - 3 * order, region.p2 + 3 * order + 1))


def test_a_divergence_that_starts_from_almost_nothing_is_followed_until_it_shows():
    # The state has next to no weight on the runaway pair, so the error first falls very far.
    matrix = np.diag(np.arange(1.0, 41))
    matrix += 0.2 * (np.eye(40, k=1) + np.eye(40, k=-1))
    matrix[13, 14] = matrix[14, 13] = 12
    h = Hamiltonian.from_matrix(matrix)
    h = Realization(Single(h))
    detail = examine(h, int(np.abs(np.linalg.eigvalsh(matrix) - 24).argmin()) + 1)
    expansion = expand(h, detail, detail.core)
    assert not expansion.converges
    assert expansion.errors.min() < 1e-10
    assert expansion.errors[-1] > 100


def test_a_far_part_of_u_is_left_out_without_changing_its_radius():
    realization = sample(8, 5, 900)
    detail = examine(realization, 450)
    expansion = expand(realization, detail, detail.region)
    dense = radius_by_definition(realization.matrix(), detail.energy, detail.region)
    assert expansion.truncated
    assert expansion.radius == pytest.approx(dense, abs=1e-7)
    assert np.abs(expansion.eigenvalues).max() == pytest.approx(dense, abs=1e-7)


def test_pivots_are_ratios_of_minors_and_stop_on_the_npt_edges():
    realization = sample(4, 3, 80)
    h, detail = realization.matrix(), examine(realization, 40)
    roots = np.sqrt(np.abs(detail.energy - h.levels))
    s = (h.to_dense() - np.diag(h.levels)) / np.outer(roots, roots)
    runs = eliminate(realization, detail)
    for run in runs:
        matrix = np.eye(80) + run.sign * s
        matrix, rows = (matrix, run.levels) if run.from_top else (np.flip(matrix), 81 - run.levels)
        minors = np.array([np.linalg.det(matrix[:k, :k]) for k in range(81)])
        np.testing.assert_allclose(run.values, minors[rows] / minors[rows - 1], rtol=1e-6)
        assert np.all(run.values[:-1] > 0)
        assert run.values[-1] < 0
    assert eliminated(detail, runs) == region_by_definition(h, detail.energy)


@given(realizations())
def test_small_pictures_hold_every_element_and_every_weight(realization):
    h = realization.matrix()
    coupling = h.to_dense() - np.diag(h.levels)
    np.testing.assert_array_equal(np.nan_to_num(matrix_picture(realization).values), coupling)

    solved = complete(mapped(realization))
    energies, vectors = np.linalg.eigh(h.to_dense())
    drawn = np.nan_to_num(10**solved.picture.values)
    np.testing.assert_allclose(drawn, vectors**2, atol=1.01 * FAINTEST_KEPT)
    assert Region(*solved.regions[17]) == region_by_definition(h, energies[17])


def test_large_pictures_lie_flat_stay_small_and_come_in_pieces():
    realization = sample(8, 5, 20_000)
    picture, job = matrix_picture(realization), mapped(realization)
    assert picture.flat
    assert picture.values.shape == (17, PIXELS)
    assert np.nanmax(np.abs(picture.values)) == np.abs(realization.matrix().bands[:, 1:]).max()

    job.absorb(next(job.tasks())())
    first = job.result()
    assert job.progress < 0.5
    assert first.picture.flat
    assert max(first.picture.values.shape) <= PIXELS
    assert np.ptp(first.states) > 15_000
    step = np.diff(first.picture.y_edges[:2])
    np.testing.assert_allclose(np.nansum(10**first.picture.values, axis=0) * step, 1, atol=1e-3)
    region = examine(realization, int(first.states[3])).region
    assert first.regions[3].tolist() == [region.p1, region.p2]


@pytest.mark.parametrize("own", [False, True])
def test_the_scan_keeps_v_fixed(own):
    realization = sample(4, 2, 60)
    h = realization.matrix()
    scan = complete(scan_coupling(Realization(Single(h)) if own else realization, 30))
    h0 = np.diag(h.levels)
    for percent in 0, 30, 100:
        frame = scan.frames[scan.frame(percent)]
        energies, vectors = np.linalg.eigh(h0 + percent / 100 * (h.to_dense() - h0))
        np.testing.assert_allclose(frame.energies, energies[scan.states - 1])
        assert frame.loc_length == pytest.approx(1 / np.sum(vectors[:, 29] ** 4))
    assert scan.frames[1].weights.region.width == 1
    assert scan.frames[-1].weights.region == region_by_definition(h, energies[29])


def test_tasks_on_a_users_matrix_stay_out_of_caches_and_others_are_told_apart():
    h = Realization(Single(sample(2, 1, 30).matrix()))
    assert not any(task.key for job in (all_states(h), scan_coupling(h, 5)) for task in job.tasks())
    keys = {
        realization.task(eliminate, examine(realization, state)).key
        for realization in (sample(2, 0, 30), sample(2, 0, 30), sample(2, 0, 30, seed=1))
        for state in (10, 11)
    }
    assert len(keys) == 4
