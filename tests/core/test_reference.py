"""Ensemble averages against reference values, published values and exact moments."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import wbrm_core as wbrm

ENSEMBLES = json.loads((Path(__file__).parents[1] / "data" / "ensembles.json").read_text())


@cache
def simulated(b, lam):
    n = next(row["n"] for row in ENSEMBLES if (row["b"], row["lam"]) == (b, lam))
    return wbrm.simulate(wbrm.Model(b, lam, n), realizations={1: 300, 8: 48, 50: 10}[b])


def agrees(value, error, reference, reference_error):
    return abs(value - reference) <= 0.015 * reference + 4 * np.hypot(error, reference_error)


def w_90_in_bins(ldos, width):
    weights = np.cumsum(ldos.density * ldos.bin_widths)
    edges = width * np.arange(-100.5, 101)
    coarse = np.interp(edges, ldos.epsilon + ldos.bin_widths / 2, weights)
    return np.ptp(np.interp([0.05, 0.95], coarse, edges))


@pytest.mark.parametrize("row", ENSEMBLES, ids=lambda row: f"b={row['b']},lam={row['lam']}")
def test_reference_ensembles(row):
    result = simulated(row["b"], row["lam"])
    assert agrees(result.np_mean, result.np_err, row["np_mean"], row["np_err"])
    assert agrees(
        result.loc_length, result.loc_length_err, row["loc_length"], row["loc_length_err"]
    )
    # The reference's bins blur a weakly coupled LDOS, which ours resolve.
    w_90 = result.w_90 if row["lam"] >= 1 else w_90_in_bins(result.ldos, row["bin"])
    assert w_90 == pytest.approx(row["w_90"], rel=0.03)
    if row["b"] >= 8 and row["fwhm"] > 10:
        assert result.w_l == pytest.approx(row["fwhm"], rel=0.05)


def test_a_coupling_a_tenth_too_strong_would_be_noticed():
    wrong = wbrm.simulate(wbrm.Model(8, 5.5, 500), realizations=48)
    assert not agrees(wrong.np_mean, wrong.np_err, 51.1204, 0.0568)
    assert not agrees(wrong.loc_length, wrong.loc_length_err, 19.0099, 0.0242)


@pytest.mark.parametrize(("lam", "published"), [(5, 20.1), (10, 42.0)])
def test_the_body_under_the_spike_has_the_published_width(lam, published):
    result = simulated(1, lam)
    assert result.w_l == pytest.approx(published, rel=0.15)
    assert result.has_spike
    assert any("spike" in warning for warning in result.warnings)


def test_the_tails_follow_the_published_curve_over_twenty_decades():
    curve = simulated(8, 5).eigenfunction
    published = {0: -1.78, 30: -1.99, 40: -2.63, 50: -3.97, 60: -5.9}
    published |= {80: -10.5, 100: -16.0, 120: -22.0}
    for distance, log_density in published.items():
        found = np.log10(curve.density[np.abs(curve.epsilon) == distance].mean())
        assert found == pytest.approx(log_density, abs=0.1 if distance <= 60 else 0.7)


@pytest.mark.parametrize("name", ["ldos", "eigenfunction"])
@pytest.mark.parametrize(("b", "lam"), [(1, 5), (8, 2), (8, 5), (8, 10), (50, 1), (50, 5)])
def test_the_exact_moments(b, lam, name):
    curve = getattr(simulated(b, lam), name)
    step = curve.epsilon[1] - curve.epsilon[0]
    total, mean, second, fourth = (step * curve.density @ curve.epsilon**k for k in (0, 1, 2, 4))
    exact_fourth = lam**2 * b * (b + 1) * (2 * b + 1) / 3 + lam**4 * (8 * b**2 + 2 * b)
    assert total == pytest.approx(1)
    assert abs(mean) < 0.01 * np.sqrt(second)
    assert second - step**2 / 12 == pytest.approx(2 * b * lam**2, rel=0.015)
    assert fourth == pytest.approx(exact_fourth, rel=0.04)


def test_error_bars_match_the_scatter_between_seeds():
    results = [wbrm.simulate(wbrm.Model(2, 4.0, 140), 24, seed) for seed in range(60)]
    centre = len(results[0].ldos.density) // 2
    estimates = {
        "np_mean": [(r.np_mean, r.np_err) for r in results],
        "ldos": [(r.ldos.density[centre], r.ldos.error[centre]) for r in results],
    }
    for name in "w_l", "w_f", "w_90", "eta", "loc_length":
        estimates[name] = [(getattr(r, name), getattr(r, f"{name}_err")) for r in results]
    for name, pairs in estimates.items():
        values, errors = np.transpose(pairs)
        # 60 seeds give the scatter to 9%.
        assert values.std(ddof=1) == pytest.approx(np.sqrt(np.mean(errors**2)), rel=0.28), name
