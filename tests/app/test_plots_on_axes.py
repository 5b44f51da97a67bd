"""Every kind of result draws its own numbers on a user's Matplotlib axes."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import wbrm_core as wbrm
from wbrm_app import plots

MODEL = wbrm.Model(2, 2, 100)
#: Each function's result, and one of its numbers that the first plot must show.
CASES = {
    "plot_ldos": (lambda: wbrm.simulate(MODEL, 2), lambda r: r.ldos.density.max()),
    "plot_eigenfunction": (lambda: wbrm.simulate(MODEL, 2), lambda r: max(r.eigenfunction.density)),
    "plot_sweep": (lambda: wbrm.sweep(1, [1, 5], 2), lambda r: r.points[1].np_mean),
    "plot_quench": (lambda: wbrm.quench(MODEL, [0, 0.1, 1], 2), lambda r: r.survival[1]),
    "plot_level_statistics": (
        lambda: wbrm.level_statistics(MODEL, 2),
        lambda r: r.spacing_density.max(),
    ),
    "plot_long_range": (lambda: wbrm.level_statistics(MODEL, 2), lambda r: r.number_variance[3]),
    "plot_matrix": (lambda: wbrm.analyze(MODEL.sample()), lambda r: r.in_levels.w_f / 2),
    "plot_family": (
        lambda: wbrm.sweep_family(wbrm.builtin("lipkin", particles=8), [1, 2]),
        lambda r: r.points[1].in_levels.w_l,
    ),
    "plot_estimate": (lambda: wbrm.estimate(MODEL.sample(), 50.5), lambda r: r.ldos.density.max()),
}


@pytest.mark.parametrize("name", CASES)
def test_a_result_draws_its_numbers_on_the_axes_given(name):
    make, number = CASES[name]
    result, (ours, other) = make(), Figure().subplots(2)
    assert getattr(plots, name)(result, ax=ours) is ours
    drawn = np.concatenate([line.get_xydata().ravel() for line in ours.lines])
    assert np.isclose(drawn, number(result), rtol=1e-12, atol=0).any()
    assert ours.get_legend() and ours.get_xlabel() and not other.has_data()


def test_a_list_of_axes_picks_among_several_plots_and_keeps_the_users_own_curve():
    quench, axes = wbrm.quench(MODEL, [0, 0.1, 1], 2), Figure().subplots()
    axes.plot([0.1, 1], [1, 2], label="mine")
    plots.plot_quench(quench, ax=[None, None, axes])
    assert axes.get_title().startswith("Spread")
    assert axes.get_legend().get_texts()[0].get_text() == "mine"
    with pytest.raises(wbrm.InputError, match="not Figure"):
        plots.plot_quench(quench, ax=Figure())


def test_a_scan_has_a_curve_for_each_value_of_the_other_parameter():
    grid = {"lam": [2, 0.5], "b": [1, 2, 200], "n": 80}
    table = wbrm.scan(wbrm.level_statistics, wbrm.Model, grid, 2)
    axes = plots.plot_scan(table, "gap_ratio", "lam", ax=Figure().subplots())
    curves = {each.get_label(): each.lines[0].get_xydata().tolist() for each in axes.containers}
    found = table["gap_ratio"]
    assert curves == {f"b={b}": [[0.5, found[b + 2]], [2, found[b - 1]]] for b in (1, 2)}
    assert plots.plot_scan(table, "gap_ratio", ax=Figure().subplots()).get_xlabel() == "b"
    with pytest.raises(wbrm.InputError, match="It has gap_ratio"):
        plots.plot_scan(table, "w_l")


def test_a_pinned_result_is_drawn_beside_the_new_one():
    result, pinned = wbrm.simulate(MODEL, 2), wbrm.simulate(wbrm.Model(1, 2, 100), 2)
    swept = wbrm.sweep(2, [1, 5], 2)
    for plot, shown in (
        (plots.plot_ldos, result),
        (plots.plot_eigenfunction, result),
        (plots.plot_sweep, swept),
    ):
        labels = plot(shown, pinned=pinned, ax=Figure().subplots()).get_legend_handles_labels()[1]
        assert any(label.startswith("Pinned: $b$ = 1") for label in labels)


def test_a_mean_of_estimates_shows_each_curve_and_the_mean_width():
    mean = wbrm.estimate_ensemble(MODEL, 50.5, 2)
    axes = plots.plot_estimate(mean, ax=Figure().subplots())
    assert axes.lines[1].get_ydata() == pytest.approx(mean.estimations[1].ldos.density)
    assert mean.values["w_l"].text in axes.get_legend().get_texts()[0].get_text()
