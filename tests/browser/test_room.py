"""The page in a classroom: on a projector, by keyboard, and through a screen reader."""

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import wbrm_core as wbrm
from tests.browser.dashboard import Dashboard
from tests.servers import running_server, wait_for
from wbrm_app.settings.page import TABS

QUICK = "b=2&lam=3&n=200&realizations=3"
LINE_WIDTH = "figureOf('ldos').renderers.find((r) => r.name === 'ldos').glyph.line_width.value"
FONT_SIZE = "(element) => parseFloat(getComputedStyle(element).fontSize)"


def test_projector_mode_has_large_type_thick_lines_and_few_controls(visit):
    dashboard = visit(f"{QUICK}&projector=1")
    page = dashboard.page
    dashboard.wait_until_done()

    def sizes():
        type_size = page.locator(".number-w_l b").evaluate(FONT_SIZE)
        return np.array(
            [type_size, page.evaluate(LINE_WIDTH), -page.locator("input:visible").count()]
        )

    for chart in "eigenfunction", "ldos", "sweep":
        expect(page.locator(f".chart-{chart} .card")).to_be_in_viewport(ratio=1)
    large = sizes()
    dashboard.button("Projector").click()
    expect(page.locator("html.projector")).not_to_be_attached()
    assert (large > sizes()).all()


@pytest.mark.slow
def test_a_new_servers_tabs_open_on_every_page_whoever_comes_first(new_page, tmp_path):
    wbrm.save(wbrm.simulate(wbrm.Model(1, 4, 100), 2, seed=7), tmp_path / "saved.wbrm")
    with running_server("--workers", 1) as server:
        teacher, student = (Dashboard(new_page(), f"{server.url}?{QUICK}") for _ in range(2))
        for visitor in teacher, student:
            visitor.page.get_by_role("tab", name="One state").click()
            expect(visitor.page.locator("#state .views")).to_be_visible()
        # This imports the other tabs, and builds none.
        teacher.page.locator("[accept='.wbrm']").set_input_files(tmp_path / "saved.wbrm")
        teacher.wait_for_setting("seed", 7)
        latecomer = Dashboard(new_page(), f"{server.url}?{QUICK}&tab=dynamics")
        student.page.get_by_role("tab", name="Dynamics").click()
        for visitor in latecomer, student:
            assert visitor.data("survival", "survival").max() > 0.9


def test_a_pinned_result_stays_under_the_next_one_and_in_the_link(visit):
    dashboard = visit(QUICK)
    dashboard.wait_for_run()
    first = dashboard.data("ldos", "ldos")
    width = dashboard.page.locator(".number-w_l .estimate").inner_text()
    dashboard.button("Pin result").click()
    dashboard.enter("lam", 6)
    dashboard.wait_for_setting("lam", 6)
    dashboard.open(dashboard.page.evaluate("location.href"))
    dashboard.wait_until_done()
    np.testing.assert_array_equal(dashboard.data("ldos", "pinned"), first)
    assert dashboard.data("ldos", "ldos").max() < first.max()
    pinned_width = dashboard.page.locator(".number-w_l .remark")
    expect(pinned_width).to_have_text(f"Pinned: {width}")
    dashboard.button("Pin result").click()
    expect(pinned_width).to_be_hidden()


def test_the_keyboard_reaches_and_works_the_controls(visit):
    dashboard = visit(QUICK)
    page, keys = dashboard.page, dashboard.page.keyboard
    dashboard.wait_for_run()

    def tab_to(target):
        for _ in range(60):
            keys.press("Tab")
            if target.evaluate("(element) => element.matches(':focus')"):
                return
        pytest.fail(f"Tab never reaches {target}")

    tab_to(page.get_by_role("slider", name="Coupling λ"))
    keys.press("ArrowLeft")
    dashboard.wait_for_setting("lam", 2.9)
    tab_to(dashboard.button("Linear"))
    keys.press("Enter")
    dashboard.wait_for_setting("scale", "linear")
    expect(dashboard.button("Linear")).to_be_focused()
    tab_to(page.get_by_label("Download Averaged eigenfunction"))
    dashboard.wait_for_run()
    name, _ = dashboard.download(lambda: [keys.press(key) for key in ("Enter", "Tab", "Enter")])
    assert name == "eigenfunction-b2-lam2.9-n200-seed0-realizations3.csv"
    tab_to(page.locator(".chart-eigenfunction .plot"))
    end = "figureOf('eigenfunction').x_range.end"
    whole = page.evaluate(end)
    keys.press("+")
    wait_for(lambda: page.evaluate(end) < whole)
    keys.press("0")
    wait_for(lambda: page.evaluate(end) == pytest.approx(whole))


def serious_violations(page):
    violations = Axe().run(page).response["violations"]
    return [
        (violation["id"], node["html"][:160], node["failureSummary"])
        for violation in violations
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"]
    ]


@pytest.mark.parametrize("dark", [0, pytest.param(1, marks=pytest.mark.slow)])
def test_axe_finds_nothing_serious_in_any_tab(visit, dark):
    dashboard = visit(f"b=2&lam=10&n=100&realizations=3&pin=2,3,200,3,0&seed=x&dark={dark}")
    page = dashboard.page
    dashboard.wait_until_done()
    for tab, label in TABS.items():
        page.get_by_role("tab", name=label).click()
        expect(page.locator(f"#{tab} .legend li:visible").first).to_be_visible()
        assert not serious_violations(page), tab
    dashboard.button("Lessons").click()
    expect(page.locator("#lessons button").first).to_be_visible()
    assert not serious_violations(page)
    page.get_by_label("Results", exact=True).click()
    dashboard.button("Reproduce this view…").click()
    expect(page.get_by_role("dialog")).to_be_visible()
    assert not serious_violations(page)


def test_axe_sees_into_the_components(visit):
    dashboard = visit(QUICK)
    dashboard.page.locator(".control-b [type=range]").evaluate("(e) => e.ariaLabel = null")
    assert [rule for rule, *_ in serious_violations(dashboard.page)] == ["label"]
