"""A real `wbrm serve`, as on a laptop, with visitors on real websockets."""

import asyncio
import contextlib
import os
import signal
import socket
import subprocess
import sys
from functools import partial

import psutil
import pytest
from tornado.httpclient import HTTPClientError

from tests.servers import WBRM, running_server, started, still_alive, wait_for
from tests.visitors import fetch, open_socket, page_token, visiting
from wbrm_app.drawing.formatting import with_error
from wbrm_app.serving.config import DEFAULT_PORT
from wbrm_core import Model, simulate

ENDLESS = "?b=50&lam=2&n=2000&realizations=2000"


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    """The file in which a stand-in for the browser notes its address."""
    return tmp_path_factory.mktemp("browser") / "address"


@pytest.fixture(scope="module")
def server(opened):
    note = "import sys, pathlib; pathlib.Path(sys.argv[1]).write_text(sys.argv[2])"
    env = {
        "BROWSER": f"'{sys.executable}' -c '{note}' '{opened}' %s",
        "WBRM_NO_BROWSER": "",
        "WBRM_PORT": "",
        "WBRM_MAX_PAGES": "2",
        "WBRM_MAX_UPLOAD_MB": "20",
        "WBRM_MAX_N": "999",  # the flag wins
    }
    flags = "--max-n 2000 --max-work 10000 --allow-origin friend.test:8443 --workers 1"
    with socket.socket() as squatter:
        with contextlib.suppress(OSError):  # then it is busy already
            squatter.bind(("127.0.0.1", DEFAULT_PORT))
            squatter.listen()
        with running_server(*flags.split(), env=env, start_new_session=True) as server:
            yield server


@pytest.fixture(autouse=True)
def without_pages(server):
    wait_for(lambda: server.health()["pages"] == 0)


def test_it_opens_the_browser_at_a_free_port_on_loopback(server, opened):
    assert server.url == wait_for(lambda: opened.exists() and opened.read_text())
    assert server.port > DEFAULT_PORT
    sockets = psutil.Process(server.process.pid).net_connections()
    assert [s.laddr for s in sockets if s.status == "LISTEN"] == [("127.0.0.1", server.port)]
    assert "Password" not in server.log


def test_a_chosen_port_that_is_busy_is_a_clear_error(server, tmp_path):
    flags = ["--port", str(server.port), "--workers", "1", "--cache-dir", tmp_path]
    done = subprocess.run([*WBRM, "serve", *flags], capture_output=True, text=True, timeout=120)
    assert done.returncode == 2
    assert done.stderr.startswith(f"Error: Port {server.port} is in use. Choose another")


def test_only_the_pages_own_origin_and_named_ones_get_a_websocket(server):
    async def is_accepted(token, host, origin):
        try:
            sockets.append(await open_socket(server.url, token, {"Host": host, "Origin": origin}))
        except HTTPClientError as refusal:
            assert refusal.code == 403
            return False
        return True

    async def visit():
        accepts = partial(is_accepted, await page_token(server.url))
        assert await accepts("localhost:8080", "http://localhost:8080")
        assert await accepts("Lab-Server", "https://lab-server")
        assert await accepts("[::1]:5006", "http://[::1]:5006")
        assert await accepts("lab-server", "https://friend.test:8443")
        for foreign in "http://other.test", "http://lab-server:81", "https://friend.test", "null":
            assert not await accepts("lab-server", foreign)
        for websocket in sockets:
            websocket.close()

    sockets = []
    asyncio.run(visit())
    assert "--allow-origin" in server.log


def test_a_websocket_that_closes_at_once_ends_its_page_and_cannot_make_another(server):
    async def visit():
        token = await page_token(server.url)
        (await open_socket(server.url, token)).close()
        await asyncio.to_thread(wait_for, lambda: server.health()["pages"] == 0)
        for stale in token, "nonsense":
            with pytest.raises(HTTPClientError, match="410"):
                await open_socket(server.url, stale)
        assert (await fetch(f"{server.url}autoload.js?bokeh-autoload-element=1")).code == 404

    asyncio.run(visit())


def test_a_full_server_says_so_even_to_those_who_come_at_once(server):
    async def visit():
        async with contextlib.AsyncExitStack() as tabs:
            arrivals = [tabs.enter_async_context(visiting(server.url)) for _ in range(4)]
            outcomes = await asyncio.gather(*arrivals, return_exceptions=True)
            return [each.response for each in outcomes if isinstance(each, HTTPClientError)]

    refusals = asyncio.run(visit())
    assert [refusal.code for refusal in refusals] == [503, 503]
    assert b"limit on open pages (--max-pages) is 2." in refusals[0].body


def test_size_and_work_are_checked_on_the_server(server):
    async def visit():
        async with visiting(server.url) as visitor:
            visitor.set(n=2001)
            [message] = await visitor.until(lambda: visitor.messages)
            assert "limit of 2,000 (--max-n)" in message
            visitor.set(b=100, lam=3, n=2000, realizations=10_000)
            await visitor.until(lambda: visitor.has_taken(b=100) and visitor.mentions("--max-work"))
            assert not visitor.numbers

    asyncio.run(visit())


def test_an_upload_over_the_limit_is_refused_in_words_and_the_page_goes_on(server):
    async def visit():
        async with visiting(f"{server.url}?realizations=1") as visitor:
            visitor.upload("saved", "large.wbrm", bytes(21 * 2**20))
            [message] = await visitor.until(lambda: visitor.messages)
            assert "limit of 20 MB" in message
            visitor.set(lam=2)
            await visitor.until(lambda: visitor.has_taken(lam=2) and visitor.numbers)

    asyncio.run(visit())


def test_closing_a_tab_stops_its_work(server):
    async def visit():
        async with visiting(server.url + ENDLESS) as visitor:
            await visitor.until(lambda: visitor.numbers)
            assert server.health()["jobs"] > 0

    def workers_rest():
        return sum(worker.cpu_percent(0.1) for worker in server.children) == 0

    asyncio.run(visit())
    wait_for(lambda: server.health() == {"status": "ok", "pages": 0, "jobs": 0})
    wait_for(workers_rest)


def test_killing_every_worker_changes_no_number(server):
    async def visit():
        async with visiting(f"{server.url}?realizations=60&seed=7") as visitor:
            await visitor.until(lambda: visitor.numbers)
            workers = [child for child in server.children if "popen_loky" in str(child.cmdline())]
            assert len(workers) == 2
            for worker in workers:
                worker.kill()
            visitor.set(realizations=80)
            await visitor.until(lambda: visitor.status["count"].startswith("80 of 80"))
            return visitor.numbers

    local = simulate(Model(8, 5.0, 500), 80, seed=7)
    assert asyncio.run(visit())["np_mean"] == with_error(local.np_mean, local.np_err)


@pytest.mark.slow
def test_a_silent_visitor_loses_its_page_but_not_one_whom_the_server_kept_waiting():
    hasty = "from wbrm_app.serving import server; server.PING_SECONDS = 0.5; " + WBRM[-1]

    async def visit(server):
        async with visiting(f"{server.url}?realizations=1") as visitor:
            server.process.send_signal(signal.SIGSTOP)
            await asyncio.sleep(3)
            server.process.send_signal(signal.SIGCONT)
            await asyncio.sleep(2)
            visitor.set(lam=2)
            await visitor.until(lambda: visitor.has_taken(lam=2))
            wait_for(lambda: server.health()["pages"] == 0)  # blocks the visitor's own loop

    with running_server("--workers", "1", program=[*WBRM[:-1], hasty]) as server:
        asyncio.run(visit(server))
        assert "Traceback" not in server.log, server.log


def test_a_visitor_keeps_its_page_while_its_message_waits_for_its_turn():
    slow = """
import asyncio
from bokeh.server.session import ServerSession
from wbrm_app.serving import routes, server
routes.BUSY_SECONDS = 0.5
server.PING_SECONDS, patch = 0.5, ServerSession.patch
async def late(message, connection):
    await asyncio.sleep(3 * ("action" in message.content_json))
    return await patch(message, connection)
ServerSession.patch = late
"""

    async def visit(url):
        async with visiting(f"{url}?realizations=1") as visitor:
            visitor.set(lam=2)
            return await visitor.until(lambda: visitor.has_taken(lam=2))

    with running_server("--workers", "1", program=[*WBRM[:-1], slow + WBRM[-1]]) as server:
        assert asyncio.run(visit(server.url))


def test_ctrl_c_during_a_run_leaves_no_process_and_no_traceback():
    words = ["run", "--b", "50", "--lam", "2", "--realizations", "10000", "--workers", "2"]
    with started([*WBRM, *words], stderr=subprocess.PIPE, start_new_session=True) as command:
        process = psutil.Process(command.pid)
        wait_for(lambda: len(process.children()) >= 3)
        children = process.children(recursive=True)
        os.killpg(command.pid, signal.SIGINT)
        assert command.communicate(timeout=60)[1] == b""
        assert command.returncode == 130
        wait_for(lambda: not still_alive(children))


def test_ctrl_c_at_last_ends_a_busy_server_cleanly(server):
    async def visit():
        async with visiting(server.url + ENDLESS) as visitor:
            await visitor.until(lambda: visitor.numbers)
            children = server.children
            os.killpg(server.process.pid, signal.SIGINT)  # as a terminal sends it
            assert await asyncio.to_thread(server.process.wait, 60) == 0
            wait_for(lambda: not still_alive(children))

    asyncio.run(visit())
    assert "Traceback" not in server.log, server.log
