"""What can be seen from the back of a room and on a phone, and what a presenter's keys do."""

import statistics

import pytest
from playwright.sync_api import expect

from tests.browser.dashboard import LAPTOP
from tests.browser.legibility import (
    LOWEST_DATA_AREA,
    PROBES,
    SCREENS,
    collisions,
    data_areas,
    wait_until_drawn,
)
from tests.servers import wait_for
from wbrm_app.lessons.library import load_library
from wbrm_app.settings.page import TABS

LESSONS = load_library().lessons
STEPS = [(name, n) for name, lesson in LESSONS.items() for n in range(1, len(lesson.steps) + 1)]
QUICK = "b=2&lam=3&n=200&realizations=3"
HAS_MORE = "(text) => text.scrollHeight - text.clientHeight >= 12"


@pytest.fixture
def visit_on(visit, new_page):
    def open_on(screen, query, **more):
        options, mode, _ = SCREENS.get(screen, ({"viewport": LAPTOP}, "", 0))
        page = new_page(**options, **more)
        page.add_init_script(PROBES)
        return visit(query + mode, page)

    return open_on


def wait_for_step(page, name, number):
    link = f"?lesson={name}&step={number}"
    page.wait_for_selector(f"#lessons .link:is([href='{link}'], [href^='{link}&'])")


def checked_areas(page, where):
    """The data areas, once nothing is amiss with them or with any label."""
    wait_until_drawn(page)
    areas = data_areas(page)
    assert min(area["height"] for area in areas.values()) >= LOWEST_DATA_AREA, (where, areas)
    assert collisions(page) == [], where
    return areas


def assert_above_the_controls(message):
    box, controls = message.bounding_box(), message.page.locator("#controls").bounding_box()
    assert box["y"] + box["height"] < controls["y"]


def walk(visit_on, screen, steps):
    """The height in view of each step's first plot."""
    page = visit_on(screen, "lesson={}&step={}".format(*steps[0])).page
    least, heights = SCREENS[screen][2], []
    for name, number in steps:
        wait_for_step(page, name, number)
        areas = checked_areas(page, (name, number))
        plots = LESSONS[name].steps[number - 1].enlarged
        assert set(areas) == set(plots), (name, number)
        for place, plot in enumerate(plots):
            if screen == "phone" and place == 1:
                page.get_by_role("button", name="Plot 2").tap()
                wait_for(lambda plot=plot: data_areas(page)[plot]["seen"] >= least, 10)
            else:
                assert areas[plot]["seen"] >= least, (name, number, areas)
            if screen != "phone" and name == "dynamics":  # which has the most curves to a plot
                expect(page.locator(f".chart-{plot} .legend")).to_be_visible(timeout=5000)
        heights.append(areas[plots[0]]["seen"])
        expect(page.locator("#lessons .title")).to_be_in_viewport(ratio=0.9)
        has_more = page.locator("#lessons .reading").evaluate(HAS_MORE)
        expect(page.locator("#lessons .more")).to_be_visible(visible=has_more)
        page.keyboard.press("PageDown")
    return heights


@pytest.mark.slow
@pytest.mark.timeout(900)
@pytest.mark.parametrize("screen", SCREENS)
def test_every_step_shows_its_plots_large(visit_on, screen):
    heights = walk(visit_on, screen, STEPS)
    print(f"{screen}: median {statistics.median(heights):.0f} px, least {min(heights):.0f} px")


def test_three_steps_show_their_plots_large(visit_on):
    walk(visit_on, "1024x768", STEPS[4:7])


def test_a_presenters_keys_turn_steps_after_any_click_and_stop_the_player(visit_on):
    dashboard = visit_on("laptop", "lesson=perturbation&enlarge=none-such")
    page, keys = dashboard.page, dashboard.page.keyboard
    assert_above_the_controls(dashboard.messages.first)
    page.get_by_role("tab", name="One state").click()
    keys.press("ArrowLeft")
    wait_for_step(page, "matrix", 5)
    wait_until_drawn(page)
    dashboard.button("Play").click()
    keys.press("PageUp")
    expect(page.locator("#state .play")).to_have_text("Play", timeout=1)
    wait_for_step(page, "matrix", 4)

    slider = page.get_by_role("slider", name="Band width b")
    slider.click()
    keys.press("ArrowRight")
    wait_for_step(page, "matrix", 5)
    dashboard.wait_for_setting("b", 4)
    for key in "Shift+Tab", "Tab", "ArrowRight":
        keys.press(key)
    dashboard.wait_for_setting("b", 5)
    assert dashboard.query["step"] == "5"
    keys.press("PageDown")
    wait_for_step(page, "perturbation", 1)


def test_a_plot_is_enlarged_by_the_address_a_key_and_its_button(visit_on):
    dashboard = visit_on("laptop", f"{QUICK}&enlarge=ldos", color_scheme="dark")
    page, keys = dashboard.page, dashboard.page.keyboard

    def wait_for_plots(*names):
        wait_for(lambda: set(data_areas(page)) == set(names))
        return checked_areas(page, names)

    assert wait_for_plots("ldos")["ldos"]["seen"] > 450
    dashboard.button("Semicircle").click()
    assert dashboard.data("ldos", "semicircle").max() > 0
    keys.press("3")
    wait_for_plots("sweep")
    assert dashboard.query["enlarge"] == "sweep"

    dashboard.wait_until_done()
    plot = page.locator(".chart-sweep .plot")
    plot.press("+")
    expect(page.locator(".chart-sweep .reset.needed")).to_be_visible()
    plot.dblclick(position={"x": 200, "y": 200})
    expect(page.locator(".chart-sweep .reset.needed")).to_be_hidden()
    page.wait_for_timeout(700)  # longer than a single click waits
    keys.press("Escape")
    wait_for_plots("eigenfunction", "ldos", "sweep")
    assert dashboard.query["lam"] == "3" and "enlarge" not in dashboard.query
    page.locator(".chart-eigenfunction").get_by_label("Enlarge").click()
    wait_for_plots("eigenfunction")

    expect(page.locator("html.dark")).to_be_attached()
    dashboard.button("Dark").click()
    dashboard.wait_for_setting("dark", 0)
    expect(page.locator("html.dark")).not_to_be_attached()


@pytest.mark.slow
@pytest.mark.timeout(900)
@pytest.mark.parametrize("screen", SCREENS)
def test_every_tab_keeps_room_for_its_data_with_a_pin_and_enlarges_it(visit_on, screen):
    laws = "wigner=1&semicircle=1&breit_wigner=1&centre=centroid"
    page = visit_on(screen, f"{QUICK}&pin=3,4,200,3,0&{laws}&view=series&dynamics=packet").page
    for tab, label in TABS.items():
        page.get_by_role("tab", name=label).click()
        expect(page.locator(f"#{tab} .plot:visible").first).to_be_visible()
        checked_areas(page, tab)
        page.keyboard.press("1")
        expect(page.locator(f"#{tab} [data-large]")).to_be_visible()
        (area,) = checked_areas(page, f"{tab}, enlarged").values()
        assert area["seen"] >= SCREENS[screen][2], (tab, area)
        page.keyboard.press("Escape")
        expect(page.locator("[data-large]")).to_have_count(0)


@pytest.mark.slow
def test_a_phone_keeps_stop_and_the_sliders_in_view_and_explains_a_card(visit_on):
    dashboard = visit_on("phone", "b=8&lam=5&n=500&realizations=5000&seed=x")
    page = dashboard.page
    assert_above_the_controls(dashboard.messages.first)
    dashboard.button("Dismiss").tap()
    expect(dashboard.button("Stop")).to_be_in_viewport(ratio=1)
    dashboard.button("Stop").tap()
    meaning = page.locator(".number-w_l .meaning")
    expect(meaning).not_to_have_css("clip-path", "none")
    page.locator(".number-w_l").tap()
    expect(meaning).to_have_css("clip-path", "none")


@pytest.mark.slow
def test_the_check_of_labels_finds_those_that_collide(visit_on):
    page = visit_on("laptop", QUICK).page
    checked_areas(page, "at first")
    page.locator(".chart-ldos .x").evaluate("(label) => (label.style.translate = '-1.5rem -1rem')")
    page.locator(".chart-sweep .title").evaluate("(title) => (title.style.marginLeft = '-2rem')")
    page.locator(".number-eta").evaluate("(card) => (card.style.width = '90vw')")
    found = collisions(page)
    assert ["explore", "its right edge"] in found
    assert any("0" in pair for pair in found) and any("its card" in pair[1] for pair in found)
