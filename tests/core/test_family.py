"""Families, and the built-in models against QuTiP and QuSpin."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.csgraph import shortest_path
from scipy.stats import ortho_group

import wbrm_core as wbrm
from wbrm_core.ensembles.physical import MODELS, BuiltIn
from wbrm_core.ensembles.physical.lipkin import ORBITALS

QUIET = {"check_herm": False, "check_symm": False, "check_pcon": False, "dtype": np.float64}


def symmetric(n, seed):
    matrix = np.random.default_rng(seed).standard_normal((n, n))
    return matrix + matrix.T


def assert_same_model(h, reference):
    """The spectrum, and the split into H₀ and λV as well."""
    assert np.linalg.eigvalsh(h.to_dense()) == pytest.approx(np.linalg.eigvalsh(reference))
    assert h.levels == pytest.approx(np.sort(np.diag(reference).real))


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(1, 9), st.integers(0, 99), st.floats(-3, 3))
def test_a_family_has_the_spectrum_of_h0_plus_lam_v(n, seed, lam):
    h0, v = symmetric(n, seed), symmetric(n, seed + 1)
    found = np.linalg.eigvalsh(wbrm.Family(h0, v).at(lam).to_dense())
    assert found == pytest.approx(np.linalg.eigvalsh(h0 + lam * v), abs=1e-9)
    assert wbrm.Family(h0, v).at(0).levels == pytest.approx(np.linalg.eigvalsh(h0))


def test_every_way_to_give_a_diagonal_h0_agrees():
    levels, v = [3, 1, 2, 0], symmetric(4, 0)
    expected = wbrm.Hamiltonian(np.diag(levels) + 0.4 * v)
    matrix = np.diag(levels)
    for h0 in levels, np.array(levels), matrix, sparse.csr_array(matrix), wbrm.Hamiltonian(matrix):
        for coupling in v, wbrm.Hamiltonian(v):  # each Hamiltonian is sorted in its own way
            family = pickle.loads(pickle.dumps(wbrm.Family(h0, coupling)))
            assert np.array_equal(family.at(0.4).to_dense(), expected.to_dense())
            assert np.array_equal(family.at(0.4).order, expected.order) and not family.notes


def test_one_matrix_is_its_diagonal_and_the_rest():
    h = wbrm.Hamiltonian(symmetric(6, 1))
    assert np.array_equal(wbrm.Family(h).at(1).to_dense(), h.to_dense())
    assert np.array_equal(wbrm.Family(h).at(0).to_dense(), np.diag(h.levels))


def test_rounding_in_the_rotation_does_not_fill_the_band():
    h, turn = wbrm.Model(2, 1, 30).sample(), ortho_group.rvs(30, random_state=0)
    h0, v = np.diag(h.levels), h.to_dense() - np.diag(h.levels)
    found = wbrm.Family(turn @ h0 @ turn.T, turn @ v @ turn.T).at(1)
    assert found.b == 2 and np.abs(found.to_dense()) == pytest.approx(np.abs(h.to_dense()))


@pytest.mark.parametrize("v", [symmetric(12, 2), np.diag((-1.0) ** np.arange(12))])
def test_the_basis_among_equal_levels_does_not_depend_on_rounding(v):
    ring = np.roll(np.eye(12), 1, axis=0) + np.roll(np.eye(12), -1, axis=0)
    families = [wbrm.Family(ring + 1e-16 * symmetric(12, seed), v) for seed in range(4)]
    sizes = [np.abs(family.at(0.3).to_dense()) for family in families]
    assert all(other == pytest.approx(sizes[0], abs=1e-9) for other in sizes)
    assert "10 of its 12 levels" in families[0].notes[1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wbrm.Family([1, 2, 3], np.eye(2)), "3 levels, but V has 2 rows"),
        (lambda: wbrm.Family([1, 2], [[0, 1], [2, 0]]), "^V: .*row 1, column 2"),
        (lambda: wbrm.Family([1, np.nan], np.eye(2)), "^H₀: .*NaN"),
        (lambda: wbrm.Family(["a", "b"], np.eye(2)), "^H₀: .*numbers"),
        (lambda: wbrm.Family(np.eye(2)).at(np.inf), "λ"),
        (lambda: wbrm.Family(*[sparse.eye(5001, k=1) + sparse.eye(5001, k=-1)] * 2), "5,000"),
        (lambda: wbrm.builtin("ising"), "Choose from lipkin"),
        (lambda: wbrm.builtin("xxz", atoms=3), "It has sites"),
        (lambda: wbrm.builtin("xxz", sites=40), "sites must be a whole number from 2"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(wbrm.InputError, match=message):
        call()


@pytest.mark.parametrize("name", MODELS)
def test_a_model_knows_its_size_spreads_its_levels_and_is_one_sector(name):
    h = wbrm.builtin(name).at(MODELS[name].lam)
    assert h.n == BuiltIn.of(name).n and np.diff(h.levels).min() > 1e-7
    assert sparse.csgraph.connected_components(h.to_sparse())[0] == 1
    for extra in 0, 1:
        small = BuiltIn.of(name, **{p.name: p.low + extra for p in MODELS[name].parameters})
        assert small.family().at(1).n == small.n


@pytest.mark.parametrize("name", MODELS)
def test_a_model_bounds_its_band_without_being_built(name):
    model = BuiltIn.of(name)
    h = model.at(1)
    steps = shortest_path(h.to_dense() != 0).max()
    assert steps == model.model.diameter(**dict(model.values))
    assert model.least_b <= h.b
    model.check_band_may_fit()


def test_a_hopeless_model_is_refused_by_its_count():
    with pytest.raises(wbrm.InputError, match="N = 1,352,078, and b is at least 10,244"):
        BuiltIn.of("bose-hubbard", sites=12, bosons=12).check_band_may_fit()


def test_lipkin_against_qutip():
    import qutip

    particles = 7
    a = [
        qutip.expand_operator(qutip.destroy(particles + 1), [particles + 1] * 3, i)
        for i in (0, 1, 2)
    ]
    h = sum(energy * mode.dag() * mode for energy, mode in zip(ORBITALS, a, strict=True))
    h -= 1.3 / (2 * particles) * sum((i.dag() * j) ** 2 for i in a for j in a if i is not j)
    n = np.rint([(mode.dag() * mode).diag().real for mode in a])
    sector = np.flatnonzero((n.sum(axis=0) == particles) & (n[1] % 2 == 0) & (n[2] % 2 == 0))
    reference = h.full()[np.ix_(sector, sector)]
    assert_same_model(wbrm.builtin("lipkin", particles=particles).at(1.3), reference)
    assert_same_model(wbrm.lipkin(particles, 1.3), reference)


@pytest.mark.parametrize("atoms", [4, 5])
def test_dicke_against_qutip(atoms):
    import qutip

    a = qutip.destroy(10) & qutip.qeye(atoms + 1)
    jx, _, jz = (qutip.qeye(10) & j for j in qutip.jmat(atoms / 2))
    h = a.dag() * a + 0.8 * jz + 0.45 * 2 / np.sqrt(atoms) * (a + a.dag()) * jx
    even = np.flatnonzero(np.rint((a.dag() * a + jz).diag().real + atoms / 2) % 2 == 0)
    family = wbrm.builtin("dicke", atoms=atoms, photons=9, splitting=0.8)
    assert_same_model(family.at(0.45), h.full()[np.ix_(even, even)])


@pytest.mark.parametrize("sites", [7, 8])
def test_xxz_against_quspin(sites):
    from quspin.basis import spin_basis_1d
    from quspin.operators import hamiltonian

    fields = np.random.default_rng(3).uniform(-2, 2, sites)
    bonds = {"xx": 0.6, "yy": 0.6, "zz": 0.9}
    terms = [[axes, [[j, i, i + 1] for i in range(sites - 1)]] for axes, j in bonds.items()]
    terms.append(["z", [[field, i] for i, field in enumerate(fields)]])
    h = hamiltonian(terms, [], basis=spin_basis_1d(sites, Nup=sites // 2, pauli=False), **QUIET)
    family = wbrm.builtin("xxz", sites=sites, delta=0.9, field=2, seed=3)
    assert_same_model(family.at(0.6), h.toarray())


def test_bose_hubbard_against_quspin():
    from quspin.basis import boson_basis_1d
    from quspin.operators import hamiltonian

    fields, hops = np.random.default_rng(3).uniform(-2, 2, 4), [[-0.6, i, i + 1] for i in range(3)]
    terms = [["+-", hops], ["-+", hops], ["nn", [[0.45, i, i] for i in range(4)]]]
    terms.append(["n", [[field - 0.45, i] for i, field in enumerate(fields)]])
    h = hamiltonian(terms, [], basis=boson_basis_1d(4, Nb=5), **QUIET)
    family = wbrm.builtin("bose-hubbard", sites=4, bosons=5, interaction=0.9, field=2, seed=3)
    assert_same_model(family.at(0.6), h.toarray())


@pytest.mark.parametrize(
    ("source", "remedy"),
    [
        (wbrm.Family(np.eye(2)), r"family\.at\(lam\)"),
        (wbrm.Model(b=2, lam=1, n=50), r"model\.sample\(seed\)"),
        ("h.npy", r"read_matrix\(path\)"),
    ],
)
def test_what_only_leads_to_a_matrix_is_told_how_to_give_one(source, remedy):
    for call in wbrm.analyze, wbrm.Family, lambda h: wbrm.estimate(h, 0):
        with pytest.raises(wbrm.InputError, match=remedy):
            call(source)
