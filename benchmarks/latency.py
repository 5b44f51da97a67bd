"""From a click on the λ slider to the first new curve, against a bare Panel page.

Both pages are open in one Chromium and take turns. Each λ is new to the server, so nothing comes
from its cache. The bare page redraws three HoloViews curves and computes nothing.
"""

import statistics
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from playwright.sync_api import Locator, Page, expect, sync_playwright

from tests.browser.dashboard import LAPTOP, PATIENCE_MS, Dashboard, launch
from tests.servers import DIRECT, free_port, running_server, started, wait_for

#: Where the slider is clicked, as shares of its length. These give λ from about 3 to 8.
PLACES = (0.38, 0.55, 0.40, 0.57, 0.42, 0.59, 0.36, 0.53, 0.44)

#: Times the next press until `read()` gives other data than now, and they have been painted.
_STOPWATCH = """(source) => {
  const read = new Function(`return ${source}`)
  const mark = () => read()?.length ? read().join() : null
  const before = mark()
  window.latency = new Promise((resolve) => {
    addEventListener("pointerdown", ({timeStamp}) => {
      const look = () => {
        const now = mark()
        if (now === null || now === before) requestAnimationFrame(look)
        else requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - timeStamp)))
      }
      look()
    }, {capture: true, once: true})
  })
}"""
OUR_CURVE = "columnsOf('ldos', 'ldos').y"
_BARE_CURVE = "Bokeh.documents[0].get_model_by_name('watched').data.y"


def median_seconds() -> tuple[float, float]:
    """The dashboard's time, and the bare page's."""
    expect.set_options(timeout=5 * PATIENCE_MS)
    with (
        running_server() as server,
        _bare_server() as bare_url,
        sync_playwright() as playwright,
        launch(playwright) as browser,
    ):
        page, bare = browser.new_page(viewport=LAPTOP), browser.new_page(viewport=LAPTOP)
        dashboard = Dashboard(page, server.url)
        bare.goto(bare_url)
        dashboard.wait_until_done()
        times = []
        for place in PLACES:
            ours = seconds_to_paint(
                page, page.locator(".control-lam [type=range]"), place, OUR_CURVE
            )
            dashboard.wait_until_done()
            times.append(
                (ours, seconds_to_paint(bare, bare.locator(".noUi-base"), place, _BARE_CURVE))
            )
    ours, bare_times = zip(*times, strict=True)
    return statistics.median(ours), statistics.median(bare_times)


def seconds_to_paint(page: Page, slider: Locator, place: float, curve: str) -> float:
    page.wait_for_timeout(1000)  # lets both pages come to rest
    box = slider.bounding_box()
    page.evaluate(_STOPWATCH, curve)
    page.mouse.click(box["x"] + place * box["width"], box["y"] + box["height"] / 2)
    return page.evaluate("window.latency") / 1000


@contextmanager
def _bare_server() -> Iterator[str]:
    port = free_port()
    url = f"http://127.0.0.1:{port}/"

    def answers() -> bool:
        with suppress(OSError), DIRECT.open(url, timeout=60):
            return True
        return False

    script = Path(__file__).with_name("latency_bare_page.py")
    with started(
        [sys.executable, script, str(port)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ):
        wait_for(answers)
        yield url
