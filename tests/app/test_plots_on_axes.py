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
