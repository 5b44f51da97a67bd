"""The "One state" tab, by mouse and by keyboard."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.microscope import drag_edge, pixel_of, verdict, wait_for_order
from tests.browser.test_room import serious_violations
from wbrm_core import Model, npt_region, series_errors

H = Model(4, 2, 100).sample()
ENERGIES, VECTORS = np.linalg.eigh(H.to_dense())
REGION = npt_region(H, ENERGIES[51])
QUERY = "tab=state&b=4&lam=2&n=100&state=52"


def test_dragging_the_window_one_level_in_blows_the_series_up(visit):
    dashboard = visit(f"{QUERY}&view=series")
    page = dashboard.page

    def assert_plots_show(p1, p2):
        assert dashboard.data("window", "window", "x").tolist() == [p1 - 0.5, p2 + 0.5]
        errors = dashboard.data("errors", "error")[1:]
        expected = series_errors(H, 52, p1, p2, len(errors))
        np.testing.assert_allclose(errors, expected, rtol=1e-6, atol=1e-13)
        return errors[-1]

    expect(verdict(page)).to_contain_text("Converges")
    assert assert_plots_show(REGION.p1, REGION.p2) < 1e-10
    exact = VECTORS[dashboard.data("window", "partial sum", "x").astype(int) - 1, 51]
    np.testing.assert_allclose(
        dashboard.data("window", "partial sum") ** 0.5, abs(exact), atol=1e-9
    )

    drag_edge(page, REGION.p2 + 0.5, by=-1)
    expect(verdict(page)).to_contain_text("Diverges")
    assert assert_plots_show(REGION.p1, REGION.p2 - 1) > 100
    assert abs(dashboard.data("spectrum", "outside", "x")).min() > 1

    # Far past the energy: the edge stops at the level beside it, and can be taken up there.
    drag_edge(page, REGION.p2 - 0.5, by=-3)
    expect(page.get_by_label("upper edge")).to_have_value(str(int(ENERGIES[51]) + 1))
    drag_edge(page, REGION.p1 - 0.5, by=-5)
    dashboard.wait_for_setting("dp1", -5)
    drag_edge(page, int(ENERGIES[51]) + 1.5, by=8)
    expect(verdict(page)).to_contain_text("Converges")

    dashboard.button("Snap to NPT region").click()
    expect(verdict(page)).to_contain_text("This window is the NPT region")
    page.get_by_label("lower edge").press("ArrowUp")
    expect(verdict(page)).to_contain_text("Diverges")
    assert assert_plots_show(REGION.p1 + 1, REGION.p2) > 100


def test_the_orders_can_be_stepped_played_and_paused(visit):
    dashboard = visit(f"{QUERY}&view=series&order=0")
    page = dashboard.page
    wait_for_order(page, 0)
    for name, order in ("Step forward", 1), ("Step forward", 2), ("Step back", 1):
        dashboard.button(name).press("Enter")
        wait_for_order(page, order)
        assert np.isfinite(dashboard.data("window", "partial sum")).sum() == 2 * H.b * order

    dashboard.button("Play").press("Space")
    page.wait_for_function("new URLSearchParams(location.search).get('order') > 3")
    dashboard.button("Pause").press("Space")
    expect(dashboard.button("Play")).to_be_focused()
    page.get_by_label("Order of the series").press("Home")
    wait_for_order(page, 0)


def test_playing_over_lambda_spreads_the_state_and_stops_at_the_end(visit):
    dashboard = visit(f"{QUERY}&view=coupling&scan=1")
    page = dashboard.page
    expect(verdict(page)).to_contain_text("0.02")
    assert dashboard.data("frame", "state").max() > 0.99
    page.get_by_label("Coupling along the scan").fill("95")
    dashboard.wait_for_setting("scan", 95)
    dashboard.button("Play").click()
    expect(page.locator("#state .caption")).to_have_text("λ = 2")
    expect(dashboard.button("Play")).to_be_visible()
    assert dashboard.data("frame", "state").max() == pytest.approx((VECTORS[:, 51] ** 2).max())
    assert dashboard.data("frame", "NPT edges", "x").tolist() == [REGION.p1 - 0.5, REGION.p2 + 0.5]


def test_a_state_is_chosen_by_click_slider_or_number_at_the_largest_n_too(visit):
    dashboard = visit(QUERY)
    page = dashboard.page
    title = page.locator(".chart-state .title")
    dashboard.data("map", "NPT edges")
    page.mouse.click(*pixel_of(page, "map", 20, 20))
    expect(title).to_contain_text("State 20,")
    levels = dashboard.data("state", "state", "x").astype(int)
    np.testing.assert_allclose(
        dashboard.data("state", "state"), VECTORS[levels - 1, 19] ** 2, atol=1e-12
    )
    page.get_by_label("State slider").press("ArrowRight")
    expect(title).to_contain_text("State 21,")

    number = page.get_by_role("spinbutton", name="State")
    number.fill("15000")
    number.press("Enter")
    expect(dashboard.messages).to_contain_text("from 1 to 100")
    expect(number).to_have_value("21")
    dashboard.enter("n", 20000)
    expect(page.locator(".chart-map .title")).to_contain_text("of 20,000 states")
    number.fill("15000")
    number.press("Enter")
    expect(title).to_contain_text("State 15000,")


def test_overflow_does_not_reach_the_page_and_the_controls_pass_axe(visit):
    dashboard = visit("tab=state&view=series&b=20&lam=100&n=100&dp1=999&dp2=-999&projector=1")
    page = dashboard.page
    expect(verdict(page)).to_contain_text("Diverges")
    assert dashboard.data("errors", "error").max() > 1e15
    for chart, layer in ("errors", "error"), ("errors", "rate"), ("window", "partial sum"):
        assert np.isfinite(dashboard.data(chart, layer).astype(float)).all()
    views = {"Series": "errors", "Elimination": "pivots", "Turn up λ": "levels", "Matrix": "map"}
    for view, chart in views.items():
        dashboard.button(view).click()
        expect(page.locator(f".chart-{chart} canvas").first).to_be_visible()
        expect(verdict(page)).not_to_contain_text(re.compile(r"\b(nan|inf)", re.IGNORECASE))
        if view == "Series":  # it has every control of the tab
            assert not serious_violations(page)
