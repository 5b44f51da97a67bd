import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import toeplitz
from scipy.optimize import minimize

import wbrm_core as wbrm
from wbrm_core.theory.mean_field import plain_mean_field_np


def logarithmic(low, high):
    return st.floats(math.log(low), math.log(high)).map(lambda x: min(max(math.exp(x), low), high))


@given(st.integers(1, 100), logarithmic(0.05, 100), st.floats(0, 10), logarithmic(0.001, 1))
def test_the_tuned_routine_follows_the_plain_one(b, lam, decay, fill):
    plain = plain_mean_field_np(b, lam, decay, fill)
    assert wbrm.mean_field_np(b, lam, decay, fill) == pytest.approx(plain, rel=0.003, abs=1e-3)


@settings(max_examples=200)
@given(st.integers(1, 300), logarithmic(1e-3, 1e6), st.floats(0, 10), logarithmic(0.001, 1))
def test_it_converges_and_stays_inside_the_shell(b, lam, decay, fill):
    radius = wbrm.Model(b, lam, b + 1, decay=decay, fill=fill).shell_radius
    assert 0 <= wbrm.mean_field_np(b, lam, decay, fill) <= 2 * radius


@pytest.mark.parametrize(("b", "lam", "decay"), [(8, 5, 0), (1, 10, 0), (12, 4, 1)])
def test_it_equals_the_maximum_of_the_dual_problem(b, lam, decay):
    """For weights w that sum to 1, p ≥ Σ 2√(w·Kw) − i·w. The best w gives p itself."""
    levels, column = np.arange(1, 61), np.zeros(60)
    column[1 : b + 1] = lam**2 * np.arange(1.0, b + 1) ** -decay
    k = toeplitz(column)

    def negative_bound(u):
        w = u**2 / (u @ u)
        return levels @ w - 2 * np.sqrt(w * (k @ w)).sum()

    best = minimize(negative_bound, np.exp(-levels / 5), bounds=[(0, None)] * 60, tol=1e-9)
    assert wbrm.mean_field_np(b, lam, decay) == pytest.approx(-2 * best.fun, rel=0.003)


@pytest.mark.parametrize(
    ("b", "lam", "expected"),
    [(8, 3, 28.7), (8, 15, 205.8), (8, 100, 1541.5), (50, 3, 52.5), (50, 50, 1783.6)],
)
def test_reference_values(b, lam, expected):
    assert wbrm.mean_field_np(b, lam) == pytest.approx(expected, rel=0.003)


def test_it_predicts_a_wide_band_and_not_a_narrow_one():
    def over_simulation(b, lam):
        return wbrm.mean_field_np(b, lam) / wbrm.sweep(b, [lam], 12).points[0].np_mean

    assert over_simulation(50, 15) == pytest.approx(1.02, abs=0.015)
    assert over_simulation(1, 10) > 1.2


def test_no_coupling_opens_no_window_and_bad_input_is_named():
    assert wbrm.mean_field_np(8, 0) == 0
    with pytest.raises(wbrm.InputError, match="fill"):
        wbrm.mean_field_np(8, 5, fill=0)
