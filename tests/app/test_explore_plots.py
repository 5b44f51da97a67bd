import holoviews as hv
import numpy as np
import pytest

import wbrm_core as wbrm
from wbrm_app.drawing.export import export
from wbrm_app.plots import plot_eigenfunction, plot_ldos, plot_sweep
from wbrm_app.plots.eigenfunction import CENTRES, SCALES, eigenfunction_chart
from wbrm_app.plots.ldos import ldos_chart
from wbrm_app.plots.sweep import REGIMES, nearest_lam, sweep_chart
from wbrm_core.runs.run import model_run
from wbrm_core.theory.ldos import wigner_curve


@pytest.fixture(scope="module")
def result():
    return wbrm.simulate(wbrm.Model(8, 5, 400), realizations=12)


@pytest.fixture(scope="module")
def sweep():
    return wbrm.sweep(1, [0.5, 1, 1.5, 2, 3, 5, 10, 30], realizations=5)


def layer(chart, name):
    return next(layer for layer in chart.layers if layer.name == name)


def test_the_shading_is_the_region_with_b_levels_on_each_side(result):
    chart = eigenfunction_chart(result)
    region, shoulders = layer(chart, "NPT region"), layer(chart, "shoulders")
    assert np.subtract(region.right, region.left) == pytest.approx([result.np_mean])
    assert np.subtract(shoulders.right, shoulders.left) == pytest.approx([8, 8])
    assert (shoulders.right[0], shoulders.left[1]) == (region.left[0], region.right[0])
    assert chart.y.limits[1] / chart.y.limits[0] > 1e20


def test_each_width_bar_ends_on_its_curve(result):
    for chart, name in (eigenfunction_chart(result), "w_F"), (ldos_chart(result), "w_L"):
        curve, bar = layer(chart, chart.name), layer(chart, name)
        assert np.interp(bar.x, curve.x, curve.y) == pytest.approx(bar.y, rel=0.1)


def test_the_prediction_follows_the_chosen_eta_and_says_how_far_off_it_is(result):
    prediction = layer(ldos_chart(result, eta=3), "N_p + 2ηb")
    assert np.ptp(prediction.at) == pytest.approx(result.np_mean + 48)
    assert f"{1 - result.w_l / (result.np_mean + 48):.0%} narrower" in prediction.label


@pytest.mark.parametrize("lam", [0.05, 0.3, 0.9, 1, 5])
def test_wigners_equation_is_drawn_as_the_simulation_bins_it(lam):
    def errors(lam_of_theory):
        theory = np.interp(ldos.epsilon, *wigner_curve(8, lam_of_theory), left=0, right=0)
        return (theory - ldos.density) * ldos.bin_widths

    def distance(lam_of_theory):
        levels = np.rint(ldos.epsilon - ldos.epsilon[0]).astype(int)
        return np.abs(np.bincount(levels, errors(lam_of_theory))).sum()

    ldos = wbrm.simulate(wbrm.Model(8, lam, 300), realizations=12).ldos
    assert distance(lam) < 0.1 < distance(2 * lam + 0.2)
    # Within one level spacing it is rough, since it leaves out how the shifts scatter.
    assert np.abs(errors(lam)).sum() < np.abs(errors(1.5 * lam)).sum() / 2


def test_the_limiting_laws_have_their_widths(result):
    chart = ldos_chart(result, breit_wigner=True, semicircle=True)
    arc = layer(chart, "semicircle")
    assert (arc.x.max(), np.trapezoid(arc.y, arc.x)) == pytest.approx((40, 1), rel=1e-3)
    assert layer(chart, "Breit–Wigner").y.max() == pytest.approx(1 / (np.pi**2 * 25))


def test_a_law_is_solid_in_its_range_and_dashed_beyond(sweep):
    chart = sweep_chart(sweep)
    for name, low, high in ("erfc fit", 0.5, 2), ("λ√lnλ fit", 5, 30):
        inside, beyond = layer(chart, name), layer(chart, f"{name}, extrapolated")
        assert (inside.dash, inside.x.min(), inside.x.max()) == ("solid", low, high)
        drawn = beyond.x[np.isfinite(beyond.y)]
        assert beyond.dash == "dashed" and drawn.size and not ((drawn > low) & (drawn < high)).any()


def test_a_click_means_the_point_that_looks_nearest(sweep):
    assert nearest_lam(sweep, 18, "all") == 30
    assert nearest_lam(sweep, 18, "strong") == 10
    assert nearest_lam(sweep, -0.1, "weak") == 0.5


def first_piece(model):
    job = model_run(model, 1)
    job.absorb(next(job.tasks())())
    return job.result()


def test_any_result_fills_the_blank_chart_so_that_the_zoom_stays(result, sweep):
    unusual = [wbrm.simulate(wbrm.Model(*case), 1) for case in ((1, 0, 20), (19, 100, 20))]
    for run in result, first_piece(wbrm.Model(100, 3, 2000)), *unusual:
        pairs = [
            (eigenfunction_chart(None, scale), eigenfunction_chart(run, scale, centre, result))
            for scale in SCALES
            for centre in CENTRES
        ]
        pairs.append((ldos_chart(None), ldos_chart(run, 0, wigner_curve(2, 0), True, True, run)))
        pairs += [(sweep_chart(None, r, 5), sweep_chart(sweep, r, 0, run)) for r in REGIMES]
        for blank, filled in pairs:
            assert [each.name for each in blank.layers] == [each.name for each in filled.layers]
            assert np.isfinite([filled.x.limits, filled.y.limits]).all()
            assert not any("nan" in (part.label or "") for part in filled.layers)


def test_a_chart_without_a_result_still_prints():
    for chart in eigenfunction_chart(None), ldos_chart(None), sweep_chart(None, lam=5):
        assert export(chart, "pdf").startswith(b"%PDF")


def test_the_notebook_plots_render_and_name_a_mistake(result, sweep):
    plots = plot_eigenfunction(result), plot_ldos(result, wigner=True), plot_sweep(sweep)
    for plot in plots:
        assert len(hv.render(plot, backend="bokeh").legend.items) >= 4
    with pytest.raises(wbrm.InputError, match="one of log, linear"):
        plot_eigenfunction(result, scale="lin")
    with pytest.raises(wbrm.InputError, match=r"result of sweep\(\)"):
        plot_sweep(result)


def test_the_names_of_narrow_regions_do_not_overlap():
    chart = eigenfunction_chart(wbrm.simulate(wbrm.Model(1, 100, 20), 1), "log", "energy")
    names = layer(chart, "names of the shoulders")
    assert min(np.abs(names.x)) > 0.06 * chart.x.limits[1]


def test_the_prediction_is_drawn_before_any_point_and_only_where_it_applies():
    def curve(**options):
        chart = sweep_chart(None, lam=5, model=wbrm.Model(8, 5, 500, **options))
        return next(layer for layer in chart.layers if layer.name == "mean field")

    assert np.interp(5, curve().x, curve().y) == pytest.approx(56.4, rel=0.005)
    assert 8 < curve().y.min() < 12 and curve().x.max() > 100
    assert curve(fill=0.25).y.max() == pytest.approx(curve().y.max() / 2, rel=0.05)
    assert not len(curve(levels="poisson").x)
