"""Our simulation against the authors' values, and against Wigner's equation."""

from functools import cache

import numpy as np
import pytest

from wbrm_app.paper import published
from wbrm_app.paper.studies import with_bulk
from wbrm_core import simulate, sweep, wigner_ldos
from wbrm_core.theory.fits import fit_slope_and_intercept, linear_law, log_law_with_intercept

REALIZATIONS = {1: 4, 8: 8, 50: 4}


@cache
def simulated(b, lam):
    return simulate(with_bulk(b, lam), REALIZATIONS[b])


def columns(b, quantity, error, lams):
    theirs = published.widths(b, quantity)
    rows = [
        (getattr(simulated(b, lam), quantity), getattr(simulated(b, lam), error), theirs[lam])
        for lam in lams
    ]
    return np.transpose(rows)


@pytest.mark.parametrize("b", [1, 8, 50])
@pytest.mark.parametrize(
    ("quantity", "error"), [("np_mean", "np_err"), ("loc_length", "loc_length_err")]
)
def test_n_p_and_l_are_within_two_percent_plus_errors(b, quantity, error):
    largest = 7 if (b, quantity) == (50, "loc_length") else 15
    ours, errors, theirs = columns(b, quantity, error, range(1, largest + 1))
    allowed = 0.02 * theirs + published.WIDTH_READING[b] + 3 * errors
    assert (np.abs(ours - theirs) <= allowed).all()
    assert (np.abs(1.08 * ours - theirs) > allowed).any()  # the errors hide no such bias


@pytest.mark.parametrize("b", [8, 50])
def test_w_l_is_within_five_percent_from_lam_two(b):
    ours, _, theirs = columns(b, "w_l", "w_l_err", range(2, 16))
    assert ours == pytest.approx(theirs, rel=0.05)


def distance(result, b, lam):
    """The L¹ distance between a histogram and Wigner's density, averaged over the same bins."""
    epsilon, step = result.ldos.epsilon, np.diff(result.ldos.epsilon)[0]
    theory = wigner_ldos(b, lam, epsilon[:, None] + step * np.linspace(-0.45, 0.45, 10))
    return step * np.abs(result.ldos.density - theory.mean(axis=1)).sum()


@pytest.mark.parametrize(("b", "lam"), [(8, 1), (8, 5), (50, 1)])
def test_wigners_equation_gives_the_simulated_ldos(b, lam):
    assert distance(simulated(b, lam), b, lam) < 0.06 < distance(simulated(b, lam), b, 1.15 * lam)


def test_the_straight_line_is_the_published_one():
    fit = fit_slope_and_intercept(linear_law, sweep(1, [5, 9, 12, 15], 300).samples, lam_min=9)
    assert (fit.lam_min, fit.lam_max) == (9, 15)
    assert fit([9, 15]) == pytest.approx(linear_law([9, 15], *published.LINEAR_LAW[1]), rel=0.02)


def test_very_strong_coupling_needs_the_published_intercept():
    result = sweep(1, [1e2, 1e3, 1e4], 200)
    fit = fit_slope_and_intercept(log_law_with_intercept, result.samples, lam_min=100)
    for name, theirs in zip(("slope", "intercept"), published.LOG_LAW[1], strict=True):
        assert fit.parameters[name] == pytest.approx(theirs, abs=3 * fit.errors[name])
    assert fit.parameters["intercept"] < -4 * fit.errors["intercept"]
    assert fit_slope_and_intercept(log_law_with_intercept, result.samples, lam_min=1e3) is None
