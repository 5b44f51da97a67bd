import math
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import numpy as np
import pytest

import wbrm_core as wbrm
from tests.runs import summary
from wbrm_core.files.runs import dumps, loads
from wbrm_core.npt.region import npt_regions
from wbrm_core.states.solver import states_by_index
from wbrm_core.sweeps.points import sampling
from wbrm_core.sweeps.precision import standard_error, stopping_count
from wbrm_core.sweeps.sweep import sweep_job
from wbrm_core.theory.fits import Samples, erfc_law, fit_erfc, fit_log, log_law


@pytest.mark.parametrize(
    ("b", "reference"),
    [
        (1, {0.7: 1.0164, 1: 1.1913, 2: 3.2192, 5: 14.1562, 10: 36.5377}),
        (8, {0.5: 1.0242, 1: 2.7797, 2: 13.7808, 5: 51.1204, 10: 120.4933}),
    ],
)
def test_points_agree_with_the_reference_ensembles(b, reference):
    for point in wbrm.sweep(b, reference, realizations=150).points:
        expected = reference[point.lam]
        assert point.np_mean == pytest.approx(expected, abs=0.015 * expected + 4 * point.np_err)
        assert point.np_err < 0.02 * expected
        assert wbrm.Model(b, point.lam, point.n).has_bulk


def test_at_very_large_coupling_the_growth_is_faster_than_linear():
    reference = {30: 2.53, 100: 2.62, 1e3: 2.69, 1e4: 2.72, 1e5: 2.73}
    points = [
        *wbrm.sweep(1, [30, 100, 1e3], 200).points,
        *wbrm.sweep(1, [1e4, 1e5], 12).points,
    ]
    for point in points:
        scale = point.lam * math.sqrt(math.log(point.lam))
        allowed = 0.015 * reference[point.lam] + 4 * point.np_err / scale
        assert point.np_mean / scale == pytest.approx(reference[point.lam], abs=allowed)
    assert points[-1].np_mean / 1e5 > 1.5 * points[1].np_mean / 100


@pytest.mark.parametrize(("b", "lam"), [(1, 90.0), (8, 32.0)])
def test_even_energies_stand_in_for_eigenvalues_in_a_wide_shell(b, lam):
    how = sampling(b, lam)
    assert not how.exact_energies
    widths = []
    for index in range(8):
        h = how.model.sample(0, index)
        exact = states_by_index(h, how.states[0], how.states[-1]).energies
        even = np.linspace(exact[0], exact[-1], len(exact))
        widths.append([np.diff(npt_regions(h, energies)).mean() for energies in (exact, even)])
    exact_mean, even_mean = np.mean(widths, axis=0)
    assert even_mean == pytest.approx(exact_mean, rel=0.002)


def exactly(lam, mean):
    return Samples(lam, mean, 0.001 * mean, np.empty((0, len(lam))))


def test_each_fit_recovers_its_own_law_within_its_range():
    lam = np.array([0, 0.5, 0.8, 1, 1.5, 2, 3, 5, 10, 100])
    weak = fit_erfc(exactly(lam, erfc_law(lam, 9.0, 3.0)))
    assert weak.parameters == pytest.approx({"c": 9.0, "beta": 3.0}, rel=1e-4)
    assert (weak.lam_min, weak.lam_max) == (0.5, 2)
    strong = fit_log(exactly(lam, log_law(lam, 2.5)))
    assert strong.parameters == pytest.approx({"c": 2.5})
    assert strong(100) == pytest.approx(250 * math.sqrt(math.log(100)))
    assert math.isnan(strong(0.5))
    assert max(weak.chi2_per_dof, strong.chi2_per_dof) < 0.01


def test_each_fit_rejects_a_straight_line():
    lam = np.array([0.5, 0.8, 1, 1.5, 2, 5, 10, 100])
    line = exactly(lam, 1 + 4 * lam)
    assert min(fit_erfc(line).chi2_per_dof, fit_log(line).chi2_per_dof) > 10


def test_the_weak_fit_is_near_the_published_one():
    lam = np.linspace(0.4, 2, 9)
    fit = wbrm.sweep(1, lam, 300).erfc_fit
    assert fit(lam) == pytest.approx(erfc_law(lam, 9.17, 2.95), rel=0.06)


def test_errors_of_the_fits_match_the_scatter_between_seeds():
    sweeps = [wbrm.sweep(1, [1, 1.5, 2, 100, 110, 120], 16, seed) for seed in range(40)]
    for law, name in ("erfc_fit", "c"), ("erfc_fit", "beta"), ("log_fit", "c"):
        fits = [getattr(sweep, law) for sweep in sweeps]
        scatter = np.std([fit.parameters[name] for fit in fits], ddof=1)
        assert np.mean([fit.errors[name] for fit in fits]) == pytest.approx(scatter, rel=0.33)


def test_too_few_points_give_no_fit():
    fits = summary(wbrm.sweep(1, [0, 0.1, 0.2, 0.3, 10], 1))["fits"]
    assert fits == {"erfc": None, "log": None}


def test_refining_and_workers_change_nothing():
    lams = [10, 0.7, 1, 2, 5]
    with ThreadPoolExecutor(3) as executor:
        refined = wbrm.sweep(2, lams, 3).refine(11, executor)
    assert summary(refined) == summary(wbrm.sweep(2, lams, 11))


def test_a_point_stops_at_its_precision_whatever_the_workers_and_interruptions():
    lams = [0.1, 1.5, 100]
    swept = wbrm.sweep(1, lams, 160, precision=0.01)
    sharp, rough, wide = swept.points
    assert sharp.realizations == 16 < wide.realizations < 160
    assert rough.realizations == 160 and rough.np_err > 0.01 * rough.np_mean
    assert wide.np_err <= 0.01 * wide.np_mean
    assert wide == wbrm.sweep(1, [100], wide.realizations).points[0]
    before = wbrm.sweep(1, [100], wide.realizations - 8).points[0]
    assert before.np_err > 0.01 * before.np_mean
    with ThreadPoolExecutor(3) as executor:
        resumed = loads(dumps(wbrm.sweep(1, lams, 21, precision=0.01))).refine(160, executor)
    assert summary(resumed) == summary(swept)
    assert swept.refine(200).points[::2] == (sharp, wide)
    assert swept.job().progress == 1 and "precision = 0.01" in swept.job().settings


def test_errors_stay_honest_where_points_stop_early():
    samples = np.random.default_rng(0).gamma(100, 0.1, (400, 200))
    stopped = [w[: stopping_count(w, 0, 48, 0.015)] for w in samples]
    pulls = [(w.mean() - 10) / standard_error(w) for w in stopped]
    assert 30 < np.mean([len(w) for w in stopped]) < 60
    assert abs(np.mean(pulls)) < 0.15 and np.std(pulls) == pytest.approx(1, abs=0.12)


def test_a_few_states_that_all_agree_do_not_stop_a_point():
    assert stopping_count(np.ones(100), 0, 1, 0.005) is None
    assert stopping_count(np.ones(100), 0, 48, 0.005) == 16


@pytest.mark.parametrize("precision", [0, -1, 5, math.nan, "fine"])
def test_a_bad_precision_is_refused(precision):
    with pytest.raises(wbrm.InputError, match="precision must be"):
        wbrm.sweep(1, [1], precision=precision)


def test_every_point_gets_a_value_before_any_gets_a_second():
    job = sweep_job(2, [0.5, 2, 50], 100)
    for task in islice(job.tasks(), 3):
        job.absorb(task())
    assert [point.realizations for point in job.result().points] == [1, 1, 1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1, []), "1 to 1000 values"),
        ((1, 5), "list of values"),
        ((1, [1, -1]), "finite number from 0"),
        ((0, [1]), "b must be"),
        ((100, [1e6]), "too large a matrix"),
        ((1, [1], 0), "realizations must be"),
    ],
)
def test_bad_sweeps_are_refused(arguments, message):
    with pytest.raises(wbrm.InputError, match=message):
        wbrm.sweep(*arguments)
