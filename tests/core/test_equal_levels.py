"""Levels that differ only by rounding."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings

import wbrm_core as wbrm
from tests.matrices import band_matrix, seeds

TIES = Path(__file__).parents[1] / "data" / "ties"


def test_the_two_dicke_files_agree():
    built, rounded = (np.load(TIES / f"dicke_{name}.npy") for name in ("as_built", "rounded"))
    assert not np.array_equal(built, rounded)
    first, second = wbrm.analyze(built), wbrm.analyze(rounded)
    assert np.array_equal(first.hamiltonian.order, second.hamiltonian.order)
    assert np.array_equal(first.p1, second.p1) and np.array_equal(first.p2, second.p2)
    assert first.in_levels.w_l == pytest.approx(second.in_levels.w_l)
    assert first.in_energy.w_l == pytest.approx(second.in_energy.w_l)
    assert first.eta == pytest.approx(second.eta)
    assert first.many_equal_levels and "widths in energy" in first.warnings[0]


@settings(max_examples=25)
@given(seeds)
def test_noise_in_the_levels_changes_no_order(seed):
    random = np.random.default_rng(seed)
    unit = 10.0 ** random.integers(-20, 20)
    clean = unit * band_matrix(random.integers(-3, 4, 30), 4, 0.1, random)
    noisy = clean + np.diag(unit * 2e-15 * random.uniform(-1, 1, 30))
    h, expected = wbrm.Hamiltonian(noisy), wbrm.Hamiltonian(clean)
    assert np.array_equal(h.order, expected.order)
    assert np.array_equal(h.level_numbers, expected.level_numbers)


@pytest.mark.parametrize(
    "levels",
    [
        [2, 1 + 1e-10, 1],
        [1e30, 2, 1],
        [1e13 + 2, 1e13 + 1, 1e13],
        1 + 1e-15 * np.arange(50, 0, -1),
        np.float16([102, 101, 100]),
    ],
)
def test_levels_that_truly_differ_stay_apart(levels):
    matrix = np.diag(levels)
    matrix[0, 1] = matrix[1, 0] = 1e-4
    h = wbrm.Hamiltonian(matrix)
    assert np.array_equal(h.levels, levels[::-1]) and not h.many_equal_levels


def test_a_chain_of_equal_levels_is_told_what_the_method_needs():
    h = wbrm.read_matrix(TIES / "clean_chain.npz")
    for found in wbrm.analyze(h), wbrm.simulate(h):
        assert "needs an H₀ that spreads" in found.warnings[0] and found.many_equal_levels
        assert np.isnan([found.eta, found.in_levels.w_l]).all()
        assert found.loc_length == pytest.approx(2 * 101 / 3)  # standing waves on 100 sites


@pytest.mark.parametrize("matrix", [[[3.0]], np.zeros((4, 4)), np.eye(4)])
def test_a_diagonal_matrix_is_told_only_that(matrix):
    analysis = wbrm.analyze(matrix)
    assert "diagonal" in analysis.warnings[0] and not analysis.many_equal_levels
    assert np.isfinite(analysis.in_levels.w_l)
