"""What each shipped lesson says in words, computed at that step's own settings."""

import math
from functools import cache

import numpy as np
import pytest

from wbrm_app.lessons.library import load_library
from wbrm_core import Model, level_statistics, mean_field_np, quench, simulate
from wbrm_core.jobs.job import complete
from wbrm_core.one_matrix.one_state.expansion import expand
from wbrm_core.one_matrix.one_state.realization import Realization
from wbrm_core.one_matrix.one_state.scan import scan_coupling
from wbrm_core.one_matrix.one_state.state import eliminate, eliminated, examine
from wbrm_core.runs.dynamics.quench import times_for
from wbrm_core.theory.ldos import breit_wigner, semicircle

LIBRARY = load_library()


def step(name, number):
    return LIBRARY.lessons[name].steps[number - 1]


def model_of(controls):
    return Model(controls["b"], controls["lam"], controls["n"])


@cache
def run(name, number, pinned=False):
    controls = step(name, number).controls | (step(name, number).compare if pinned else {})
    return simulate(model_of(controls), 8, controls["seed"])


def state(name, number, offset=0):
    controls = step(name, number).controls
    realization = Realization(model_of(controls), controls["seed"])
    return realization, examine(realization, (controls["state"] or realization.n // 2) + offset)


def series(number):
    controls = step("perturbation", number).controls
    realization, detail = state("perturbation", number)
    region = detail.region
    window = detail.fit(region.p1 + controls["dp1"], region.p2 + controls["dp2"])
    return expand(realization, detail, window)


def distance(curve, density):
    return np.trapezoid(np.abs(curve.density - density), curve.epsilon)


def test_six_lessons_ship_and_each_asks_before_the_plot_answers():
    assert not LIBRARY.mistakes
    names = ["matrix", "perturbation", "ldos", "two-laws", "localization", "dynamics"]
    assert list(LIBRARY.lessons) == names
    for lesson in LIBRARY.lessons.values():
        (index,) = (index for index, step in enumerate(lesson.steps) if step.question)
        answer = lesson.steps[index + 1].controls
        assert all(earlier.controls != answer for earlier in lesson.steps[: index + 1])
        assert all(step.targets for step in lesson.steps)
        averaged = [step for step in lesson.steps if step.controls["tab"] != "state"]
        assert all(model_of(step.controls).has_bulk for step in averaged)


def test_a_spike_grows_tails_and_levels_repel():
    assert state("matrix", 2)[1].loc_length == 1
    realization, detail = state("matrix", 4)
    distances, weights = np.abs(detail.levels - detail.state), detail.amplitudes**2
    near, far = weights[distances > 2 * realization.b].max(), weights[distances > 25].max()
    assert 1e-20 < far < 1e-4 * near
    scan = complete(scan_coupling(state("matrix", 5)[0], detail.state))
    assert np.diff([frame.energies for frame in scan.frames]).min() > 0.05


def test_the_series_converges_blows_up_above_and_is_faster_when_wider():
    on_region, narrower, wider = series(3), series(5), series(6)
    assert wider.radius < on_region.radius < 0.9
    assert on_region.errors[-1] < 1e-10
    assert narrower.radius > 1.5
    assert np.sum(np.abs(narrower.eigenvalues) > 1) > 1
    realization, detail = state("perturbation", 7)
    assert narrower.weights[-1].argmax() + detail.shown.p1 >= detail.region.p2
    runs = eliminate(realization, detail)
    assert all(run.stop for run in runs)
    assert eliminated(detail, runs) == detail.region


def test_the_ldos_goes_from_lorentzian_to_semicircle():
    weak, strong = run("ldos", 1), run("ldos", 3)
    assert strong.model.lam == 8 * weak.model.lam
    assert weak.w_l == pytest.approx(2 * math.pi * weak.model.lam**2, rel=0.15)
    assert strong.w_l < 0.6 * 64 * weak.w_l
    for result, lorentzian in (weak, True), (strong, False):
        model, epsilon = result.model, result.ldos.epsilon
        laws = breit_wigner(model.lam, epsilon), semicircle(model.b, model.lam, epsilon)
        worse, better = (distance(result.ldos, law) for law in (laws[::-1] if lorentzian else laws))
        assert better < 0.2 < 0.4 < worse


def test_the_estimate_holds_and_then_fails():
    assert run("ldos", 5).w_l == pytest.approx(run("ldos", 5).predicted_width(), rel=0.06)
    assert run("ldos", 6).w_l < 0.5 * run("ldos", 6).predicted_width()


def test_the_region_stays_shut_and_then_outgrows_lambda():
    assert run("two-laws", 1).np_mean < 1.02
    assert 12 < run("two-laws", 4).np_mean / run("two-laws", 4, pinned=True).np_mean < 20
    assert 1 < mean_field_np(20, 10) / run("two-laws", 6).np_mean < 1.07


def test_states_are_trapped_in_a_narrow_band_and_fill_the_shell_in_a_wide_one():
    states = [state("localization", 3, offset)[1] for offset in range(20)]
    assert states[0].loc_length < states[0].region.width / 10
    centroids = [detail.levels @ detail.amplitudes**2 for detail in states]
    assert np.ptp(centroids) > run("localization", 1).model.shell_radius

    narrow, wide = run("localization", 4), run("localization", 6)
    assert narrow.centred.density.max() > 5 * narrow.eigenfunction.density.max()
    assert wide.centred.density.max() < 1.3 * wide.eigenfunction.density.max()
    assert wide.loc_length == pytest.approx(math.pi**2 * wide.model.shell_radius / 16, rel=0.1)

    after, before = run("localization", 5), run("localization", 5, pinned=True)
    assert after.w_l / before.w_l == pytest.approx(2, rel=0.1)
    assert after.loc_length == pytest.approx(before.loc_length, rel=0.1)


@cache
def quenched(number):
    model = model_of(step("dynamics", number).controls)
    return quench(model, times_for(model)[::2], 3)


def test_the_width_of_the_ldos_sets_the_decay():
    weak, strong = quenched(2), quenched(3)
    assert (weak.model, strong.model) == (run("ldos", 1).model, run("ldos", 5).model)
    assert weak.decay_time * run("ldos", 1).w_l == pytest.approx(1, abs=0.25)
    assert weak.decay_time * run("ldos", 1).predicted_width() > 5
    falling = (weak.times > 0.1) & (weak.times < 0.25)
    slope = np.polyfit(weak.times[falling], np.log(weak.survival[falling]), 1)[0]
    assert -slope == pytest.approx(2 * math.pi, rel=0.15)
    assert strong.decay_time * run("ldos", 5).predicted_width() == pytest.approx(3.3, rel=0.05)
    early = strong.times < strong.decay_time
    assert strong.survival[early] == pytest.approx(strong.smooth[early], abs=0.04)
    assert strong.plateau * run("ldos", 5).loc_length == pytest.approx(1, abs=0.2)


def test_the_packet_starts_within_the_band_and_stops_near_the_shoulders():
    q, reach = quenched(4), run("ldos", 5).predicted_width() / 2
    assert q.packet[0, np.abs(q.packet_offsets) > q.model.b].sum() < 1e-4
    assert q.spread[:5] == pytest.approx(q.speed * q.times[:5], rel=0.01)
    assert q.spread[-10:] == pytest.approx(q.saturation, rel=0.05)
    assert 0.8 < q.packet[-10:, np.abs(q.packet_offsets) <= reach].sum(axis=1).mean() < 0.95


def test_the_spectrum_goes_from_the_ladder_through_chaos_to_localization():
    ladder, chaotic, localized = (
        level_statistics(model_of(step("dynamics", number).controls), 12) for number in (5, 6, 7)
    )
    assert ladder.gap_ratio > 0.8
    assert chaotic.gap_ratio == pytest.approx(0.5307, abs=0.015)
    assert localized.gap_ratio == pytest.approx(0.3863, abs=0.04)
    assert localized.spacing_density[0] > 4 * chaotic.spacing_density[0]
    assert quenched(8).model == localized.model
    assert quenched(8).saturation < 0.25 * math.sqrt(2) * quenched(8).sigma
