"""Matrices whose band is mostly empty, and the operators of other libraries."""

import pickle
import tracemalloc

import numpy as np
import pytest
from scipy import sparse

import wbrm_core as wbrm
from wbrm_core.matrices.hamiltonian import Units, from_bands, sorted_hamiltonian
from wbrm_core.matrices.storage import Sparse


def scattered(n, phase=1.0):
    random = np.random.default_rng(0)
    upper = sparse.triu(sparse.random_array((n, n), density=2 / n, rng=random), 1) * phase
    return sparse.csr_array(upper + upper.conj().T + sparse.diags_array(random.normal(size=n)))


@pytest.mark.parametrize("phase", [1.0, 0.6 + 0.8j])
def test_both_storages_hold_the_same_matrix(phase):
    matrix = 1e20 * scattered(80, phase)
    h = pickle.loads(pickle.dumps(wbrm.Hamiltonian(matrix)))
    expected = matrix.toarray()[np.ix_(h.order, h.order)]
    assert isinstance(h.storage, Sparse) and h.bands[:, -1].any()
    for each in h, from_bands(h.bands):
        assert np.array_equal(each.to_dense(), expected)
        assert np.array_equal(each.to_sparse().toarray(), expected)
        assert np.array_equal(each.block(5, 60), expected[5:60, 5:60])
        assert each.row_sizes == pytest.approx(np.abs(expected).sum(axis=1))
        assert each.spreads == pytest.approx(np.linalg.norm(each.coupling.toarray(), axis=1))
        units = Units.of(each)
        assert np.array_equal(units.applied(each).to_dense() * units.unit, expected)
        with pytest.raises(ValueError, match="read-only"):
            each.coupling.data[0] = 1


def test_a_wide_band_takes_no_memory_until_it_is_asked_for():
    matrix = scattered(100_000)
    tracemalloc.start()
    h = wbrm.Hamiltonian(matrix)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert h.b > 90_000 and peak < 50e6
    for call in wbrm.analyze, wbrm.simulate, lambda h: wbrm.npt_region(h, 0), lambda h: h.bands:
        with pytest.raises(wbrm.InputError, match="wbrm estimate"):
            call(h)
    with pytest.raises(wbrm.InputError, match="over the limit of 1,000"):
        sorted_hamiltonian(matrix, max_elements=1000)


def test_a_sparse_matrix_is_checked_like_any_other():
    matrix = scattered(80).tolil()
    matrix[70, 2] = 5
    with pytest.raises(wbrm.InputError, match=r"row 71, column 3 holds 5\.0"):
        wbrm.Hamiltonian(matrix)


def assert_taken_everywhere(operator, array):
    expected = wbrm.analyze(array)
    assert np.array_equal(wbrm.Hamiltonian(operator).to_dense(), expected.hamiltonian.to_dense())
    assert np.array_equal(wbrm.analyze(operator).p1, expected.p1)
    assert wbrm.simulate(operator).w_l == pytest.approx(expected.in_levels.w_l)
    assert wbrm.simulate(lambda rng: operator, 2).np_mean == expected.in_levels.np_mean
    assert wbrm.npt_region(operator, 0.3) == wbrm.npt_region(array, 0.3)
    assert np.array_equal(wbrm.Family(operator).at(1).to_dense(), expected.hamiltonian.to_dense())


@pytest.mark.filterwarnings("ignore:matplotlib")
def test_qutip_operators_go_straight_in():
    import qutip

    operator = qutip.num(12) + 0.7 * qutip.momentum(12)
    for each in *map(operator.to, ("csr", "dense", "dia")), qutip.QobjEvo(operator):
        assert_taken_everywhere(each, operator.full())
    driven = [operator, [qutip.position(12), lambda t: t]]
    for bad, cause in (driven, "time"), (qutip.QobjEvo(driven), "time"), (qutip.fock(3), "ket"):
        for call in wbrm.analyze, wbrm.simulate:
            with pytest.raises(wbrm.InputError, match=cause):
                call(bad)


def test_quspin_operators_go_straight_in():
    from quspin.operators import hamiltonian, quantum_operator

    quiet = {"N": 4, "check_herm": False, "check_symm": False, "check_pcon": False}
    flips = [[0.4, i] for i in range(4)]
    static = [["z", [[1.3**i, i] for i in range(4)]], ["y", flips]]
    operator = hamiltonian(static, [], **quiet)
    assert_taken_everywhere(operator, operator.toarray())
    with pytest.raises(wbrm.InputError, match="depends on time"):
        wbrm.simulate(hamiltonian(static, [["x", flips, np.cos, []]], **quiet))
    with pytest.raises(wbrm.InputError, match="free parameters"):
        wbrm.simulate(quantum_operator({"g": static}, **quiet))
