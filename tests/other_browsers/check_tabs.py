"""`make browsers`: each tab, a lesson and a handout, in Firefox and in WebKit.

With WBRM_SCREENSHOTS set to a folder, each check leaves its last screen there.
"""

import csv
import io
import os
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pytest

import wbrm_core as wbrm
from tests.browser.dashboard import LAPTOP
from tests.browser.phone import BLIND_SLIDERS, OUT_OF_REACH, PHONE
from tests.other_browsers.drivers import firefox, webkit
from tests.servers import running_server, wait_for
from wbrm_app.plots.parts import drawn_curve
from wbrm_app.settings.page import TABS

QUICK = "b=2&lam=3&n=200&realizations=3"
LAM_SLIDER = ".control-lam [type=range]"
#: Whether every plot on show has pixels of some colour, which axes and grids do not.
PAINTED = """() => {
  const plots = findAll(".plot").filter((plot) => plot.checkVisibility())
  const isColoured = (canvas) => canvas.width && canvas.height && canvas.getContext("2d")
    .getImageData(0, 0, canvas.width, canvas.height).data
    .some((red, index, data) => index % 4 === 0 && Math.abs(red - data[index + 2]) > 60)
  const inside = (root) => [root.shadowRoot, root].filter(Boolean)
    .flatMap((part) => [...part.children]).flatMap((child) => [child, ...inside(child)])
  const canvases = (plot) => inside(plot).filter((each) => each.matches("canvas"))
  return plots.length && plots.every((plot) => canvases(plot).some(isColoured))
}"""


@pytest.fixture(scope="module")
def server():
    with running_server("--workers", 2) as server:
        yield server


@pytest.fixture(scope="module", params=[firefox, webkit])
def browser(request):
    with request.param() as browser:
        yield browser


@pytest.fixture
def visit(browser, server, request):
    earlier = len(server.log)
    browser.resize(LAPTOP)
    yield lambda query="": browser.open(f"{server.url}?{QUICK}&{query}")
    if folder := os.environ.get("WBRM_SCREENSHOTS"):
        Path(folder, f"{request.node.name}.png").write_bytes(browser.screenshot())
    assert browser.run("() => faults") == []
    assert "Traceback" not in server.log[earlier:], server.log[earlier:]


def address(browser):
    return dict(parse_qsl(browser.run("() => location.search.slice(1)")))


def slide(browser, setting, *selectors, share):
    """The value that a click on a slider puts in the address."""
    before = address(browser).get(setting)
    browser.click(*selectors, share=share)
    wait_for(lambda: address(browser).get(setting) != before)
    return float(address(browser)[setting])


def drawn_ldos(result):
    return drawn_curve(result, "ldos").density


def until_drawn(browser, chart, layer, expected):
    def agrees():
        shown = browser.run("(names) => [...(columnsOf(...names)?.y ?? [])]", [chart, layer])
        shown = np.array(shown, dtype=float)
        return shown.shape == np.shape(expected) and np.allclose(shown, expected, equal_nan=True)

    wait_for(agrees)
    browser.until(PAINTED)


def downloaded_series(browser, pane, series):
    browser.click(f".chart-{pane}", "summary")
    name, content = browser.download(f".chart-{pane}", "[value=csv]")
    rows = csv.DictReader(io.StringIO(content.decode("utf-8-sig")))
    values = [float(row["y"] or "nan") for row in rows if row["series"] == series]
    assert name.endswith(".csv") and values
    return values


def test_every_tab_has_a_check():
    assert all(f"test_{tab}" in globals() for tab in TABS)


def test_explore(browser, visit, tmp_path):
    visit()
    lam = slide(browser, "lam", LAM_SLIDER, share=0.55)
    expected = drawn_ldos(wbrm.simulate(wbrm.Model(2, lam, 200), 3))
    until_drawn(browser, "ldos", "ldos", expected)
    assert downloaded_series(browser, "ldos", "ldos") == expected.tolist()

    saved = wbrm.simulate(wbrm.Model(1, 4, 100), 2, seed=7)
    wbrm.save(saved, tmp_path / "saved.wbrm")
    browser.upload("[accept='.wbrm']", tmp_path / "saved.wbrm")
    until_drawn(browser, "ldos", "ldos", drawn_ldos(saved))


def test_state(browser, visit):
    visit("tab=state&view=series")
    browser.until(PAINTED)
    assert 40 < slide(browser, "state", ".states", share=0.3) < 80
    browser.until_shown(".board[data-busy=false]")
    browser.click(".frames", share=0.5)
    wait_for(lambda: "order" in address(browser))
    for view in "matrix", "pivots", "coupling":
        browser.click(f".views [value={view}]")
        browser.until_shown(f".board[data-view={view}][data-busy=false]")
        browser.until(PAINTED)


def test_dynamics(browser, visit):
    visit("tab=dynamics")
    assert slide(browser, "lam", LAM_SLIDER, share=0.55) > 3
    browser.until_shown(".progress[data-state=done]")
    survival = downloaded_series(browser, "survival", "survival")
    assert 0 < min(survival) < 0.5 < max(survival) <= 1 + 1e-9
    browser.click("#dynamics", ".views [value=packet]")
    slide(browser, "moment", "#dynamics", ".frames", share=0.8)
    browser.until(PAINTED)
    browser.click("#dynamics", ".views [value=levels]")
    browser.until_shown(".dynamics[data-view=levels][data-busy=false]")
    browser.until(PAINTED)


def test_paper(browser, visit):
    visit("tab=paper&figure=h&figure_settings=samples:5000")
    browser.until_shown(".paper[data-state=done]")
    first = downloaded_series(browser, "paper-1", "h")
    until_drawn(browser, "h-linear", "h", first)
    browser.enter(".paper [name=b]", text="2")
    browser.until("() => Math.max(...columnsOf('h-linear', 'h').x) > 5")
    browser.until_shown(".claims")


def test_matrix(browser, visit, tmp_path):
    visit("tab=matrix")
    browser.until(PAINTED)
    slide(browser, "model_lam", ".coupling [type=range]", share=0.7)

    h = wbrm.Model(2, 2, 40).sample().to_dense()
    np.save(tmp_path / "mine.npy", h)
    browser.upload("input.for-matrix", tmp_path / "mine.npy")
    browser.until_shown(".terms", text="mine.npy")
    browser.until_shown(".progress[data-state=done]")
    _, table = browser.download(".listing .csv")
    rows = csv.DictReader(io.StringIO(table.decode("utf-8-sig")))
    assert [float(row["energy"]) for row in rows] == pytest.approx(np.linalg.eigvalsh(h))


def test_a_lesson(browser, visit):
    visit("lessons=1")
    browser.click("#lessons", ".contents button")
    browser.until_shown("#lessons", ".count", text="1 of")
    browser.until(PAINTED)
    for step in 2, 3:
        browser.click("#lessons", ".next")
        browser.until_shown("#lessons", ".count", text=f"{step} of")
    browser.click("#lessons", ".choices button")
    browser.until_shown("#lessons", ".reply b")
    assert browser.run("() => find('#lessons', 'math').getBoundingClientRect().width") > 5


def test_a_handout(browser, visit, tmp_path):
    visit()
    browser.click("[aria-label=Results]")
    browser.click(".items .handout-item")
    for name, text in {"b": "1", "lam": "2 4", "realizations": "2"}.items():
        browser.run("([id, text]) => (find(id).value = text)", [f"#handout-{name}", text])
    name, content = browser.download(".make")
    (tmp_path / name).write_bytes(content)
    assert browser.run("() => faults") == []

    browser.open((tmp_path / name).as_uri())
    browser.click(LAM_SLIDER, share=0.1)
    until_drawn(browser, "ldos", "ldos", drawn_ldos(wbrm.simulate(wbrm.Model(1, 2, 200), 2)))


class SlowPage(BaseHTTPRequestHandler):
    def do_GET(self):
        time.sleep(4)
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        self.wfile.write(b"<html class=loaded><title>Elsewhere</title><link rel=icon href=data:,>")


def test_a_visitor_can_leave_for_a_slow_page(browser, visit):
    visit()
    with ThreadingHTTPServer(("127.0.0.1", 0), SlowPage) as elsewhere:
        threading.Thread(target=elsewhere.serve_forever, daemon=True).start()
        try:
            browser.open(f"http://127.0.0.1:{elsewhere.server_port}/")
        finally:
            elsewhere.shutdown()
    assert browser.run("() => document.title") == "Elsewhere"


def test_a_phones_width(browser, visit):
    browser.resize(PHONE)
    visit()
    assert browser.run("() => innerWidth") <= 600
    for tab in reversed(TABS):
        browser.click(f"#tab-{tab}")
        browser.until_shown(f"#{tab}", ".legend li")
        assert browser.run(BLIND_SLIDERS) == [], tab
        assert browser.run(OUT_OF_REACH) == [], tab
