"""Every way to the NPT region, against the reference cases and the plain definition."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import sparse

import wbrm_core as wbrm
from tests.matrices import any_matrix, samples, some_energies
from wbrm_core.npt import coupled, inertia
from wbrm_core.npt.definition import Region, radius_by_definition, region_by_definition
from wbrm_core.npt.elimination import region_by_elimination
from wbrm_core.npt.fast_elimination import regions_by_elimination
from wbrm_core.npt.radius import spectral_radius
from wbrm_core.npt.region import npt_regions

CASES = json.loads((Path(__file__).parents[1] / "data" / "npt_cases.json").read_text())


def hamiltonian(case):
    diagonals = case["diagonals"]
    offsets = range(1 - len(diagonals), len(diagonals))
    matrix = sparse.diags_array([diagonals[abs(d)] for d in offsets], offsets=list(offsets))
    return wbrm.Hamiltonian.from_matrix(matrix)


def always_count_pivots(patch):
    """On matrices small enough to check, that would seldom pay."""
    patch.setattr(coupled, "UNCOUNTED_WIDTHS", 0)
    patch.setattr(inertia, "_is_worth_it", lambda *_: True)


@pytest.mark.parametrize("number", range(len(CASES)))
def test_counting_pivots_changes_no_reference_case(number, monkeypatch):
    always_count_pivots(monkeypatch)
    states = CASES[number]["states"]
    found = npt_regions(hamiltonian(CASES[number]), [state["energy"] for state in states])
    assert found.tolist() == [[state["p1"], state["p2"]] for state in states]


@pytest.mark.parametrize("gap", [1e-3, 1e-7])
def test_huge_elements_of_u_that_cancel_are_not_left_to_single_precision(gap):
    """Levels in pairs about E, with equal couplings, make a block of U nilpotent."""
    matrix = np.diag([-9, -6, -2 * gap, -gap, gap, 2 * gap, 6, 9.0])
    matrix[0, [2, 5]] = matrix[[2, 5], 0] = 1.3
    matrix[0, 7] = matrix[7, 0] = 6.0
    h = wbrm.Hamiltonian(matrix)
    assert wbrm.npt_region(h, 0.0) == region_by_definition(h, 0.0) == Region(4, 5)


@pytest.mark.parametrize("number", range(len(CASES)))
def test_every_reference_case(number):
    h = hamiltonian(CASES[number])
    for state in CASES[number]["states"]:
        expected = Region(state["p1"], state["p2"])
        assert wbrm.npt_region(h, state["energy"]) == expected, state
        assert radius_by_definition(h, state["energy"], expected) == pytest.approx(
            state["s"], abs=1e-7
        )


def test_the_definition_solves_a_reference_state_of_every_kind():
    smallest = {}
    for case in sorted(CASES, key=lambda case: -len(case["diagonals"][0])):
        for state in sorted(case["states"], key=lambda state: state["p1"] - state["p2"]):
            smallest |= dict.fromkeys(state["kinds"], (case, state))
    assert len(smallest) >= 5
    for case, state in smallest.values():
        found = region_by_definition(hamiltonian(case), state["energy"])
        assert found == Region(state["p1"], state["p2"])


@settings(max_examples=120)
@given(any_matrix(max_n=36, max_b=14, max_lam=4))
def test_npt_region_is_the_definitions_on_small_matrices(h):
    for energy in some_energies(h, 5):
        expected = region_by_definition(h, energy)
        assert wbrm.npt_region(h, energy) == expected
        with pytest.MonkeyPatch.context() as patch:
            always_count_pivots(patch)
            assert wbrm.npt_region(h, energy) == expected


@settings(max_examples=12)
@given(any_matrix(min_n=90, max_n=130, max_b=20, max_lam=1.8))
def test_the_search_is_the_definitions_where_it_looks_at_part_of_the_matrix(h):
    for energy in some_energies(h, 4):
        assert wbrm.npt_region(h, energy) == region_by_definition(h, energy)


@settings(max_examples=60)
@given(any_matrix(max_n=400, max_b=25, max_lam=20) | any_matrix(max_n=200, max_b=120, max_lam=4))
def test_compiled_elimination_is_the_plain_one(h):
    energies = np.linalg.eigvalsh(h.to_dense())
    regions = regions_by_elimination(h, energies)
    for state in {0, 1, h.n // 3, h.n // 2, h.n - 2, h.n - 1}:
        (alone,) = regions_by_elimination(h, energies[[state]])
        plain = region_by_elimination(h, energies[state])
        assert Region(*regions[state]) == Region(*alone) == plain


@settings(max_examples=25)
@given(any_matrix(max_n=250, max_b=20, max_lam=4))
def test_the_iterated_radius_is_the_dense_one(h):
    energy = some_energies(h, 3)[1]
    window = wbrm.npt_region(h, energy)
    dense = radius_by_definition(h, energy, window)
    assert spectral_radius(h, energy, window) == pytest.approx(dense, rel=1e-6, abs=1e-7)


@settings(max_examples=15)
@given(samples(min_n=150, max_n=300, max_b=30, max_lam=3))
def test_the_shortcuts_for_gaussian_elements_change_no_window(h):
    energies = some_energies(h, 8)
    unknown = wbrm.Hamiltonian.from_matrix(h.to_dense())
    assert np.array_equal(npt_regions(h, energies), npt_regions(unknown, energies[::-1])[::-1])


def test_elimination_alone_is_wrong_for_coupled_windows():
    h = wbrm.Model(8, 1.0, 60).sample()
    energies = some_energies(h, 20)
    assert any(region_by_elimination(h, e) != wbrm.npt_region(h, e) for e in energies)


def test_the_window_of_a_localized_state_does_not_hang_on_the_last_bits():
    h = wbrm.Model(1, 10.0, 300).sample()
    energies = some_energies(h, 300)
    assert np.array_equal(npt_regions(h, energies), npt_regions(h, energies * (1 + 4e-16)))


def test_energies_beyond_and_on_the_levels():
    h = wbrm.Model(2, 0.01, 20).sample()
    assert wbrm.npt_region(h, -1e300) == Region(1, 1)
    assert wbrm.npt_region(h, 50) == Region(20, 20)
    assert wbrm.npt_region(h, 7.5) == Region(7, 8)
    assert wbrm.npt_region(h, 7) == Region(6, 8)


def test_bad_arguments_are_refused():
    h = wbrm.Model(2, 1, 20).sample()
    with pytest.raises(wbrm.InputError, match="energy must be a finite number"):
        wbrm.npt_region(h, float("nan"))
    with pytest.raises(wbrm.InputError, match="not square"):
        wbrm.npt_region(h.bands, 3.5)
    with pytest.raises(wbrm.InputError, match="Level 3 has the state's own energy"):
        wbrm.spectral_radius(h, 3, Region(8, 9))
    with pytest.raises(wbrm.InputError, match="p2 must be"):
        wbrm.spectral_radius(h, 3.5, Region(3, 21))


def test_the_radius_is_the_dense_one_for_a_window_that_misses_the_energy():
    h, window = wbrm.Model(3, 2.0, 200).sample(), Region(103, 110)
    expected = radius_by_definition(h, 100.4, window)
    assert wbrm.spectral_radius(h.to_dense(), 100.4, window) == pytest.approx(expected)
