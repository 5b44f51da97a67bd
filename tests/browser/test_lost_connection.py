"""What a page keeps when its link dies, and what it says of the rest."""

import io
from contextlib import contextmanager

import numpy as np
import pytest
from playwright.sync_api import expect

import wbrm_core as wbrm
from tests.browser.dashboard import LAPTOP, PATIENCE_MS, Dashboard
from tests.browser.link import Link
from tests.browser.microscope import drag_edge, verdict
from tests.browser.test_bad_links import OWN_CLOCK
from tests.browser.test_results import QUICK, choose, open_file
from wbrm_core.files.runs import dumps

pytestmark = pytest.mark.slow


class Outage:
    def __init__(self, link, page):
        self._link, self.page = link, page

    def visit(self, query):
        return Dashboard(self.page, f"{self._link.url}?{QUICK}&{query}")

    @contextmanager
    def meanwhile(self):
        """The block runs on a dead link. After it, the page has come back."""
        self._link.cut()
        yield
        self.page.evaluate("pass(20)")
        self._link.mend()
        with self.page.expect_event("load"):
            self.page.evaluate("pass(20)")
        self.page.wait_for_selector("html.loaded", state="attached")


@pytest.fixture
def outage(server, browser):
    with Link(server.port) as link, browser.new_context(viewport=LAPTOP) as context:
        context.set_default_timeout(PATIENCE_MS)
        context.add_init_script(OWN_CLOCK)
        page, faults = context.new_page(), []
        page.on("pageerror", lambda error: faults.append(error.stack))
        yield Outage(link, page)
        assert not faults


def test_lost_files_and_a_lost_handout_are_named(outage):
    dashboard, page = outage.visit("tab=matrix"), outage.page
    np.save(matrix := io.BytesIO(), wbrm.Model(2, 3, 60).sample().to_dense())
    file = {"name": "<b>mine.npy", "mimeType": "application/zip", "buffer": matrix.getvalue()}
    page.locator("input.for-matrix").set_input_files(file)
    expect(page.locator("#model")).to_have_value("files")
    open_file(dashboard, "run.wbrm", dumps(wbrm.simulate(wbrm.Model(2, 4, 200), 2)))
    dashboard.wait_for_setting("lam", 4)
    with outage.meanwhile():
        choose(dashboard, "Make a handout…")
        page.get_by_label("Title").fill("Week 3")
        dashboard.button("Make").click()
    for name in "<b>mine.npy", "run.wbrm", "The handout":
        expect(dashboard.messages.get_by_text(f"{name} was lost with")).to_be_visible()
    expect(page.get_by_label("Title")).to_have_value("Week 3")


def test_reset_and_pin_are_kept_and_a_click_on_a_plot_is_named(outage):
    dashboard = outage.visit("scale=linear")
    dashboard.wait_until_done()
    with outage.meanwhile():
        dashboard.enter("lam", 7)
        dashboard.button("Reset").click()
        dashboard.button("Pin result").click()
        outage.page.locator(".chart-sweep .plot").click()
        outage.page.wait_for_timeout(500)  # Bokeh waits to see whether it is a double click
    fresh = {"b": "8", "lam": "5", "n": "500", "realizations": "100", "seed": "0"}
    assert dashboard.query == fresh | {"pin": "2,3,200,3,0"}
    expect(dashboard.messages).to_contain_text("Your click on a plot may have been lost")


def test_a_lessons_step_is_kept_with_its_controls(outage):
    dashboard, page = outage.visit("lessons=1"), outage.page
    dashboard.open(page.url.partition("?")[0] + "?lesson=perturbation&step=6")
    expected = dashboard.query
    dashboard.open(page.url.partition("?")[0] + "?lesson=perturbation&step=5&b=3&lam=9&dark=1")
    with outage.meanwhile():
        dashboard.button("Next").click()
    assert dashboard.query == expected | {"dark": "1"}
    expect(dashboard.messages).to_have_count(0)
    with outage.meanwhile():
        dashboard.button("Back").click()
        dashboard.button("Lessons").click()
    expect(dashboard.messages).to_contain_text("The lesson's step may have been lost")


def test_one_states_scan_is_kept(outage):
    dashboard, page = outage.visit("tab=state&view=coupling"), outage.page
    expect(page.locator("#state .board")).to_have_attribute("data-busy", "false")
    with outage.meanwhile():
        page.get_by_label("Coupling along the scan").press("Home")
    assert dashboard.query["scan"] == "0"
    expect(dashboard.messages).to_have_count(0)


def test_one_states_window_and_order_are_kept(outage):
    dashboard, page = outage.visit("tab=state&view=series"), outage.page
    expect(verdict(page)).to_contain_text("Converges")
    p1 = page.locator("input.p1")
    with outage.meanwhile():
        p1.fill(str(int(p1.input_value()) - 2))
        p1.press("Enter")
        page.get_by_label("Order of the series").press("Home")
    assert (dashboard.query["dp1"], dashboard.query["order"]) == ("-2", "0")
    expect(dashboard.messages).to_have_count(0)


def test_a_drag_of_the_window_is_named_but_not_the_servers_own_move_of_it(outage):
    dashboard, page = outage.visit("tab=state&view=series"), outage.page
    expect(verdict(page)).to_contain_text("Converges")
    page.get_by_label("State slider").press("End")
    expect(page.locator("#state .chart-window .title")).to_contain_text("State 200")
    with outage.meanwhile():
        page.get_by_label("State", exact=True).fill("100")
        page.keyboard.press("Enter")
    expect(verdict(page)).to_contain_text("Converges")
    expect(dashboard.messages).to_have_count(0)
    with outage.meanwhile():
        drag_edge(page, dashboard.data("window", "window", "x")[1], by=-4)
    expect(dashboard.messages).to_contain_text("change of the window")


def test_a_case_of_the_paper_and_a_model_with_its_defaults_are_kept(outage):
    dashboard, page = outage.visit("tab=paper&figure=weak&model_lam=0.7&emin=-1"), outage.page
    case = page.locator(".cases button").last
    expect(case).to_have_attribute("aria-pressed", "false")
    with outage.meanwhile():
        case.click()
    expect(case).to_have_attribute("aria-pressed", "true")
    page.get_by_role("tab", name="Your matrix").click()
    expect(page.locator("#matrix .legend li").first).to_be_visible()
    with outage.meanwhile():
        page.locator("#model").select_option("xxz")
    assert dashboard.query["model"] == "xxz" and not dashboard.query.keys() & {"model_lam", "emin"}
