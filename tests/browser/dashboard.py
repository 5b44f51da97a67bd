"""The page as a user handles it, for tests and benchmarks."""

from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import numpy as np
from playwright.sync_api import expect

from tests.servers import find_program

LAPTOP = {"width": 1366, "height": 768}
PATIENCE_MS = 60_000

_SYSTEM_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")

#: `figureOf(chart)` is a chart's Bokeh figure, and `columnsOf(chart, layer)` a layer's data.
PROBES = """
window.figureOf = (chart) => {
  const views = (window.Bokeh?.index.roots ?? []).filter(({model}) => model.name === chart)
  // Two tabs may each have a chart of this name.
  return (views.find(({el}) => el.offsetParent) ?? views.at(-1))?.model
}
window.columnsOf = (chart, layer) =>
  figureOf(chart)?.renderers.find((renderer) => renderer.name === layer)?.data_source.data
"""


def launch(playwright, **options):
    """Playwright's own Chromium if it is installed, and else the system's."""
    # Without a real GPU, emulating one costs more than plain drawing.
    options["args"] = ["--disable-gpu", *options.get("args", [])]
    if Path(playwright.chromium.executable_path).exists():
        return playwright.chromium.launch(**options)
    if path := next(filter(None, map(find_program, _SYSTEM_BROWSERS)), None):
        return playwright.chromium.launch(executable_path=path, **options)
    try:
        # On macOS and Windows, Chrome is not on the PATH.
        return playwright.chromium.launch(channel="chrome", **options)
    except Exception as error:
        raise RuntimeError("No browser found. Run: playwright install chromium") from error


class Dashboard:
    def __init__(self, page, url):
        self.page = page
        page.add_init_script(PROBES)
        self.open(url)

    def open(self, url):
        self.page.goto(url)
        self.page.wait_for_selector("html.loaded", state="attached")

    @property
    def query(self):
        return dict(parse_qsl(urlsplit(self.page.evaluate("location.href")).query))

    @property
    def messages(self):
        return self.page.locator(".message")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def enter(self, setting, text):
        """Type into a setting's field."""
        field = self.page.locator(f".control-{setting} input[type=text]")
        field.fill(str(text))
        field.press("Enter")

    def wait_for_setting(self, setting, text):
        """Until the server has taken the value, which it then writes to the address."""
        check = "([key, text]) => new URLSearchParams(location.search).get(key) === text"
        self.page.wait_for_function(check, arg=[setting, str(text)])

    def wait_for_run(self):
        """Until all realizations are on show. The sweep may still be running."""
        count = f"{int(self.query['realizations']):,}"
        expect(self.page.locator(".progress .count")).to_contain_text(f"{count} of {count} ")
        self.wait_for_plots()

    def wait_until_done(self):
        expect(self.page.locator(".progress")).to_have_attribute("data-state", "done")
        self.wait_for_plots()

    def wait_for_plots(self):
        """Until they show all that has arrived."""
        expect(self.page.locator(".plot[aria-busy=true]:visible")).to_have_count(0)

    def data(self, chart, layer, column="y"):
        """A column of a chart's layer, as soon as it holds something."""
        self.wait_for_plots()
        read = """([chart, layer, column]) => {
          const values = columnsOf(chart, layer)?.[column]
          return values?.length && [...values]
        }"""
        return np.array(self.page.wait_for_function(read, arg=[chart, layer, column]).json_value())

    def download(self, click):
        """The name and the content of the file that `click()` brings."""
        with self.page.expect_download() as arrival:
            click()
        return arrival.value.suggested_filename, arrival.value.path().read_bytes()
