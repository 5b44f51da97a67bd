"""Every step of every lesson, in a browser that can reach no other host."""

from urllib.parse import urljoin

import pytest
from playwright.sync_api import expect

from tests.browser.dashboard import Dashboard
from tests.browser.microscope import drag_edge, verdict
from tests.browser.test_room import serious_violations
from tests.servers import running_server
from wbrm_app.drawing.formatting import with_error
from wbrm_app.lessons.lesson import PLOT_TARGETS, TARGETS
from wbrm_app.lessons.library import load_library
from wbrm_app.settings.page import MAIN_SETTINGS
from wbrm_app.settings.values import as_text
from wbrm_core import Model, simulate

LESSONS = load_library().lessons


def live(page, name):
    return page.locator(f"#lessons [data-number={name}]").first


def wait_for_step(page, number, lesson):
    count = f"{number} of {len(LESSONS[lesson].steps)}"
    expect(page.locator("#lessons .count")).to_have_text(count)
    expect(page.locator("#lessons .link")).to_have_attribute(
        "href", f"?lesson={lesson}&step={number}"
    )


def answer(page, step):
    buttons, reply = page.locator("#lessons .choices button"), page.locator("#lessons .reply")
    expect(buttons).to_have_count(len(step.choices))
    expect(reply).to_be_empty()
    for index, choice in enumerate(step.choices):
        buttons.nth(index).press("Enter")
        expect(reply).to_contain_text("Right." if choice.right else "Not quite.")


@pytest.mark.slow
def test_every_step_of_every_lesson_by_keyboard(visit):
    dashboard = visit("lessons=1")
    page = dashboard.page
    page.locator("#lessons .contents button").first.press("Enter")
    for name, lesson in LESSONS.items():
        for number, step in enumerate(lesson.steps, start=1):
            wait_for_step(page, number, name)
            for setting in MAIN_SETTINGS:
                dashboard.wait_for_setting(setting, as_text(step.controls[setting]))
            for setting in "b", "lam", "n":
                field = page.locator(f".control-{setting} input[type=text]")
                expect(field).to_have_value(as_text(step.controls[setting]))
            for target in step.enlarged:
                part = page.locator(f".chart-{target}[data-large]")
                expect(part.locator("canvas").first).to_be_visible()
                expect(part.locator(".note")).to_be_empty()
            for target in set(step.targets) - set(PLOT_TARGETS):
                part = page.locator(f".{TARGETS[target].css_class}:visible")
                expect(part).to_be_in_viewport()
                expect(part).to_have_css("outline-style", "solid")
            expect(page.locator("#lessons .live", has_text="…")).to_have_count(0)
            expect(page.locator("#lessons .text math").first).to_be_visible()
            expect(page.locator("#lessons .reading")).not_to_contain_text("$")
            answer(page, step)
            page.keyboard.press("ArrowRight")
    expect(page.locator("#lessons .contents button").first).to_be_focused()
    expect(dashboard.messages).to_have_count(0)


def test_a_link_opens_its_step_whose_numbers_follow_the_dragged_window(visit):
    dashboard = visit("lesson=perturbation&step=6")
    page = dashboard.page
    expect(verdict(page)).to_contain_text("Converges")
    before = live(page, "radius").inner_text()
    drag_edge(page, dashboard.data("window", "window", "x")[1], by=-4)
    expect(verdict(page)).to_contain_text("Diverges")
    after = live(page, "radius").inner_text()
    assert float(before) < 1 < float(after)
    expect(verdict(page)).to_contain_text(after)

    dashboard.open(page.url)
    expect(live(page, "radius")).to_have_text(after)
    dashboard.open(urljoin(page.url, page.locator("#lessons .link").get_attribute("href")))
    expect(live(page, "radius")).to_have_text(before)

    page.get_by_label("State slider").press("ArrowLeft")
    dashboard.wait_for_setting("state", 51)
    assert dashboard.query["step"] == "6"
    page.keyboard.press("PageUp")
    wait_for_step(page, 5, "perturbation")
    dashboard.button("Back").click()
    wait_for_step(page, 4, "perturbation")
    page.locator("#lessons .choices button").first.click()
    assert not serious_violations(page)

    dashboard.button("All plots").click()
    expect(page.locator(".chart-window")).to_have_css("outline-style", "solid")
    dashboard.button("Lessons").click()
    expect(page.locator(".chart-window")).to_have_css("outline-style", "none")


def test_a_teachers_lesson_quotes_the_live_result_and_mistakes_are_listed(page, tmp_path):
    text = "# <i>Mine\n## One\nset: b=2 lam=3 n=200 realizations=4\n<img src=x> {{np_mean}}"
    (tmp_path / "mine.txt").write_text(text)
    (tmp_path / "broken.txt").write_text(text.replace("b=2", "<b>=2"))
    with running_server("--workers", 1, env={"WBRM_LESSONS": str(tmp_path)}) as server:
        dashboard = Dashboard(page, f"{server.url}?lessons=1")
        mistake = 'broken.txt:3: There is no control called "<b>"'
        expect(page.locator("#lessons .mistakes")).to_contain_text(mistake)
        assert mistake in server.log
        page.get_by_role("button", name="<i>Mine").click()
        expect(page.locator("#lessons .text")).to_contain_text("<img src=x>")
        for lam in 3, 4:
            dashboard.enter("lam", lam)
            dashboard.wait_for_setting("lam", lam)
            result = simulate(Model(2, lam, 200), 4)
            expect(live(page, "np_mean")).to_have_text(with_error(result.np_mean, result.np_err))
