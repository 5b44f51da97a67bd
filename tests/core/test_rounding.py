"""Rounding is that of the input: single precision, printed text, and specks outside the band."""

import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator
from scipy.stats import ortho_group

import wbrm_core as wbrm
from tests.matrices import band_matrix, seeds
from wbrm_core.cautions import codes
from wbrm_core.matrices.hamiltonian import sorted_hamiltonian
from wbrm_core.matrices.initial import initial_state


def ring(kind, sites=8, delta=0.7):
    """The levels and the hopping of the clean periodic XXZ chain, the levels summed in `kind`."""
    states = [state for state in range(2**sites) if state.bit_count() == sites // 2]
    levels, v = np.zeros(len(states), kind), np.zeros((len(states),) * 2)
    for row, state in enumerate(states):
        for site in range(sites):
            pair = 1 << site | 1 << (site + 1) % sites
            differ = (state & pair).bit_count() == 1
            levels[row] += kind(-delta / 4 if differ else delta / 4)
            if differ:
                v[row, states.index(state ^ pair)] = 0.5
    return levels, v


def printed(matrix, form):
    return sorted_hamiltonian(np.char.mod(form, matrix).astype(float), printed=True)


SINGLE_RINGS = {
    "single": lambda levels, v: wbrm.Hamiltonian(np.diag(levels) + v.astype(np.float32)),
    "in double": lambda levels, v: wbrm.Hamiltonian(np.diag(levels) + v),
    "sparse": lambda levels, v: wbrm.Hamiltonian(sparse.diags_array(levels) + sparse.csr_array(v)),
    "family": lambda levels, v: wbrm.Family(levels, v / 0.3).at(0.3),
    "split": lambda levels, v: wbrm.Family(np.diag(levels) + v).at(1),
    "7 digits": lambda levels, v: printed(np.diag(levels) + v, "%.7g"),
    "9 digits": lambda levels, v: printed(np.diag(levels) + v, "%.8e"),
    "8 decimals": lambda levels, v: printed(np.diag(levels) + v, "%.8f"),
}


@pytest.mark.parametrize("way", SINGLE_RINGS)
def test_a_chain_summed_in_single_precision_is_the_chain(way):
    levels, v = ring(np.float32)
    assert len(np.unique(levels)) > 4
    h, exact = SINGLE_RINGS[way](levels, v), wbrm.Hamiltonian(np.diag(ring(float)[0]) + v)
    assert np.array_equal(h.order, exact.order) and len(np.unique(h.levels)) == 4
    statistics = wbrm.level_statistics(pickle.loads(pickle.dumps(h)))
    assert statistics.gap_ratio == pytest.approx(0.359, abs=1e-3)
    assert "degenerate" in codes(statistics.warnings)


def test_single_precision_that_a_later_factor_hides_is_warned_of_with_a_remedy_that_works():
    hidden, exact = (3.1 * (np.diag(ring(kind)[0]) + ring(kind)[1]) for kind in (np.float32, float))
    for measure in wbrm.level_statistics, partial(wbrm.analyze, regions="none"):
        assert "nearly_equal_levels" in codes(measure(hidden).warnings)
    mended, right = wbrm.level_statistics(hidden.astype("float32")), wbrm.level_statistics(exact)
    assert mended.gap_ratio == pytest.approx(right.gap_ratio, rel=1e-4)
    assert codes(mended.warnings) == codes(right.warnings)
    crowded = 1e3 + np.random.default_rng(0).normal(size=10**5)
    assert not wbrm.Hamiltonian(
        sparse.diags([0.1, crowded, 0.1], [-1, 0, 1], (10**5,) * 2)
    ).cautions


def test_the_windows_and_the_limits_of_that_chain_are_those_of_double_precision():
    single, double = (np.diag(levels) + v for levels, v in (ring(np.float32), ring(float)))
    found, expected = wbrm.analyze(single), wbrm.analyze(double)
    assert np.array_equal(found.p1, expected.p1) and np.array_equal(found.p2, expected.p2)
    assert codes(found.warnings) == codes(expected.warnings)
    found, expected = (wbrm.quench(h, [0, 1], energy_range=(-1, 1)) for h in (single, double))
    assert found.saturation == pytest.approx(expected.saturation, rel=1e-5)


@pytest.mark.parametrize("rounded", [np.float32, lambda matrix: printed(matrix, "%.6f")])
def test_eigenvalues_that_the_input_split_are_degenerate(rounded):
    random = np.random.default_rng(0)
    turn, energies = ortho_group.rvs(60, random_state=0), random.normal(size=30).repeat(2)
    matrix = turn * energies @ turn.T
    found, expected = (wbrm.level_statistics(h) for h in (rounded(matrix + matrix.T), matrix))
    assert found.gap_ratio == pytest.approx(expected.gap_ratio, abs=1e-3)
    assert "degenerate" in codes(found.warnings)


@settings(max_examples=10)
@given(seeds)
def test_single_precision_does_not_move_the_answer(seed):
    random = np.random.default_rng(seed)
    unit, lam = 10.0 ** random.uniform(-6, 6), 10.0 ** random.uniform(-3, 0.5)
    steps = 0.7 * random.integers(-9, 10, (2, 40))  # equal levels arise as different sums
    coupling = band_matrix(np.zeros(40), 3, lam, random)
    double = unit * (np.diag(steps.sum(axis=0)) + coupling)
    single = np.diag(np.float32(unit * steps).sum(axis=0)) + np.float32(unit * coupling)
    found, expected = (wbrm.analyze(h) for h in (single, double))
    assert np.array_equal(found.hamiltonian.order, expected.hamiltonian.order)
    assert found.hamiltonian.b == expected.hamiltonian.b
    assert found.many_equal_levels == expected.many_equal_levels
    assert found.energies == pytest.approx(expected.energies, abs=1e-5 * unit)
    assert found.in_levels.np_mean == pytest.approx(expected.in_levels.np_mean, rel=0.05)


@pytest.mark.parametrize(
    "levels",
    [[0.5, 1, 2], [1.001, 1.002, 7], [0, 1000.5, 1000.6], [0.123456, 100001, 100002], [0, 1e-5, 1]],
)
def test_short_decimals_and_whole_numbers_are_exact(levels):
    matrix = np.diag(levels) + 0.1234567 * (np.eye(3, k=1) + np.eye(3, k=-1))
    assert sorted_hamiltonian(matrix, printed=True).levels.tolist() == levels


def test_only_text_is_rounded_at_its_last_digit():
    matrix = np.diag([1.234568, 1.234567, 1.23457 + 1e-6, 3]).round(6) + np.eye(4)[::-1]
    assert sorted_hamiltonian(matrix, printed=True).order.tolist() == [0, 1, 2, 3]
    assert len(np.unique(sorted_hamiltonian(matrix, printed=True).levels)) == 3
    assert wbrm.Hamiltonian(matrix).order.tolist() == [1, 0, 2, 3]


@pytest.mark.parametrize(("kind", "speck"), [(float, 1e-16), (np.float32, 1e-7)])
@pytest.mark.parametrize("mirrored", [True, False])
def test_an_element_that_is_all_rounding_does_not_count_for_b(kind, speck, mirrored):
    clean = wbrm.Model(8, 2, 400).sample().to_dense().astype(kind)
    matrix = clean.copy()
    matrix[0, -1], matrix[-1, 0] = speck, speck if mirrored else 0
    for h in (
        wbrm.Hamiltonian(matrix),
        wbrm.Family(np.diag(clean), np.triu(matrix, 1) + np.tril(matrix, -1)).at(1),
    ):
        assert np.array_equal(h.to_dense(), clean) and h.b == 8
        assert codes(h.cautions) == {"rounding_dropped"}
    assert not wbrm.Hamiltonian(clean).cautions


def test_every_result_shows_what_its_matrix_was_told():
    matrix = wbrm.Model(2, 1, 40).sample().to_dense()
    matrix[0, -1] = matrix[-1, 0] = 1e-16
    results = (
        wbrm.analyze(matrix),
        wbrm.simulate(matrix),
        wbrm.sweep_family(wbrm.Family(matrix), [1]).points[0],
        wbrm.estimate(matrix, 20),
        wbrm.quench(matrix, [0, 1]),
        wbrm.level_statistics(matrix),
    )
    assert all("rounding_dropped" in codes(result.warnings) for result in results)


@pytest.mark.parametrize(("lam", "shift", "corner"), [(1, 0, 1e-9), (1e-14, 0, 1), (1, 1e13, 1e-3)])
def test_a_small_element_that_is_no_rounding_counts(lam, shift, corner):
    v = band_matrix(np.zeros(50), 3, 1, np.random.default_rng(0))
    v[0, -1] = v[-1, 0] = corner
    h = wbrm.Hamiltonian(np.diag(shift + np.arange(50.0)) + lam * v)
    assert h.b == 49 and not h.cautions


def test_turning_a_family_in_single_precision_keeps_its_band_and_its_equal_levels():
    turn = ortho_group.rvs(30, random_state=0)
    v = band_matrix(np.zeros(30), 2, 1, np.random.default_rng(0))
    for levels in np.arange(30.0), np.arange(15.0).repeat(2):
        parts = turn * levels @ turn.T, turn @ v @ turn.T
        single, double = wbrm.Family(*map(np.float32, parts)), wbrm.Family(*parts)
        assert single.notes == double.notes and single.at(0.1).b == double.at(0.1).b <= 3


def test_vectors_turn_between_the_users_basis_and_the_sorted_one():
    random = np.random.default_rng(0)
    h0, v = (m + m.conj().T for m in random.normal(size=(2, 9, 9, 2)) @ [1, 1j])
    turned = wbrm.Family(h0, v).at(0.3)
    for h in wbrm.Hamiltonian(h0 + 0.3 * v), turned, wbrm.Family(turned).at(1):
        states = wbrm.eigenstates(pickle.loads(pickle.dumps(h)))
        vectors = states.input_vectors
        assert (h0 + 0.3 * v) @ vectors == pytest.approx(vectors * states.energies)
        state, cautions = initial_state(h, vectors[:, 4])
        assert state == pytest.approx(states.vectors[:, 4]) and not cautions


@pytest.mark.parametrize("size", [1e-200, 2, 1e200])
@pytest.mark.parametrize("form", [list, pd.Series, sparse.coo_array, np.vstack])
def test_an_initial_state_of_another_norm_is_rescaled(size, form):
    state, cautions = initial_state(wbrm.Hamiltonian(np.diag([2, 1])), form([3 * size, 4 * size]))
    assert state == pytest.approx([0.8, 0.6]) and codes(cautions) == {"initial_rescaled"}


@pytest.mark.parametrize(
    ("initial", "message"),
    [
        ([1, 0, 0], "3 components, but the matrix has 2"),
        ([0, 0], "is zero"),
        ([1, np.nan], "Component 2"),
        (np.eye(2), "one row or one column"),
        ("01", "vector of numbers"),
        (np.ma.masked_equal([1, 2], 2), "masked at place 2"),
    ],
)
def test_a_bad_initial_state_is_refused(initial, message):
    with pytest.raises(wbrm.InputError, match=message):
        initial_state(wbrm.Hamiltonian(np.eye(2)), initial)


@pytest.mark.parametrize(
    "form", [pd.Series, pd.Index, sparse.coo_array, lambda x: sparse.csr_array([x]).T, np.vstack]
)
def test_any_vector_serves_as_levels(form):
    assert wbrm.Family(form([3.0, 0, 2]), np.ones((3, 3))).at(1).levels.tolist() == [1, 3, 4]


MASKED = np.ma.masked_equal([1.0, 2, 3], 2)


@pytest.mark.parametrize(
    "call",
    [
        lambda: wbrm.Family(MASKED, np.ones((3, 3))),
        lambda: wbrm.Family(list(MASKED), np.ones((3, 3))),
        lambda: wbrm.Hamiltonian([MASKED, [2, 2, 2], [3, 2, 3]]),
        lambda: wbrm.sweep_family(wbrm.Family(np.eye(2)), MASKED),
        lambda: wbrm.quench(np.eye(2), MASKED),
        lambda: wbrm.sweep(2, MASKED),
        lambda: wbrm.analyze(np.eye(2), MASKED[:2]),
        lambda: wbrm.wigner_ldos(2, 1, MASKED),
    ],
)
def test_a_mask_is_never_dropped(call):
    with pytest.raises(wbrm.InputError, match="masked"):
        call()


def test_a_function_that_multiplies_a_vector_is_told_how_it_was_called():
    with pytest.raises(ValueError) as failure:
        wbrm.simulate(lambda vector: np.eye(2) @ vector)
    assert "column_stack" in failure.value.__notes__[0]


class Product:
    shape = (2, 2)

    def __call__(self, vector):
        return vector[::-1]


@pytest.mark.parametrize("operator", [aslinearoperator(np.eye(2)[::-1]), Product()])
def test_an_operator_without_elements_is_told_the_line_that_converts_it(operator):
    for call in wbrm.simulate, wbrm.level_statistics, wbrm.analyze, wbrm.Family:
        with pytest.raises(wbrm.InputError, match="only acts on vectors") as refusal:
            call(operator)
    line = str(refusal.value).split("Convert it: ")[1].rstrip(".")
    assert eval(line, {"numpy": np, "H": operator, "N": 2}).tolist() == [[0, 1], [1, 0]]
