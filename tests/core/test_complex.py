"""Complex Hermitian matrices, against the definition and against real ones in another gauge."""

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import sparse

import wbrm_core as wbrm
from tests.matrices import any_matrix, seeds, some_energies, with_phases
from wbrm_app.plots.pictures import matrix_picture
from wbrm_core.ensembles.ensemble import Single
from wbrm_core.matrices.hamiltonian import from_bands, mirrored
from wbrm_core.npt.definition import radius_by_definition, region_by_definition
from wbrm_core.one_matrix.one_state.expansion import expand
from wbrm_core.one_matrix.one_state.realization import Realization
from wbrm_core.one_matrix.one_state.state import eliminate, eliminated, examine
from wbrm_core.one_matrix.one_state.weights import StateWeights


def regauged(matrix, seed=0):
    phases = np.exp(2j * np.pi * np.random.default_rng(seed).random(len(matrix)))
    turned = phases[:, None] * matrix * phases.conj()
    np.fill_diagonal(turned, matrix.diagonal())
    return turned


@pytest.mark.parametrize("convert", [np.asarray, sparse.csr_array])
def test_a_shuffled_matrix_comes_back_whole(convert):
    matrix = with_phases(wbrm.Model(3, 1, 20).sample()).to_dense()
    order = np.random.default_rng(0).permutation(20)
    h = wbrm.Hamiltonian(convert(matrix[np.ix_(order, order)]))
    assert h.is_complex and h.b == 3 and h.levels.dtype == float
    assert np.array_equal(h.to_dense(), matrix) and np.array_equal(matrix, matrix.conj().T)
    assert np.array_equal(h.to_sparse().toarray(), matrix)
    assert np.array_equal(from_bands(mirrored(h.bands)).to_dense(), matrix[::-1, ::-1])


def test_imaginary_rounding_leaves_a_matrix_real():
    assert not wbrm.Hamiltonian([[1, 1 + 1e-17j], [1 - 1e-17j, 2 + 1e-17j]]).is_complex


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[1, 1j], [1j, 2]], "complex conjugate"),
        ([[1, 1], [1, 2 - 1j]], "row 2, column 2 is complex"),
        ([[1, 1j], [0, 2]], r"Only the upper .* triu\(H, 1\).conj\(\).T.$"),
        ([[2, 0], [1, 1]], r"Only the lower .* tril\(H, -1\).conj\(\).T.$"),
    ],
)
def test_what_is_not_hermitian_gets_its_own_remedy(matrix, message):
    with pytest.raises(wbrm.InputError, match=message):
        wbrm.Hamiltonian(matrix)


@pytest.mark.parametrize(("n", "first", "last"), [(60, 1, 60), (1500, 700, 790)])
def test_eigenstates_solve_the_equation(n, first, last):
    h = with_phases(wbrm.Model(3, 2, n).sample())
    states = wbrm.eigenstates(h, first, last)
    assert np.abs(h.to_sparse() @ states.vectors - states.vectors * states.energies).max() < 1e-9
    assert np.allclose(states.vectors.conj().T @ states.vectors, np.eye(last - first + 1))
    assert states.loc_lengths == pytest.approx(1 / (np.abs(states.vectors) ** 4).sum(axis=0))


@settings(max_examples=15)
@given(any_matrix(max_n=32, max_b=10, max_lam=3), seeds)
def test_regions_are_the_definitions(h, seed):
    h = with_phases(h, seed)
    for energy in some_energies(h, 4):
        assert wbrm.npt_region(h, energy) == region_by_definition(h, energy)


def test_the_radius_by_iteration_is_the_definitions():
    h, window = with_phases(wbrm.Model(12, 1.5, 200).sample()), wbrm.Region(98, 103)
    expected = radius_by_definition(h, 100.3, window)
    assert wbrm.spectral_radius(h, 100.3, window) == pytest.approx(expected, rel=1e-6)


def test_a_gauge_changes_no_result():
    matrix = wbrm.Model(4, 1.5, 70).sample().to_dense()
    real, turned = wbrm.analyze(matrix), wbrm.analyze(regauged(matrix))
    assert turned.hamiltonian.is_complex
    assert np.array_equal(real.p1, turned.p1) and np.array_equal(real.p2, turned.p2)
    assert turned.loc_lengths == pytest.approx(real.loc_lengths)
    assert turned.in_energy.ldos.density == pytest.approx(real.in_energy.ldos.density)
    assert wbrm.simulate(lambda rng: regauged(matrix), 2).eta == pytest.approx(real.eta)
    errors = [wbrm.series_errors(each.hamiltonian, 35, 25, 45, 8) for each in (real, turned)]
    assert errors[1] == pytest.approx(errors[0])


def test_one_state_of_a_complex_matrix():
    h = with_phases(wbrm.Model(3, 4, 120).sample())
    realization = Realization(Single(h))
    detail = examine(realization, 60)
    assert detail.loc_length == pytest.approx(wbrm.eigenstates(h, 60, 60).loc_lengths[0])
    assert eliminated(detail, eliminate(realization, detail)) == detail.region
    expansion = expand(realization, detail, detail.region.widened(6, h.n))
    assert expansion.weights[-1] == pytest.approx(
        detail.weights[detail.index(detail.shown)], abs=1e-9
    )
    weights = StateWeights.of(detail.amplitudes, range(h.n), detail.region)
    assert weights.cumulative[-1] == pytest.approx(1, abs=1e-5)
    assert np.nanmax(matrix_picture(realization).values) == np.abs(h.bands[:, 1:]).max()
