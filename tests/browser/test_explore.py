"""The main page, as a physicist uses it."""

import json
import re
import subprocess

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.servers import WBRM, wait_for

QUICK = "b=2&lam=3&n=200&realizations=3"
CHARTS = ("eigenfunction", "ldos", "sweep")

#: Where a point of a chart is on the screen.
PLACE_OF = """([chart, x, y]) => {
  const view = Bokeh.index.find_one(figureOf(chart)), box = view.el.getBoundingClientRect()
  return [box.x + view.frame.x_scale.compute(x), box.y + view.frame.y_scale.compute(y)]
}"""
X_RANGE = "(chart) => [figureOf(chart).x_range.start, figureOf(chart).x_range.end]"


def number(dashboard, name):
    return dashboard.page.locator(f".number-{name} .estimate")


def test_it_opens_computing_the_default_case_with_all_plots_in_view(visit):
    dashboard = visit()
    assert dashboard.query == {"b": "8", "lam": "5", "n": "500", "realizations": "100", "seed": "0"}
    assert np.nanmin(dashboard.data("eigenfunction", "eigenfunction")) < 1e-22
    assert dashboard.data("sweep", "simulation").size
    for chart in CHARTS:
        expect(dashboard.page.locator(f".chart-{chart} .card")).to_be_in_viewport(ratio=1)
        assert dashboard.page.locator(f".chart-{chart} .plot").bounding_box()["height"] > 180


def test_each_slider_changes_the_plotted_data(visit):
    dashboard = visit(QUICK)
    dashboard.wait_for_run()
    for setting, value in ("b", 3), ("lam", 3.1), ("n", 225), ("realizations", 4):
        before = [dashboard.data(chart, chart) for chart in CHARTS[:2]]
        dashboard.page.locator(f".control-{setting} [type=range]").press("ArrowRight")
        dashboard.wait_for_setting(setting, value)
        dashboard.wait_for_run()
        for chart, old in zip(CHARTS, before, strict=False):
            assert not np.array_equal(dashboard.data(chart, chart), old, equal_nan=True), setting


def test_a_late_answer_does_not_move_the_slider_back(visit):
    dashboard = visit(QUICK)
    dashboard.page.locator(".control-lam [type=range]").focus()
    for _ in range(20):
        dashboard.page.keyboard.press("ArrowRight", delay=15)
    dashboard.wait_for_setting("lam", 5)
    dashboard.wait_for_run()
    expect(dashboard.page.get_by_label("Coupling λ", exact=True)).to_have_value("5")


def test_the_numbers_equal_those_of_the_command(visit):
    dashboard = visit("b=4&lam=3.5&n=300&realizations=5&seed=7&eta=0.5")
    dashboard.enter("realizations", 9)
    dashboard.wait_for_setting("realizations", 9)
    sliders = dashboard.page.locator(".panel input[type=range]:visible")
    expect(sliders).to_have_count(4)
    dashboard.page.get_by_text("Wider ensemble").click()
    dashboard.button("Unitary").click()
    dashboard.enter("fill", 0.8)
    dashboard.wait_for_setting("fill", 0.8)
    expect(dashboard.page.locator(".wider summary")).to_contain_text("2 changed")
    dashboard.wait_for_run()
    flags = "run --b 4 --lam 3.5 --n 300 --realizations 9 --seed 7 --workers 1 --json"
    flags += " --symmetry unitary --fill 0.8"
    printed = json.loads(subprocess.check_output([*WBRM, *flags.split()]))
    printed |= {"predicted": printed["np_mean"] + 4, "predicted_err": printed["np_err"]}
    printed["np_mean_err"] = printed["np_err"]
    for name in "np_mean", "w_l", "predicted", "eta", "loc_length":
        value, error = number(dashboard, name).inner_text().replace("−", "-").split(" ± ")
        decimals = len(value.partition(".")[2])
        assert value == f"{printed[name]:.{decimals}f}"
        assert error == f"{printed[f'{name}_err']:.{decimals}f}"
    assert np.ptp(dashboard.data("ldos", "w_L", "x")) == printed["w_l"]
    assert np.ptp(dashboard.data("ldos", "N_p + 2ηb", "x")) == printed["predicted"]


def test_bad_settings_get_a_message_and_the_page_goes_on(visit):
    markup = "<img src=x onerror=alert(1)>"
    dashboard = visit(f"n=1e9&lam=nan&b=-1&seed={markup}&realizations=2&tab=nowhere&pin=1,2")
    expect(dashboard.messages).to_have_count(6)
    expect(dashboard.messages.filter(has_text=markup)).to_have_count(1)
    dashboard.wait_for_run()
    assert dashboard.query == {"b": "8", "lam": "5", "n": "500", "realizations": "2", "seed": "0"}

    dashboard.enter("lam", "five")
    expect(dashboard.messages.filter(has_text="'five'")).to_be_visible()
    expect(dashboard.page.get_by_label("Coupling λ", exact=True)).to_have_value("5")
    dashboard.enter("n", 20)
    dashboard.enter("b", 20)
    expect(dashboard.messages.filter(has_text="must be less than N")).to_be_visible()
    dashboard.wait_for_run()
    assert (dashboard.query["b"], dashboard.query["n"]) == ("8", "20")


def test_the_extremes_work_and_a_small_matrix_is_offered_the_size_it_needs(visit):
    dashboard = visit("b=2&lam=0&n=100&realizations=1&wigner=1&semicircle=1&breit_wigner=1")
    dashboard.wait_for_run()
    expect(number(dashboard, "loc_length")).to_have_text("1")
    dashboard.enter("lam", 10)
    expect(dashboard.page.locator(".warnings")).to_contain_text("too small")
    dashboard.button("Use N = 180").click()
    dashboard.wait_for_setting("n", 180)
    dashboard.wait_for_run()
    expect(dashboard.page.locator(".warnings")).not_to_contain_text("too small")


def test_updates_keep_the_zoom_until_it_is_reset(visit):
    dashboard = visit(QUICK)
    page = dashboard.page
    dashboard.wait_for_run()
    wait_for(lambda: page.evaluate(X_RANGE, "ldos")[0] < -10)

    def zoom():
        page.mouse.move(*page.evaluate(PLACE_OF, ["ldos", -5, 0.01]))
        page.mouse.down()
        page.mouse.move(*page.evaluate(PLACE_OF, ["ldos", 5, 0.04]), steps=4)
        page.mouse.up()
        expect(page.locator(".chart-ldos .reset.needed")).to_be_visible()

    zoom()
    zoomed = page.evaluate(X_RANGE, "ldos")
    assert zoomed == pytest.approx([-5, 5], abs=1)
    for setting, value in ("realizations", 6), ("lam", 6):
        dashboard.enter(setting, value)
        dashboard.wait_for_setting(setting, value)
        dashboard.wait_for_run()
    dashboard.button("Dark").click()
    expect(page.locator("html.dark")).to_be_attached()
    assert page.evaluate(X_RANGE, "ldos") == zoomed
    page.locator(".chart-ldos .reset").click()
    wait_for(lambda: page.evaluate(X_RANGE, "ldos")[0] < -25)
    zoom()
    page.locator(".actions .reset").click()
    wait_for(lambda: page.evaluate(X_RANGE, "ldos")[0] < -25)


def test_only_a_run_of_one_realization_warns_that_it_has_no_errors(visit):
    dashboard = visit("b=8&lam=5&n=500&realizations=1")
    line = dashboard.page.locator("#explore .warnings")
    expect(line).to_contain_text("two realizations")
    dashboard.enter("realizations", 40)
    dashboard.wait_for_setting("realizations", 40)
    dashboard.wait_for_run()
    expect(line).to_be_hidden()
    watch = "(line) => new MutationObserver(() => (window.shown ||= !line.hidden))"
    line.evaluate(f"{watch}.observe(line, {{attributes: true}})")
    dashboard.enter("lam", 4.321)
    dashboard.wait_for_setting("lam", 4.321)
    dashboard.wait_for_run()
    assert not dashboard.page.evaluate("window.shown")


def test_a_click_on_the_sweep_sets_lambda_and_leaves_the_sweep_alone(visit):
    dashboard = visit(QUICK)
    page = dashboard.page
    dashboard.wait_until_done()
    lams, widths = (dashboard.data("sweep", "simulation", column) for column in "xy")
    expect(page.locator(".chart-sweep .legend")).to_contain_text("/dof")
    page.evaluate("() => { window.before = columnsOf('sweep', 'simulation') }")
    wait_for(lambda: page.evaluate("figureOf('sweep').y_range.end") > widths.max())
    place = page.evaluate(PLACE_OF, ["sweep", 10, widths[lams == 10][0]])
    page.mouse.move(*place)
    expect(page.locator(".bk-tooltip-content")).to_contain_text("simulation")
    page.mouse.click(*place)
    dashboard.wait_for_setting("lam", 10)
    dashboard.wait_for_run()
    assert dashboard.data("sweep", "current λ", "x") == [10]
    assert page.evaluate("window.before === columnsOf('sweep', 'simulation')")


def test_a_link_reproduces_the_view(visit, new_page):
    dashboard = visit(QUICK)
    pressed = ("Linear", "Centroid", "Wigner's equation", "Semicircle", "Weak", "Dark")
    for name in pressed:
        dashboard.button(name).click()
        expect(dashboard.button(name)).to_have_attribute("aria-pressed", "true")
    dashboard.enter("seed", 2**62 + 1)
    dashboard.wait_for_setting("seed", 2**62 + 1)
    dashboard.wait_for_run()
    other = visit(dashboard.page.evaluate("location.search.slice(1)"), new_page())
    other.wait_for_run()
    for name in pressed:
        expect(other.button(name)).to_have_attribute("aria-pressed", "true")
    for layer in ("eigenfunction",) * 2, ("ldos", "Wigner's equation"), ("ldos", "semicircle"):
        np.testing.assert_array_equal(other.data(*layer), dashboard.data(*layer))
    assert other.page.evaluate("figureOf('ldos').background_fill_color") == "#1a212b"

    other.button("Reset").click()
    other.wait_for_setting("b", 8)
    assert set(other.query) == {"b", "lam", "n", "realizations", "seed", "dark"}


def test_the_slowest_case_shows_something_and_stops_on_request(visit, server):
    dashboard = visit("b=100&lam=3&n=2000&realizations=1000")
    page = dashboard.page
    density = dashboard.data("ldos", "ldos")
    step = np.diff(dashboard.data("ldos", "ldos", "x"))[0]
    assert density.sum() * step == pytest.approx(1)
    expect(page.locator(".progress .time")).to_contain_text("left")
    dashboard.button("Stop").click()
    expect(page.locator(".progress .time")).to_have_text("Stopped")
    wait_for(lambda: server.health()["jobs"] == 0)
    dashboard.button("Continue").click()
    wait_for(lambda: server.health()["jobs"] > 0)
    page.get_by_role("button", name="Tridiagonal").click()
    dashboard.wait_for_setting("b", 1)
    expect(number(dashboard, "np_mean")).to_have_text(re.compile(r"^3\d\."))


def test_a_tablet_needs_no_sideways_scrolling_and_takes_taps(visit, new_page):
    page = new_page(viewport={"width": 768, "height": 1024}, has_touch=True, is_mobile=True)
    dashboard = visit(QUICK, page)
    dashboard.wait_for_run()
    assert page.evaluate("document.documentElement.scrollWidth") == 768
    for chart in CHARTS:
        box = page.locator(f".chart-{chart} .plot").bounding_box()
        assert box["width"] > 350 and box["height"] > 180 and box["x"] + box["width"] <= 768
    page.locator(".control-lam [type=range]").tap(position={"x": 2, "y": 10})
    dashboard.wait_for_setting("lam", 0)
