"""Every tab on a phone."""

import pytest
from playwright.sync_api import expect

from tests.browser.phone import BLIND_SLIDERS, OUT_OF_REACH, PHONE
from wbrm_app.settings.page import DYNAMICS_PLOTS, DYNAMICS_VIEWS, TABS
from wbrm_app.settings.state import PLOTS, VIEWS


def test_every_control_is_in_reach_and_every_slider_has_a_plot_in_view(visit, new_page):
    page = new_page(viewport=PHONE, is_mobile=True, has_touch=True)
    dashboard = visit("b=2&lam=3&n=200&realizations=3&view=series", page)
    for tab, label in TABS.items():
        page.get_by_role("tab", name=label).tap()
        expect(page.locator(f"#{tab} .legend li:visible").first).to_be_visible()
        assert page.evaluate(BLIND_SLIDERS) == [], tab
        assert page.evaluate(OUT_OF_REACH) == [], tab

    page.get_by_role("tab", name="Explore").tap()
    dashboard.button("Lessons").tap()
    expect(page.locator("#lessons button").first).to_be_visible()
    assert page.evaluate(BLIND_SLIDERS) == []
    assert page.evaluate(OUT_OF_REACH) == []
    page.get_by_role("slider", name="Coupling λ").tap()
    page.wait_for_url(lambda url: "lam=3&" not in url)


@pytest.mark.slow
@pytest.mark.parametrize("lessons", [0, 1])
def test_every_view_has_a_plot_in_view_of_its_sliders(visit, new_page, lessons):
    page = new_page(viewport=PHONE, is_mobile=True, has_touch=True)
    dashboard = visit(f"b=2&lam=3&n=200&realizations=3&tab=matrix&lessons={lessons}", page)
    expect(page.locator("#matrix .warnings p")).not_to_be_empty()
    assert page.evaluate(BLIND_SLIDERS) == []
    for tab, views, plots in ("state", VIEWS, PLOTS), ("dynamics", DYNAMICS_VIEWS, DYNAMICS_PLOTS):
        page.get_by_role("tab", name=TABS[tab]).tap()
        for view, label in views.items():
            dashboard.button(label).tap()
            expect(page.locator(f"#{tab} .chart-{plots[view][0]} .legend li").first).to_be_visible()
            expect(page.locator(f"#{tab} .board")).to_have_attribute("data-busy", "false")
            assert page.evaluate(BLIND_SLIDERS) == [], view
            assert page.evaluate(OUT_OF_REACH) == [], view
