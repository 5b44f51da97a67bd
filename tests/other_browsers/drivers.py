"""Debian's Firefox and WebKit behind one interface. Clicks and keys are real input events."""

import base64
import os
import shutil
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.browser.dashboard import LAPTOP, PROBES
from tests.servers import wait_for

PATIENCE_SECONDS = 60
#: `find(a, b)` is the first shown element that matches b within one that matches a.
_HELPERS = """
  const within = (root) => [root.shadowRoot, root].filter(Boolean)
    .flatMap((part) => [...part.children]).flatMap((child) => [child, ...within(child)])
  window.findAll = (...selectors) => selectors.reduce(
    (roots, selector) => roots.flatMap(within).filter((each) => each.matches(selector)), [document])
  window.find = (...selectors) => findAll(...selectors).find((each) => each.checkVisibility())
  window.faults = []
  addEventListener("error", ({message}) => faults.push(message))
  addEventListener("unhandledrejection", ({reason}) => faults.push(`${reason} ${reason?.stack}`))
  const report = console.error
  console.error = (...parts) => report(faults.push(parts.join(" ")) && parts)
"""
#: Where to press, once the element can be pressed there.
_PLACE = """([selectors, share]) => {
  const target = find(...selectors)
  if (!target || target.disabled) return null
  target.scrollIntoView({block: "nearest"})
  const box = target.getBoundingClientRect()
  const [x, y] = [box.x + share * box.width, box.y + box.height / 2].map(Math.round)
  return target.contains(target.getRootNode().elementFromPoint(x, y)) ? [x, y] : null
}"""


class Driver:
    """`run(function, argument)` calls a script. Selectors are as for `find`."""

    def open(self, url):
        self.go(url)
        self.run(f"() => {{ {_HELPERS}; {PROBES} }}")
        self.until("() => document.documentElement.classList.contains('loaded')")

    def until(self, function, argument=None):
        return wait_for(lambda: self.run(function, argument), PATIENCE_SECONDS)

    def until_shown(self, *selectors, text=""):
        script = "([selectors, text]) => find(...selectors)?.textContent.includes(text)"
        self.until(script, [selectors, text])

    def click(self, *selectors, share=0.5):
        self.press(*self.until(_PLACE, [selectors, share]))

    def enter(self, *selectors, text):
        self.click(*selectors)
        self.run("(selectors) => find(...selectors).select()", selectors)
        self.type(f"{text}\n")


class Firefox(Driver):
    def __init__(self, page, downloads):
        self._page, self._downloads = page, downloads
        self.go, self.run, self.press = page.goto, page.evaluate, page.mouse.click
        self.type = page.keyboard.type

    def resize(self, size):
        self._page.set_viewport_size(size)

    def screenshot(self):
        return self._page.screenshot()

    def upload(self, selector, path):
        self._page.locator(selector).set_input_files(path)

    def download(self, *selectors):
        """The name and the content of the file that a click brings. Playwright misses the event."""

        def saved():
            files = list(self._downloads.iterdir())
            is_whole = len(files) == 1 and files[0].suffix != ".part" and files[0].stat().st_size
            return is_whole and files[0]

        self.click(*selectors)
        file = wait_for(saved, 3 * PATIENCE_SECONDS)
        content = file.read_bytes()
        file.unlink()
        return file.name, content


class WebKit(Driver):
    def __init__(self, selenium):
        self._selenium = selenium
        self.go, self.screenshot = selenium.get, selenium.get_screenshot_as_png

    def run(self, function, argument=None):
        return self._selenium.execute_script(f"return ({function})(arguments[0])", argument)

    def press(self, x, y):
        actions = self._actions()
        actions.w3c_actions.pointer_action.move_to_location(x, y).click()
        actions.perform()

    def type(self, text):
        self._actions().send_keys(text.replace("\n", "\ue007")).perform()

    def resize(self, size):
        frame = self.run("() => outerHeight - innerHeight")
        self._selenium.set_window_size(size["width"], size["height"] + frame)

    def upload(self, selector, path):
        self.run("(selector) => findAll(selector)[0]", selector).send_keys(str(path))

    def download(self, *selectors):
        """The file as the page hands it over. The driver cannot answer the dialog that saves it."""
        self.run("""() => {
          window.saved = null
          HTMLAnchorElement.prototype.click = async function () {
            const reader = new FileReader()
            reader.onload = () => (saved = [this.download, reader.result.split(",")[1]])
            reader.readAsDataURL(await (await fetch(this.href)).blob())
          }
        }""")
        self.click(*selectors)
        name, content = wait_for(lambda: self.run("() => saved"), 3 * PATIENCE_SECONDS)
        return name, base64.b64decode(content)

    def _actions(self):
        from selenium.webdriver import ActionChains

        return ActionChains(self._selenium, duration=0)


@contextmanager
def firefox():
    from playwright.sync_api import sync_playwright

    options = {"channel": "moz-firefox", "executable_path": shutil.which("firefox-esr")}
    with (
        TemporaryDirectory() as downloads,
        sync_playwright() as playwright,
        playwright.firefox.launch(downloads_path=downloads, **options) as browser,
    ):
        page = browser.new_page(viewport=LAPTOP)
        page.set_default_timeout(1000 * PATIENCE_SECONDS)
        yield Firefox(page, Path(downloads))


@contextmanager
def webkit():
    from selenium import webdriver

    os.environ.update(SE_OFFLINE="true", SE_AVOID_STATS="true")
    options = webdriver.WebKitGTKOptions()
    options.binary_location = str(next(Path("/usr/lib").glob("*/webkit2gtk-4.*/MiniBrowser")))
    options.add_argument("--automation")
    service = webdriver.WebKitGTKService(shutil.which("WebKitWebDriver"))
    with webdriver.WebKitGTK(options=options, service=service) as selenium:
        yield WebKit(selenium)
