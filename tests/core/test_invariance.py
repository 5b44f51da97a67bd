"""What must not move the answer: a shift, a gap, a far level, the first matrix, and the costs."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg
from scipy.stats import ortho_group

import wbrm_core as wbrm
from tests.matrices import band_matrix
from wbrm_core.cautions import codes
from wbrm_core.runs import costs, prepared, schedule
from wbrm_core.runs.dynamics import blocks
from wbrm_core.states import solver
from wbrm_core.sweeps import points

WIDTHS = ("np_mean", "w_l", "w_f", "w_90")
few = settings(max_examples=6, deadline=None, derandomize=True)
seeds = st.integers(0, 10**6)


def widths(result, names=WIDTHS):
    return [
        getattr(scale, name) for scale in (result.in_levels, result.in_energy) for name in names
    ]


def ladder(seed, lam=2.0, n=120, gap=0.0):
    k = np.arange(float(n))
    return band_matrix(k + gap * (k > n / 2), 3, lam, np.random.default_rng(seed))


@few
@given(seeds, st.sampled_from([30, 1e4, 1e7]), st.sampled_from([None, (0.4, 0.6), (0, 0.3)]))
def test_a_shift_of_each_realization_changes_nothing(seed, size, share):
    def draw(rng, size):
        return ladder(rng.integers(10**6), n=50) + size * rng.normal() * np.eye(50)

    still, shifted = (
        wbrm.simulate(lambda rng, by=by: draw(rng, by), 4, seed, share=share) for by in (0, size)
    )
    assert widths(shifted) == pytest.approx(widths(still), rel=1e-6)
    assert shifted.loc_length_err == pytest.approx(still.loc_length_err, rel=1e-4)
    assert codes(shifted.warnings) == codes(still.warnings)
    assert shifted.energy_range[0] < shifted.energy_range[1]


def test_a_share_of_a_long_moving_spectrum_takes_the_states_of_the_dense_answer(monkeypatch):
    monkeypatch.setattr(prepared, "TASK_SECONDS", 0.002)

    def draw(rng):
        return rng.uniform(1, 2) * ladder(rng.integers(99), n=500) + 1e3 * rng.normal() * np.eye(
            500
        )

    result = wbrm.simulate(draw, 2, share=(0.1, 0.29), regions="none")
    assert len(result._plan.schedule.pieces) > 2
    vectors = [linalg.eigh(result._ensemble.sample(0, i).to_dense())[1] for i in range(2)]
    expected = np.mean(1 / (np.array(vectors)[:, :, 50:145] ** 4).sum(axis=1))
    assert result.loc_length == pytest.approx(expected, rel=1e-9)


def test_an_open_end_reaches_to_that_of_each_spectrum():
    def draw(rng):
        return np.diag(np.arange(10.0) - rng.integers(1, 50))

    for low in None, -np.inf:
        result = wbrm.simulate(draw, 8, energy_range=(low, 100))
        assert result._groups["states"].sum() == 80 and np.isfinite(result.energy_range).all()


def test_two_seeds_of_a_disordered_model_agree():
    def draw(rng):
        return wbrm.builtin(
            "bose-hubbard", sites=4, bosons=6, field=3, seed=rng.integers(2**31)
        ).at(1)

    first, second = (wbrm.simulate(draw, 100, seed, regions="none") for seed in (0, 1))
    for ours, theirs in (first.in_levels, second.in_levels), (first.in_energy, second.in_energy):
        assert abs(ours.w_l - theirs.w_l) < 3 * np.hypot(ours.w_l_err, theirs.w_l_err)
        assert ours.w_l_err < 0.08 * ours.w_l


@pytest.mark.slow
def test_the_error_of_a_ragged_ldos_is_its_scatter_between_seeds_and_is_steady():
    def draw(rng):
        fields = {"field": 3, "seed": rng.integers(2**31)}
        return wbrm.builtin("bose-hubbard", sites=4, bosons=6, **fields).at(1)

    results = [wbrm.simulate(draw, 64, seed, regions="none") for seed in range(40)]
    for scale in "in_levels", "in_energy":
        found = [getattr(result, scale) for result in results]
        values, errors = np.array([(each.w_l, each.w_l_err) for each in found]).T
        assert errors.mean() == pytest.approx(values.std(ddof=1), rel=0.3)
        assert errors.std() < 0.3 * errors.mean()  # the plain jackknife's is half of its mean


@pytest.mark.parametrize("factor", [1e-3, 300])
def test_an_odd_first_matrix_sets_no_bin(factor):
    def draw(rng, odd):
        is_first = rng.bit_generator.seed_seq.spawn_key[0] == 0
        return ladder(rng.integers(10**6), n=60) * (odd if is_first else 1)

    usual, odd = (
        wbrm.simulate(lambda rng, by=by: draw(rng, by), 12, regions="none") for by in (1, factor)
    )
    assert odd.in_energy.ldos.bin_widths[0] == pytest.approx(1)
    assert odd.in_levels.w_l == pytest.approx(usual.in_levels.w_l, rel=1e-4)


@few
@given(seeds, st.sampled_from([0.3, 2.0]))
def test_the_size_of_a_gap_changes_no_width(seed, lam):
    small, *large = (wbrm.analyze(ladder(seed, lam, gap=gap)) for gap in (1e4, 1e5, 1e7))
    for analysis in large:
        assert widths(analysis) == pytest.approx(widths(small), rel=0.02)
        assert analysis.in_energy.np_mean == pytest.approx(analysis.in_levels.np_mean)
        assert analysis.in_energy.w_l == pytest.approx(analysis.in_levels.w_l, rel=1e-6)
        assert analysis.in_energy.shoulder <= 3


@pytest.mark.parametrize("gap", [1e4, 1e5, 1e7])
def test_a_ladder_with_a_gap_has_the_width_of_a_plain_histogram(gap):
    v = np.triu(np.tril(np.random.default_rng(0).normal(size=(120, 120)), 3), 1)
    k = np.arange(120.0)
    analysis = wbrm.analyze(np.diag(k + gap * (k > 60)) + 2 * (v + v.T))
    assert analysis.in_energy.w_l == pytest.approx(14.6, rel=0.03)
    assert "far_gap" in codes(analysis.warnings)


def test_a_far_gap_in_a_window_is_one_spacing_for_a_quick_sample_and_an_estimate():
    matrix = ladder(0, gap=1e6)
    quick, guess = wbrm.analyze(matrix, regions="quick"), wbrm.estimate(matrix, 61.5)
    assert quick.in_energy.np_mean == pytest.approx(quick.in_levels.np_mean)
    assert quick.in_energy.np_err == pytest.approx(quick.in_levels.np_err)
    assert guess.region.p1 <= 61 < guess.region.p2 and "far_gap" in codes(guess.warnings)
    assert guess.in_energy.np_width == pytest.approx(guess.region.width)


def test_gaps_that_grow_steadily_count_in_full():
    analysis = wbrm.analyze(band_matrix(2.0 ** np.arange(30), 3, 0.3, np.random.default_rng(0)))
    assert "far_gap" not in codes(analysis.warnings)
    expected = analysis.np_energies[analysis.averaged].mean()
    assert analysis.in_energy.np_mean == pytest.approx(expected)


@pytest.mark.parametrize("scale", [1e-250, 1e250])
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_an_extreme_unit_of_energy_changes_nothing(scale):
    plain, scaled = (
        wbrm.simulate(lambda rng, by=by: by * ladder(rng.integers(99), n=40), 3)
        for by in (1, scale)
    )
    assert widths(scaled) / np.repeat([1, scale], 4) == pytest.approx(widths(plain))
    plain, scaled = (wbrm.Hamiltonian(by * ladder(0)) for by in (1, scale))
    assert scaled.spreads / scale == pytest.approx(plain.spreads)


@few
@given(seeds, st.sampled_from([np.float64, np.float32]))
def test_a_share_takes_a_degenerate_multiplet_whole(seed, kind):
    turn = ortho_group.rvs(20, random_state=seed)
    matrix = (turn * np.arange(5.0).repeat(4) @ turn.T).astype(kind)
    assert wbrm.analyze(matrix, regions="none").averaged == slice(4, 16)
    assert wbrm.simulate(matrix, regions="none")._groups["states"].sum() == 12


@few
@given(seeds, st.sampled_from([1e3, 1e6, -1e6]), st.sampled_from([0.2, 1.0]))
def test_a_far_level_that_is_hardly_coupled_changes_no_width(seed, far, lam):
    matrix = wbrm.builtin("xxz", sites=6, field=2, seed=seed).at(lam).to_dense()
    larger = linalg.block_diag(matrix, far)
    end = 19 if far > 0 else 0
    larger[end, 20] = larger[20, end] = 1e-3
    before = wbrm.analyze(matrix)
    low, high = before.energy_range
    after = wbrm.analyze(larger, (low - 1e-6, high + 1e-6))
    names = "w_l", "w_f", "w_90"
    assert widths(after, names) == pytest.approx(widths(before, names), rel=1e-4)
    if "far_gap" not in codes(after.warnings):
        expected = before.in_energy.predicted_width()
        assert after.in_energy.predicted_width() == pytest.approx(expected, rel=1e-6)


@few
@given(seeds, st.sampled_from([0.1, 0.8, 5, 100, 1e4]))
def test_on_a_unit_ladder_levels_and_energy_agree(seed, lam):
    analysis = wbrm.analyze(wbrm.Model(8, lam, 60).sample(seed))
    assert widths(analysis)[:4] == pytest.approx(widths(analysis)[4:], rel=1e-9)


def test_they_agree_in_a_shell_that_is_wider_than_the_matrix():
    analysis = wbrm.analyze(wbrm.Model(8, 100, 200).sample(0, 0), regions="none")
    assert analysis.in_levels.w_l == pytest.approx(analysis.in_energy.w_l, rel=1e-9)
    assert analysis.in_levels.w_l == pytest.approx(1138, rel=0.03)


@few
@given(seeds, st.sampled_from([None, (0.1, 0.4)]), st.sampled_from([0.3, 1.0]))
@pytest.mark.filterwarnings("ignore:The function gave the same matrix")
def test_analyze_and_simulate_agree(seed, share, lam):
    h = wbrm.builtin("bose-hubbard", sites=3, bosons=6, field=3, seed=seed).at(lam)
    analysis = wbrm.analyze(h, share=share)
    for result in wbrm.simulate(h, share=share), wbrm.simulate(lambda _: h, 2, share=share):
        assert result.energy_range == analysis.energy_range
        assert result.np_mean == pytest.approx(analysis.in_levels.np_mean)
        assert result.band_profile.variance == pytest.approx(analysis.band_profile.variance)
    assert widths(wbrm.simulate(h, share=share)) == pytest.approx(widths(analysis), rel=1e-9)


def test_side_peaks_are_reported_with_the_ninety_percent_width_first():
    matrix = wbrm.Model(6, 1, 300).sample().to_dense()
    assert "several_peaks" not in codes(wbrm.analyze(matrix, regions="none").warnings)
    lower = np.flatnonzero(np.arange(300) // 30 % 2 == 0)
    matrix[lower, lower + 30] = matrix[lower + 30, lower] = 14
    for energy in 135.5, 150.5:  # among the lower partners alone, and between the two kinds
        assert "several_peaks" in codes(wbrm.estimate(matrix, energy).warnings)
    for result in wbrm.analyze(matrix, regions="none"), wbrm.simulate(matrix, regions="none"):
        first = result.warnings[0]
        assert first.code == "several_peaks" and f"{result.in_energy.w_90:.3g}" in first[:20]
        assert result.overview(by_key=True)[0].rows[0][0] == "w_90"
        assert result.in_energy.w_90 == pytest.approx(68, rel=0.03)


@pytest.mark.parametrize("factor", [1e-3, 1e3])
def test_the_costs_change_the_tasks_and_no_number(factor, monkeypatch):
    def draw(rng):
        return wbrm.builtin("xxz", sites=6, seed=rng.integers(99))

    def numbers():
        schedule.schedule_model.cache_clear()
        points.sampling.cache_clear()
        results = [
            wbrm.simulate(wbrm.Model(3, 4, 300), 2),
            wbrm.simulate(lambda rng: ladder(rng.integers(99), n=300), 2, regions="quick"),
            wbrm.sweep(3, [1, 10], 2),
            wbrm.quench(wbrm.Model(2, 1, 400), [0.1, 1], 1),
            wbrm.level_statistics(wbrm.Model(2, 1, 700), 1),
            wbrm.analyze(ladder(0, n=300), regions="quick"),
            wbrm.analyze(draw(np.random.default_rng(0)).at(1), regions="auto"),
            wbrm.estimate(ladder(0, n=300), 150.5),
            wbrm.sweep_family(draw, [1], realizations=2),
        ]
        records = [each for result in results for each in getattr(result, "points", [result])]
        values = [each.value for record in records for each in record.values.values()]
        proved = [getattr(record, "proved", None) for record in records]
        return values, proved, [result._plan.schedule for result in results[:2]]

    def scaled(function):
        return lambda *arguments: factor * function(*arguments)

    values, proved, schedules = numbers()
    for module in blocks, costs, prepared, schedule, points, solver:
        for name, cost in list(vars(module).items()):
            if name.endswith("_seconds") and not (module is solver and name == "dense_seconds"):
                monkeypatch.setattr(module, name, scaled(cost))
    monkeypatch.setattr(prepared, "exact_effort", scaled(prepared.exact_effort))
    new_values, new_proved, new_schedules = numbers()
    schedule.schedule_model.cache_clear()
    assert all(ours != theirs for ours, theirs in zip(schedules, new_schedules, strict=True))
    assert new_proved == proved and new_values == pytest.approx(values, rel=1e-8, nan_ok=True)
