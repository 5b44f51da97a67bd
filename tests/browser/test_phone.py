"""Every tab on a phone."""

from playwright.sync_api import expect

from tests.browser.phone import BLIND_SLIDERS, OUT_OF_REACH, PHONE
from wbrm_app.settings.page import TABS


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
