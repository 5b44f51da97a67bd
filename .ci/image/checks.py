"""Use an image as its owner and a visitor would. The server listens on loopback only."""

import asyncio
import re
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright

from tests.browser.dashboard import Dashboard, launch
from tests.servers import Server, free_port, still_alive, wait_for
from tests.visitors import fetch, sign_in, visiting
from wbrm_app.drawing.formatting import with_error
from wbrm_app.settings.page import TABS
from wbrm_core import Model, simulate

SMALL = "?b=2&lam=3&n=200&realizations=2"
#: What `docker stop` allows.
STOP_SECONDS = 10
#: Some libraries are loaded only for one kind of file. Dask is an extra.
IMPORT_ALL = """
import importlib, pkgutil, wbrm_app, wbrm_core
for package in wbrm_core, wbrm_app:
    for module in pkgutil.walk_packages(package.__path__, package.__name__ + "."):
        module.name.endswith(".cluster") or importlib.import_module(module.name)
"""
#: The first lookup already creates the file, so only its rows show that a result was stored.
COUNT_RESULTS = """
import sqlite3
cache = sqlite3.connect("file:/data/outputs/cache.db?mode=ro", uri=True)
print(cache.execute("SELECT count(*) FROM Cache").fetchone()[0])
"""


def check(passed, claim):
    if not passed:
        raise SystemExit(f"FAILED: {claim}")
    print(f"ok: {claim}", flush=True)


def check_new_volume(builder, image):
    settings = builder.settings(image)
    env = dict(line.split("=", 1) for line in settings["Env"])
    check(f"{env['WBRM_PORT']}/tcp" in settings["ExposedPorts"], "it exposes the port that it uses")
    check(env["WBRM_ADDRESS"] == "0.0.0.0", "it would listen on all of its addresses")
    health = settings["Healthcheck"]["Test"][1:]
    with builder.volume() as volume, _container(builder, image, volume) as container:
        check(container.run("id", "-u").stdout.strip() == "10001", "it runs as user 10001")
        check(container.run("touch", "/opt/wbrm/x").returncode, "it cannot change its own code")
        imports = container.run("python", "-c", IMPORT_ALL)
        check(not imports.returncode, f"every module imports {imports.stderr}")
        check(container.run(*health).returncode, "the health check fails while no server runs")
        with _serving(container) as server:
            check(not container.run(*health).returncode, "the health check passes")
            check(asyncio.run(fetch(server.url)).code == 302, "the page asks for a login")
            headers = asyncio.run(sign_in(server.url, _password(server)))
            asyncio.run(_check_result(server.url, headers))
            _check_tabs(server.url, headers)
            _check_stop(container, server)
        check(_has_stored_work(container), "results and compiled kernels are kept in the volume")


def check_upgrade(builder, old_image, image):
    with builder.volume() as volume:
        with _container(builder, old_image, volume) as container, _serving(container) as server:
            password = _password(server)
            headers = asyncio.run(sign_in(server.url, password))
            check(_fills_volume(container, server.url, headers), "the old image fills it")
        with _container(builder, image, volume) as container, _serving(container) as server:
            check(_password(server) == password, "the password outlasts the upgrade")
            check(asyncio.run(fetch(server.url, headers=headers)).code == 200, "so does a login")
            asyncio.run(_check_result(server.url, headers))
            _check_stop(container, server)


def megabytes(builder, image, folder):
    with builder.volume() as volume, _container(builder, image, volume) as container:
        size = container.run("du", "-sx", "--apparent-size", "--block-size=MB", folder).stdout
    return int(size.partition("MB")[0])


def _container(builder, image, volume):
    # --behind-proxy counts as shared, as the image's own address does.
    env = {"WBRM_ADDRESS": "127.0.0.1", "WBRM_PORT": free_port(), "WBRM_BEHIND_PROXY": 1}
    return builder.container(image, volume, env)


@contextmanager
def _serving(container):
    with tempfile.TemporaryDirectory() as folder:
        log_path = Path(folder) / "server.log"
        with container.serving(log_path) as process:
            server = Server("", process, log_path)
            try:
                server.wait_until_announced()
                yield server
            except BaseException:
                print(server.log)
                raise


def _password(server):
    return re.search(r"Password: (\S+)", server.log)[1]


def _fills_volume(container, url, headers):
    """A page starts the work. With no websocket it may expire before the kernels are compiled."""
    for _ in range(8):
        asyncio.run(fetch(url + SMALL, headers=headers)).rethrow()
        with suppress(TimeoutError):
            return wait_for(lambda: _has_stored_work(container), 30)
    return False


def _has_stored_work(container):
    kernels = container.run("find", "/data", "-name", "*.nbi").stdout
    counted = container.run("python", "-c", COUNT_RESULTS)  # fails while there is no table yet
    return bool(kernels) and not counted.returncode and int(counted.stdout) > 0


async def _check_result(url, headers):
    expected = simulate(Model(2, 3.0, 200), 2)
    async with visiting(url + SMALL, headers) as visitor:
        await visitor.until(lambda: visitor.status["count"].startswith("2 of 2"))
        shown = visitor.numbers["np_mean"]
        check(shown == with_error(expected.np_mean, expected.np_err), "the first result is right")
        visitor.act("Controls", "stop")
        visitor.act("ChartFrame", "download", suffix="pdf")
        [figure] = await visitor.until(lambda: visitor.downloads or visitor.messages)
        check(figure[:4] == b"%PDF", "a figure can be downloaded")


def _check_tabs(url, headers):
    """A browser shows whether the Dockerfile dropped a script that a page needs."""
    faults = []
    name, value = headers["Cookie"].split("=", 1)
    with sync_playwright() as playwright, launch(playwright) as browser:
        for tab in TABS:
            with browser.new_context() as context:
                context.add_cookies([{"name": name, "value": value, "url": url}])
                context.set_default_timeout(120_000)
                context.on("weberror", lambda fault: faults.append(fault.error))
                context.on("response", lambda reply: reply.status < 400 or faults.append(reply.url))
                Dashboard(context.new_page(), f"{url}{SMALL}&tab={tab}&lessons=1")
    check(not faults, f"every tab opens in a browser {faults or ''}")


def _check_stop(container, server):
    inside = psutil.Process(server.process.pid).children(recursive=True)
    container.terminate(server.process)
    check(server.process.wait(STOP_SECONDS) == 0, f"SIGTERM ends it within {STOP_SECONDS} s")
    check(wait_for(lambda: not still_alive(inside), STOP_SECONDS), "no process is left")
    check(not re.search("Traceback|ERROR|WARN", server.log), "its log is clean")
