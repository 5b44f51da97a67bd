"""One pipeline: a Model, a function and a single matrix all go through it."""

import copy
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import given, settings

import wbrm_core as wbrm
from tests.matrices import band_matrix, general
from tests.runs import summary
from wbrm_core.cautions import codes
from wbrm_core.files import runs
from wbrm_core.jobs.job import complete
from wbrm_core.observables.estimates import Jackknife
from wbrm_core.observables.observable import Observable
from wbrm_core.runs.pipeline import Run
from wbrm_core.runs.planning import EXAMPLES, plan_by_formula

MODEL = wbrm.Model(3, 4.0, 260)
WIDTHS = ("np_mean", "w_l", "w_f", "w_90")


def drawing(lam, scale=1.0, shift=0.0):
    def draw(rng):
        return scale * band_matrix(np.arange(260.0), 3, lam, rng) + shift * np.eye(260)

    return draw


def misses(first, second):
    """In standard errors, for ⟨N_p⟩, w_L and L."""
    pairs = ("np_mean", "np_err"), ("w_l", "w_l_err"), ("loc_length", "loc_length_err")
    return [
        abs(getattr(first, name) - getattr(second, name))
        / np.hypot(getattr(first, error), getattr(second, error))
        for name, error in pairs
    ]


def test_a_function_that_draws_the_papers_ensemble_gives_its_numbers_and_another_does_not():
    expected = wbrm.simulate(MODEL, 40)
    found = wbrm.simulate(drawing(4.0, scale=0.037, shift=-250), 40)
    assert max(misses(found, expected)) < 3
    for name in WIDTHS:
        assert getattr(found.in_energy, name) == pytest.approx(0.037 * getattr(found, name))
    assert found.in_energy.w_l_err == pytest.approx(0.037 * found.w_l_err)
    assert found.in_energy.predicted_width() == pytest.approx(0.037 * (found.np_mean + 6))
    assert expected.in_energy.w_l == expected.in_levels.w_l == expected.w_l
    assert min(misses(wbrm.simulate(drawing(4.6), 40), expected)) > 3


@settings(max_examples=10)
@given(general(min_n=8, max_n=60, max_b=6, max_lam=3))
@pytest.mark.filterwarnings("ignore:The function gave the same matrix")
def test_a_run_on_one_fixed_matrix_is_its_analysis(h):
    energies = np.linalg.eigvalsh(h.to_dense())
    for energy_range in None, (energies[1] - 1e-3, None):
        analysis = wbrm.analyze(h, energy_range)
        for result in (
            wbrm.simulate(h, energy_range=energy_range),
            wbrm.simulate(lambda _: h.to_dense(), 1, energy_range=analysis.energy_range),
        ):
            assert result.loc_length == pytest.approx(
                analysis.loc_lengths[analysis.averaged].mean()
            )
            assert result.np_mean == pytest.approx(
                np.mean((analysis.p2 - analysis.p1)[analysis.averaged])
            )
            for scale in "in_levels", "in_energy":
                ours, theirs = getattr(result, scale), getattr(analysis, scale)
                for name in WIDTHS:
                    assert getattr(ours, name) == pytest.approx(getattr(theirs, name), rel=1e-12)


def test_a_models_matrix_has_the_same_widths_whichever_way_it_comes():
    model = wbrm.Model(8, 5.0, 500)
    result, h = wbrm.simulate(model, 1), model.sample()
    energies = wbrm.eigenstates(h).energies[model.bulk]
    analysis = wbrm.analyze(h.to_dense(), (energies[0] - 1e-9, energies[-1] + 1e-9))
    assert analysis.in_levels.w_f == pytest.approx(result.w_f)
    assert analysis.loc_length == pytest.approx(result.loc_length)


def test_a_function_is_refined_spread_over_workers_and_saved():
    whole = wbrm.simulate(drawing(2.0, scale=1e-19), 3, seed=5)
    with ThreadPoolExecutor(2) as executor:
        refined = wbrm.simulate(drawing(2.0, scale=1e-19), 1, 5, executor).refine(3, executor)
    reopened = runs.loads(runs.dumps(whole))
    assert summary(whole) == summary(refined) == summary(reopened)
    assert reopened.in_energy.w_l_err == whole.in_energy.w_l_err > 0
    with pytest.raises(wbrm.InputError, match="give your function again"):
        reopened.refine(4)


def test_a_model_takes_a_range_and_its_file_keeps_it():
    edge = wbrm.simulate(MODEL, 2, energy_range=(None, 5))
    assert edge.np_mean < 0.7 * wbrm.simulate(MODEL, 2).np_mean
    resumed = runs.loads(runs.dumps(edge)).refine(3)
    assert resumed.w_l == pytest.approx(wbrm.simulate(MODEL, 3, energy_range=(None, 5)).w_l)


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda rng: np.eye(rng.integers(5, 50)), "matrices of one size"),
        (lambda rng: rng.normal(size=(5, 5)), "not symmetric|not Hermitian"),
        (lambda rng: np.diag(np.random.default_rng().random(9)), "from its argument"),
        (lambda rng: None, "2 dimensions"),
    ],
)
def test_a_function_that_draws_no_ensemble_is_told_why(draw, message):
    with pytest.raises(wbrm.InputError, match=message):
        wbrm.simulate(draw, 5)


def test_a_matrix_is_never_taken_for_band_storage_and_cannot_be_changed():
    dense = MODEL.sample().to_dense()
    h = wbrm.Hamiltonian(dense)
    dense[:] = 0
    assert wbrm.npt_region(h, 130.2) == wbrm.npt_region(MODEL.sample(), 130.2)
    for each in h, MODEL.sample(), pickle.loads(pickle.dumps(h)), copy.deepcopy(h):
        for array in each.bands, each.levels:
            with pytest.raises(ValueError, match="read-only"):
                array[0] = 5
            with pytest.raises(ValueError, match="WRITEABLE"):
                array.setflags(write=True)
        with pytest.raises(AttributeError):
            each.bands = np.ones((3, 1))


def test_a_subclass_with_other_levels_gets_none_of_the_models_formulas():
    class Stretched(wbrm.Model):
        def sample(self, seed=0, index=0):
            return 7 * super().sample(seed, index).to_dense() - 1000 * np.eye(self.n)

    result = wbrm.simulate(Stretched(3, 4.0, 260), 2)
    assert result.np_mean == pytest.approx(wbrm.simulate(MODEL, 2).np_mean, rel=0.05)
    assert result.in_energy.np_mean == pytest.approx(7 * result.np_mean)
    assert result.model is None


def test_a_subclass_with_other_couplings_gets_the_regions_of_its_own_matrices():
    class Strong(wbrm.Model):
        def _v(self, seed, index):
            return 10 * super()._v(seed, index)

    h, same = Strong(2, 1, 400).sample(), wbrm.Model(2, 10, 400).sample()
    assert wbrm.npt_region(h, 200.3) == wbrm.npt_region(same, 200.3)
    assert wbrm.simulate(Strong(2, 1, 60), 1).model is None


def test_spectra_that_miss_the_range_add_nothing_and_are_reported():
    fixed = wbrm.Model(2, 2, 60).sample().to_dense()

    def draw(rng):
        """The first matrix misses it too."""
        return fixed + 1e4 * (rng.bit_generator.seed_seq.spawn_key[0] != 1) * np.eye(60)

    result = wbrm.simulate(draw, 4, energy_range=(15, 45))
    assert result.w_l == pytest.approx(wbrm.simulate(fixed, energy_range=(15, 45)).w_l)
    assert "few_states_in_range" in codes(result.warnings)
    with pytest.warns(UserWarning, match="same matrix twice"):
        assert "few states" not in " ".join(wbrm.simulate(lambda rng: fixed, 4).warnings)


def test_an_executor_that_cannot_work_is_told_why():
    with pytest.raises(wbrm.InputError, match="energy_range="):
        wbrm.simulate(MODEL, 2, 0, (30, 60))
    with ProcessPoolExecutor(1) as executor, pytest.raises(wbrm.InputError, match="top level"):
        wbrm.simulate(drawing(2.0), 1, 0, executor)


def test_a_new_observable_gets_errors_and_a_place_in_run_files(monkeypatch):
    monkeypatch.setattr(Observable, "kinds", dict(Observable.kinds))

    @dataclass(frozen=True)
    class Peak(Observable, name="peak"):
        @property
        def sizes(self):
            return {"peak": 1}

        def add(self, sums, solved):
            sums["peak"] += solved.chosen.weights.max(axis=1, initial=0).sum()

        def estimates(self, sums, whole):
            return {"peak": Jackknife((sums["peak"] / sums["states"])[:, 0])}

    plan = plan_by_formula(MODEL)
    result = complete(Run(MODEL, replace(plan, observables=(*plan.observables, Peak())), 3))
    peak = runs.loads(runs.dumps(result)).refine(4)._estimates["peak"]
    vectors = [np.linalg.eigh(MODEL.sample(0, i).to_dense())[1][:, MODEL.bulk] for i in range(4)]
    each = (np.array(vectors) ** 2).max(axis=1).mean(axis=1)
    assert (peak.value, peak.error) == pytest.approx((each.mean(), each.std(ddof=1) / 2))
    assert "peak" not in runs.loads(runs.dumps(wbrm.simulate(MODEL, 1))).refine(2)._estimates


@pytest.mark.filterwarnings("ignore:The function gave the same matrix")
def test_an_ldos_that_runs_out_of_its_bins_is_reported():
    """Later matrices push one chosen level far outside, where no state is chosen."""

    def draw(rng):
        levels = np.r_[np.arange(20.0), 100 + np.arange(20.0)]
        matrix = np.diag(levels) + 0.5 * (np.eye(40, k=1) + np.eye(40, k=-1))
        if rng.bit_generator.seed_seq.spawn_key[0] >= EXAMPLES:
            matrix[10, 30] = matrix[30, 10] = 1e4
        return matrix

    first, both = (wbrm.simulate(draw, count, energy_range=(5, 15)) for count in (1, 4))
    assert "outermost bins" not in str(first.warnings) and "outermost bins" in str(both.warnings)
