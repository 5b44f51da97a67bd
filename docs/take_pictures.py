"""`make pictures`: the manual's screenshots, taken afresh from the page."""

import io
from pathlib import Path

from PIL import Image
from playwright.sync_api import expect, sync_playwright

from tests.browser.dashboard import LAPTOP, PATIENCE_MS, Dashboard, launch
from tests.servers import running_server

FOLDER = Path(__file__).parents[1] / "assets" / "screenshots"
ADDRESSES = {
    "dashboard": "",
    "series": "tab=state&view=series",
    "lesson": "lesson=ldos&step=3&projector=1",
    "your-matrix": "tab=matrix",
}


def main() -> None:
    expect.set_options(timeout=5 * PATIENCE_MS)
    with running_server() as server, sync_playwright() as playwright, launch(playwright) as browser:
        for name, address in ADDRESSES.items():
            page = browser.new_page(viewport=LAPTOP, device_scale_factor=1.25)
            Dashboard(page, f"{server.url}?{address}").wait_until_done()
            picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
            # A palette makes the file a third as large.
            picture = picture.quantize(256, Image.Quantize.MAXCOVERAGE, 2, dither=Image.Dither.NONE)
            picture.save(FOLDER / f"{name}.png", optimize=True)
            page.close()


if __name__ == "__main__":
    main()
