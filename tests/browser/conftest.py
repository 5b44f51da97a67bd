"""A real server and a real browser. A test fails if the page errs or calls another host."""

from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.dashboard import LAPTOP, PATIENCE_MS, Dashboard, launch
from tests.servers import running_server

expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="session")
def server():
    with running_server("--workers", 2) as server:
        yield server


# Playwright keeps an event loop running, under which other modules could not call asyncio.run.
@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright, launch(playwright) as browser:
        yield browser


@pytest.fixture
def new_page(browser):
    """Opens a page in a browser profile of its own. Takes the options of `new_context`."""
    contexts, faults = [], []

    def is_outside(url):
        return urlsplit(url).hostname not in ("127.0.0.1", "localhost", None)

    def block(route):
        faults.append(f"A request to {route.request.url}")
        route.abort()

    def on_console(message):
        if message.type == "error":
            faults.append(message.text)

    def open_page(**options):
        context = browser.new_context(**{"viewport": LAPTOP, **options})
        contexts.append(context)
        context.set_default_timeout(PATIENCE_MS)
        context.route(is_outside, block)
        page = context.new_page()
        page.on("console", on_console)
        page.on("pageerror", lambda error: faults.append(error.stack or error.message))
        return page

    yield open_page
    seen = list(faults)
    for context in contexts:
        context.close()
    assert not seen


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture
def visit(server, page):
    """`visit("b=2&lam=3")` opens the dashboard in `page`, or in another page that is given."""
    earlier = len(server.log)
    yield lambda query="", page=page: Dashboard(page, f"{server.url}?{query}")
    assert "Traceback" not in server.log[earlier:], server.log[earlier:]
