"""How ensembles are put together: against a plain script, in pieces, and at the extremes."""

import math
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings

import wbrm_core as wbrm
from tests.matrices import density_in_bins, seeds
from tests.runs import summary
from wbrm_core.jobs.job import complete
from wbrm_core.runs.run import model_run

SMALL = wbrm.Model(3, 3.0, 150)
IN_PIECES = wbrm.Model(8, 5.0, 16_000)


def assert_identical(first, second):
    assert summary(first) == summary(second)
    assert all(np.array_equal(sums, second._groups[name]) for name, sums in first._groups.items())


@settings(max_examples=20)
@given(seeds)
def test_one_realization_equals_a_plain_dense_script(seed):
    random = np.random.default_rng(seed)
    b, lam, n = random.integers(1, 13), random.uniform(0.3, 14), random.integers(20, 900)
    model = wbrm.Model(b, lam, n)
    result, h = wbrm.simulate(model, 1, seed), model.sample(seed)
    energies, vectors = np.linalg.eigh(h.to_dense())
    weights, bulk, epsilon = vectors.T**2, model.bulk, np.subtract.outer(energies, h.levels)
    from_centroid = np.subtract.outer(weights @ h.levels, h.levels)
    for curve, x, weight in (
        (result.eigenfunction, epsilon[bulk], weights[bulk]),
        (result.ldos, epsilon[:, bulk], weights[:, bulk]),
        (result.centred, from_centroid[bulk], weights[bulk]),
    ):
        assert curve.density == pytest.approx(density_in_bins(curve, x, weight), 1e-3, 1e-19)
    assert result.loc_length == pytest.approx(np.mean(1 / (weights[bulk] ** 2).sum(axis=1)))
    widths = [wbrm.npt_region(h, energies[state]).width for state in result._plan.searched]
    assert result.np_mean == pytest.approx(np.mean(widths))
    distribution = result.np_distribution
    assert distribution.probability @ distribution.width == pytest.approx(result.np_mean)


def test_the_aligned_shape_holds_the_weight_inside_and_beyond_each_region():
    model = wbrm.Model(2, 4.0, 120)
    result, h = wbrm.simulate(model, 1), model.sample()
    energies, vectors = np.linalg.eigh(h.to_dense())
    states = result._plan.searched
    regions = [wbrm.npt_region(h, energies[state]) for state in states]
    pairs = list(zip(vectors.T[states] ** 2, regions, strict=True))
    curve, edge = result.aligned, (result.np_mean + 1) / 2
    assert curve.density[curve.epsilon > edge][2] == pytest.approx(
        np.mean([weight[region.p1 - 4] for weight, region in pairs])
    )
    assert curve.density[np.abs(curve.epsilon) < edge].mean() == pytest.approx(
        np.mean([weight[region.p1 - 1 : region.p2].mean() for weight, region in pairs])
    )


@pytest.mark.parametrize(("model", "steps"), [(SMALL, (1, 7, 45)), (IN_PIECES, (1, 2))])
def test_a_refined_run_equals_an_unbroken_one(model, steps):
    result = wbrm.simulate(model, steps[0], seed=3)
    before = summary(result)
    refined = result
    for realizations in steps[1:]:
        refined = refined.refine(realizations)
    assert_identical(refined, wbrm.simulate(model, steps[-1], seed=3))
    assert summary(result.refine(steps[0])) == before


@pytest.mark.parametrize("workers", [1, 3])
def test_the_number_of_workers_changes_nothing(workers):
    with ThreadPoolExecutor(workers) as executor:
        assert_identical(wbrm.simulate(SMALL, 40, executor=executor), wbrm.simulate(SMALL, 40))


def test_a_slow_realization_gives_a_true_result_after_its_first_piece():
    job = model_run(wbrm.Model(8, 5.0, 20_000), 1)
    job.absorb(next(job.tasks())())
    early = job.result()
    assert 0 < job.progress < 0.5
    assert early.realizations == 0
    # Some 60 neighbouring states: the scatter is about 4%.
    assert (early.np_mean, early.w_l) == pytest.approx((51.1, 64.5), rel=0.12)


def test_a_job_goes_on_from_the_middle_of_a_realization():
    job = model_run(IN_PIECES, 1)
    for task in islice(job.tasks(), 2):
        job.absorb(task())
    assert job.progress < 1
    assert_identical(complete(job), wbrm.simulate(IN_PIECES, 1))


def test_no_coupling():
    result = wbrm.simulate(wbrm.Model(8, 0, 200), 3)
    assert (result.loc_length, result.w_l, result.np_mean, result.np_err) == (1, 0, 2, 0)
    assert any("λ = 0" in warning for warning in result.warnings)
    assert wbrm.simulate(wbrm.Model(8, 1e-3, 200), 3).np_mean == 1


def test_a_single_realization_has_values_and_no_errors():
    result = wbrm.simulate(SMALL, 1)
    assert math.isfinite(result.eta)
    assert math.isnan(result.np_err)
    assert summary(result)["np_err"] is None
    assert any("two realizations" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("b", "lam", "n"), [(1, 1, 2), (19, 100, 20), (1, 100, 20), (8, 5, 60), (1, 1e6, 30)]
)
def test_too_small_a_matrix_works_and_names_the_size_that_is_needed(b, lam, n):
    model = wbrm.Model(b, lam, n)
    result = wbrm.simulate(model, 4)
    assert np.isfinite([result.np_mean, result.w_l, result.w_f, result.loc_length_err]).all()
    assert f"Use N ≥ {model.needed_n}" in result.warnings[0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wbrm.simulate(SMALL, 0), "realizations must be a whole number from 1"),
        (lambda: wbrm.simulate(SMALL, seed=-1), "seed must be"),
        (lambda: wbrm.simulate((8, 5, 500)), "must be a Model"),
        (lambda: wbrm.simulate(SMALL, 3).refine(2), "already holds 3"),
        (lambda: wbrm.simulate(SMALL, 1).predicted_width(math.nan), "η"),
        (lambda: wbrm.simulate(wbrm.Model(8, 1e5, 5_000_000)), "over the limit of 2 GB"),
    ],
)
def test_bad_requests_are_refused_before_work_starts(call, message):
    with pytest.raises(wbrm.InputError, match=message):
        call()
