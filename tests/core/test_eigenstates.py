"""The band solver against dense diagonalization."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import sparse

import wbrm_core as wbrm
from tests.matrices import any_matrix, band_matrix
from wbrm_core.backends.compiled import lanczos
from wbrm_core.backends.compiled.lanczos import states_by_lanczos
from wbrm_core.backends.compiled.shifts import states_by_shifts
from wbrm_core.backends.interface import Support
from wbrm_core.states import solver
from wbrm_core.states.dense import dense_states, join


@pytest.fixture(autouse=True, scope="module")
def never_dense():
    """On matrices small enough to check, the solver would often just call the oracle."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(solver, "prefers_dense", lambda h, count: False)
        yield


def full_vectors(h, states):
    vectors = np.zeros((len(states), h.n))
    vectors[:, states.rows.start : states.rows.stop] = states.vectors
    return vectors


def assert_complete(h, states):
    """Orthonormal eigenvectors with the dense energies: none is missed, none counted twice."""
    dense, vectors = h.to_dense(), full_vectors(h, states)
    scale = np.abs(dense).max()
    assert np.allclose(states.energies, np.linalg.eigvalsh(dense), rtol=0, atol=1e-11 * scale)
    assert np.abs(vectors @ dense - states.energies[:, None] * vectors).max() < 1e-8 * scale
    assert np.abs(vectors @ vectors.T - np.eye(h.n)).max() < 1e-6


@settings(max_examples=50)
@given(any_matrix(max_n=600, max_b=20, max_lam=12))
def test_all_states_are_found_once(h):
    assert_complete(h, solver.states_by_index(h))


@settings(max_examples=15)
@given(any_matrix(min_n=200, max_n=500, max_b=8, max_lam=5))
def test_slices_and_ranges_agree_on_who_owns_a_state(h):
    parts = [solver.states_between(h, *ends) for ends in solver.energy_slices(h)]
    assert_complete(h, join(parts))
    energies = np.linalg.eigvalsh(h.to_dense())
    for first, stop in (0, 1), (h.n // 3, h.n // 3 + 70), (h.n - 2, h.n + 5):
        states = solver.states_by_index(h, first, stop)
        assert states.first == first
        assert states.energies == pytest.approx(energies[first:stop], abs=1e-8)


@pytest.mark.parametrize("link", [0, 1e-13, 1e-9, 1e-5])
def test_three_copies_of_a_matrix_give_every_state_three_times(link):
    single = band_matrix(np.arange(200.0), 2, 1.5, np.random.default_rng(1))
    matrix = np.kron(single, np.eye(3)) + link * np.kron(np.eye(200), 1 - np.eye(3))
    h = wbrm.Hamiltonian.from_matrix(matrix)
    assert_complete(h, solver.states_by_index(h))


@pytest.mark.parametrize(("b", "lam"), [(1, 5), (8, 5), (30, 1)])
def test_tails_are_right_over_twenty_decades(b, lam):
    h = wbrm.Model(b, lam, 900).sample()
    states = solver.states_by_index(h, 400, 500)
    assert len(states.rows) < h.n
    dense = h.to_dense()
    for energy, vector in list(zip(states.energies, full_vectors(h, states), strict=True))[::10]:
        # Given its peak, a state's other components follow from a linear system that resolves
        # small ones far better than `eigh` does.
        peak = np.abs(vector).argmax()
        rest = np.arange(h.n) != peak
        shifted = energy * np.eye(h.n - 1) - dense[np.ix_(rest, rest)]
        exact = np.linalg.solve(shifted, dense[rest, peak] * vector[peak]) ** 2
        found, blocks = vector[rest] ** 2, np.arange(0, h.n - 1, b)
        exact, found = np.add.reduceat(exact, blocks), np.add.reduceat(found, blocks)
        seen = exact > 1e-21
        assert exact[seen].min() < 1e-16
        assert found[seen] == pytest.approx(exact[seen], rel=0.1, abs=0)


@pytest.mark.parametrize("lam", [0.7, 5, 40])
@pytest.mark.parametrize("b", [1, 4, 12])
def test_each_iteration_finds_the_dense_states_without_falling_back(b, lam):
    h = wbrm.Model(b, lam, 300).sample()
    energies, vectors = np.linalg.eigh(h.to_dense())
    low, high = energies[129:131].mean(), energies[169:171].mean()
    for found in (
        states_by_shifts(h.bands, low, high, 130, 40, Support(slice(0, h.n))),
        states_by_lanczos(h.bands, low, high, 40, 0.49 * low + 0.51 * high),
    ):
        assert found[0] == pytest.approx(energies[130:170], abs=1e-10)
        assert np.abs(found[1] ** 2 - vectors.T[130:170] ** 2).max() < 1e-7


def test_states_are_counted_below_any_energy():
    h = wbrm.Model(5, 4.0, 700).sample()
    energies = np.linalg.eigvalsh(h.to_dense())
    for energy in -math.inf, -30.3, 0.7, 350.1, 699.9, 1e9, math.inf:
        assert solver.count_below(h, energy) == np.sum(energies < energy)


def test_without_coupling_the_states_are_the_levels():
    states = solver.states_by_index(wbrm.Model(3, 0, 50).sample(), 10, 20)
    assert states.energies.tolist() == list(range(11, 21))
    assert states.loc_lengths.tolist() == [1] * 10


def test_a_large_cluster_of_equal_levels_is_cut_off_and_bounded():
    h = wbrm.Hamiltonian(sparse.diags_array(np.repeat([0.0, 1.0], 20_000)))
    assert len(solver.energy_slices(h)) == 2
    assert solver.states_by_index(h, 19_999, 20_001).energies.tolist() == [0, 1]
    with pytest.raises(wbrm.InputError, match="memory limit"):
        solver.states_by_index(h)


@pytest.mark.parametrize("b", [1, 3, 8])
def test_small_energies_keep_their_digits_beside_huge_ones(b):
    random = np.random.default_rng(b)
    scales = np.sort(10 ** random.uniform(-6, 6, 60))
    scaled = band_matrix(np.ones(60), b, 0.1, random)
    h = wbrm.Hamiltonian.from_matrix(scales[:, None] * scaled * scales)
    energies = dense_states(h, range(60)).energies
    # The determinant is the product of all energies, and the scaled matrix gives it exactly.
    exact = np.linalg.slogdet(scaled)[1] + 2 * np.log(scales).sum()
    assert np.log(np.abs(energies)).sum() == pytest.approx(exact, abs=1e-8)


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-19, 0), (1, 1e9)])
def test_the_public_eigenstates_are_numpys(scale, shift):
    matrix = wbrm.Model(3, 2.0, 200).sample().to_dense()
    energies, vectors = np.linalg.eigh(matrix)
    found = wbrm.eigenstates(scale * matrix + shift * np.eye(200), 100, 102)
    assert (found.energies - shift) / scale == pytest.approx(energies[99:102])
    assert np.abs(found.vectors) == pytest.approx(np.abs(vectors[:, 99:102]), abs=1e-8)
    with pytest.raises(wbrm.InputError, match="last must be a whole number from 5 to 200"):
        wbrm.eigenstates(matrix, 5, 4)


def test_a_failure_of_lapack_is_not_taken_for_states(monkeypatch):
    solve, h = lanczos.lapack.dstevd, wbrm.Model(4, 5.0, 300).sample()
    monkeypatch.setattr(lanczos.lapack, "dstevd", lambda *given: (*solve(*given)[:2], 1))
    count = solver.count_below(h, 160.1) - solver.count_below(h, 140.1)
    assert states_by_lanczos(h.bands, 140.1, 160.1, count, 150.3) is None
