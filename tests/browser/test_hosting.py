"""The page under other names, behind nginx, and after its server or its connection was lost."""

import re
from contextlib import ExitStack, contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.dashboard import PATIENCE_MS, Dashboard, launch
from tests.proxy import DOCS, documented_location, nginx
from tests.servers import free_port, running_server, still_alive, wait_for

SMALL = "?b=2&lam=3&n=200&realizations=2"
OUTER_PORT = free_port()


@pytest.fixture(scope="module")
def browser(server):
    """OUTER_PORT under any name leads to the server, as through `docker run -p`."""
    rules = f"--host-resolver-rules=MAP *:{OUTER_PORT} 127.0.0.1:{server.port},MAP *.test ~NOTFOUND"
    with (
        sync_playwright() as playwright,
        launch(playwright, args=[rules, "--no-proxy-server"]) as browser,
    ):
        yield browser


@pytest.fixture
def page(browser):
    """Unlike the usual one, it may lose its connection and go by other names."""
    with browser.new_context() as context:
        context.set_default_timeout(PATIENCE_MS)
        page, faults = context.new_page(), []
        page.on("pageerror", faults.append)
        page.on("response", lambda response: response.status == 404 and faults.append(response))
        yield page
        assert not faults


@contextmanager
def coming_back(dashboard):
    """The block loses the connection and brings it back. The page must do the rest."""
    numbers = dashboard.page.locator(".number-np_mean").inner_text()
    settings = dashboard.query
    with dashboard.page.expect_event("load", timeout=2 * PATIENCE_MS):
        yield dashboard.page.get_by_text("connection to the server is lost")
    dashboard.page.wait_for_selector("html.loaded", state="attached")
    dashboard.wait_for_run()
    assert dashboard.query == settings
    assert dashboard.page.locator(".number-np_mean").inner_text() == numbers


@pytest.mark.parametrize(
    "host", ["localhost:{own}", "localhost:{outer}", "lab-server.test:{outer}"]
)
def test_it_works_under_any_name_and_port(server, page, host):
    host = host.format(own=server.port, outer=OUTER_PORT)
    dashboard = Dashboard(page, f"http://{host}/{SMALL}")
    dashboard.wait_for_run()
    assert dashboard.data("ldos", "ldos").size


def test_a_proxy_that_drops_the_host_header_is_explained(server, page, tmp_path):
    location = documented_location(server.port).replace("/wbrm/", "/")
    with nginx(tmp_path, port := free_port(), re.sub(".* Host .*", "", location)):
        page.goto(f"http://127.0.0.1:{port}/{SMALL}")
        expect(page.get_by_role("alert")).to_contain_text(f"--allow-origin 127.0.0.1:{port}")


def test_behind_nginx_with_a_login_a_dropped_connection_and_a_restart(page, tmp_path):
    flags = re.search(r"Start the server with `(.*?)`", DOCS)[1].split()
    flags += ["--port", inner := free_port(), "--cache-dir", tmp_path / "cache", "--workers", 1]
    port, location = free_port(), documented_location(inner)
    url = f"http://127.0.0.1:{port}/wbrm/{SMALL}"
    # Other applications on the same host may have set large cookies.
    page.context.add_cookies([{"name": name, "value": "x" * 3000, "url": url} for name in "ab"])

    with ExitStack() as proxy, ExitStack() as backend:
        proxy.enter_context(nginx(tmp_path, port, location))
        server = backend.enter_context(running_server(*flags))
        page.goto(url)
        page.get_by_label("Password").fill(re.search(r"Password: (\S+)", server.log)[1])
        page.get_by_role("button", name="Sign in").click()
        page.wait_for_url(re.compile(r"/wbrm/\?b=2&lam=3"))
        dashboard = Dashboard(page, page.url)
        dashboard.enter("lam", 4)
        dashboard.wait_for_setting("lam", 4)
        dashboard.wait_for_run()

        with coming_back(dashboard) as notice:
            proxy.close()
            expect(notice).to_be_visible()
            proxy.enter_context(nginx(tmp_path, port, location))

        with coming_back(dashboard) as notice:
            children = server.children
            server.process.terminate()
            assert server.process.wait(60) == 0
            wait_for(lambda: not still_alive(children))
            assert "Traceback" not in server.log, server.log
            expect(notice).to_be_visible()
            backend.enter_context(running_server(*flags))


@pytest.mark.slow
def test_a_reload_on_a_full_server_keeps_its_place_and_the_visitor_can_sign_out(page):
    with running_server("--max-pages", 1, "--workers", 1, "--password", "word") as full:
        page.goto(full.url + SMALL)
        page.get_by_label("Password").fill("word")
        page.get_by_role("button", name="Sign in").click()
        for _ in range(2):
            page.wait_for_selector("html.loaded", state="attached")
            assert page.reload().status == 200, full.log
        page.wait_for_selector("html.loaded", state="attached")
        with page.context.new_page() as second_tab:
            assert second_tab.goto(full.url).status == 503
        assert full.health()["pages"] == 1
        page.get_by_role("button", name="Sign out").click()
        page.get_by_role("link", name="Sign in again").click()
        expect(page.get_by_label("Password")).to_be_visible()
        assert "Traceback" not in full.log and "plain Bokeh" not in full.log, full.log
