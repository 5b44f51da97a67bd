import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wbrm_core import InputError, Model
from wbrm_core.npt.definition import Region, region_by_definition, u_matrix
from wbrm_core.npt.elimination import pivots, region_by_elimination
from wbrm_core.theory.paths import all_returns, first_returns, reflected, region_by_paths


@given(lam=st.floats(0, 8), energy=st.floats(-3, 45), seed=st.integers(0, 2**32))
def test_path_sums_give_the_region_of_elimination_and_of_the_definition(lam, energy, seed):
    h = Model(1, lam, 40).sample(seed)
    assert region_by_paths(h, energy) == region_by_elimination(h, energy)
    assert region_by_paths(h, energy) == region_by_definition(h, energy)


@given(lam=st.floats(0.1, 8), seed=st.integers(0, 2**32))
def test_one_minus_g_is_the_pivot(lam, seed):
    h, energy = Model(1, lam, 120).sample(seed), 60.4
    assert 1 - first_returns(h, energy) == pytest.approx(pivots(h, energy, 1, True))
    assert 1 - first_returns(reflected(h), -energy) == pytest.approx(pivots(h, energy, -1, False))


def test_the_recursion_equals_the_paths_added_up_order_by_order():
    h, energy = Model(1, 3, 60).sample(), 30.4
    g = first_returns(h, energy)
    level = len(g) - 3
    u_up = u_matrix(h, energy, Region(level + 1, h.n))
    added_up = sum(np.linalg.matrix_power(u_up, order)[-1, -1] for order in range(1, 400))
    assert all_returns(g[level - 1]) == pytest.approx(added_up)
    assert all_returns(g[-1]) == np.inf


def test_a_wider_band_is_refused():
    with pytest.raises(InputError, match="b = 1"):
        first_returns(Model(2, 1, 20).sample(), 10.5)
