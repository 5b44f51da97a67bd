"""A handout, made on the page and then opened from disk with no network."""

import numpy as np
from playwright.sync_api import expect

import wbrm_core as wbrm
from tests.browser.dashboard import Dashboard
from tests.browser.phone import BLIND_SLIDERS, PHONE
from tests.browser.test_results import choose
from wbrm_app.drawing.formatting import with_error

TITLE = '</title><img src=x onerror="alert(1)"> {{ 7*7 }} $x$ </script>'


def test_a_handout_opens_from_disk_and_follows_its_sliders(visit, new_page, tmp_path):
    dashboard = visit("b=1&lam=3&n=200&realizations=2&seed=5&symmetry=unitary")
    choose(dashboard, "Make a handout…")
    dialog = dashboard.page.get_by_role("dialog")
    typed = {"Title": TITLE, "Values of b": "1, 2", "Values of λ": "<b>", "Realizations": "2"}
    for label, text in typed.items():
        dialog.get_by_label(label).fill(text)
    dashboard.button("Make").click()
    expect(dialog.get_by_role("status")).to_contain_text("not '<b>'")
    # Closed before the answer comes.
    dashboard.button("Make").evaluate("make => { make.click(); make.closest('dialog').close() }")
    expect(dashboard.messages).to_contain_text("The handout was not made. λ must be")
    choose(dashboard, "Make a handout…")
    dialog.get_by_label("Values of λ").fill("2, 6")
    name, content = dashboard.download(dashboard.button("Make").click)
    (tmp_path / name).write_bytes(content)

    page, requests = new_page(offline=True), []
    page.on("request", lambda request: requests.append(request.url))
    handout = Dashboard(page, (tmp_path / name).as_uri())
    assert page.title() == page.locator("h1").inner_text() == TITLE
    for words in "computed beforehand", "arXiv:1512.02701", "--seed 5", "--symmetry unitary":
        expect(page.locator("footer")).to_contain_text(words)

    for moved, b, lam in (None, 2, 6), ("lam", 2, 2), ("b", 1, 2):
        if moved:
            page.locator(f".control-{moved} [type=range]").press("ArrowLeft")
        expected = wbrm.simulate(wbrm.Model(b, lam, 200, "unitary"), 2, seed=5)
        assert np.isin(handout.data("ldos", "ldos"), expected.ldos.density).all()
        assert handout.data("ldos", "ldos").max() == expected.ldos.density.max()
        assert np.ptp(handout.data("eigenfunction", "w_F", "x")) == expected.w_f
        assert handout.data("sweep", "current λ", "x") == [lam]
        expect(page.locator(".chart-sweep .title")).to_contain_text(f"= {b}")
        mean = with_error(expected.np_mean, expected.np_err)
        expect(page.locator(".number-np_mean .estimate")).to_have_text(mean)
    assert np.isfinite(handout.data("sweep", "simulation", "error")).all()

    for typed, lam in ("4,5", 6), ("1,000", 6), ("3,9", 2):
        handout.enter("lam", typed)
        assert handout.data("sweep", "current λ", "x") == [lam]

    handout.button("Semicircle").click()
    assert handout.data("ldos", "semicircle").max() > 0
    handout.button("Linear").click()
    page.wait_for_function("figureOf('eigenfunction').y_range.start === 0")
    page.keyboard.press("3")
    expect(page.locator(".chart-ldos")).to_be_hidden()
    page.reload()
    expect(page.locator(".chart-sweep[data-large] canvas").first).to_be_visible()
    page.keyboard.press("Escape")
    expect(page.locator(".chart-ldos")).to_be_visible()
    page.set_viewport_size(PHONE)
    assert page.evaluate(BLIND_SLIDERS) == []
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    assert {url.partition("#")[0] for url in requests if not url.startswith("data:")} == {
        (tmp_path / name).as_uri()
    }
