"""The page over a link that is slow or dies without a word, and with a server that is busy."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import wbrm_core as wbrm
from tests.browser.dashboard import PATIENCE_MS, Dashboard
from tests.browser.link import Link
from tests.servers import WBRM, running_server

ONE_MEGABIT = 125_000
#: Notes the length of the longest message that the page sends.
LONGEST_MESSAGE = """{
  const send = WebSocket.prototype.send
  window.longest = 0
  WebSocket.prototype.send = function (data) {
    longest = Math.max(longest, data.length ?? 0)
    send.call(this, data)
  }
}"""
#: `pass(seconds)` runs the page's repeating timers as if that time had gone by.
OWN_CLOCK = """{
  const timers = []
  window.setInterval = (callback, ms) => timers.push([callback, ms])
  window.pass = async (seconds) => {
    for (const [callback, ms] of timers) {
      for (let time = ms; time <= 1000 * seconds; time += ms) await callback()
    }
  }
}"""
#: A server that holds up every change of a setting for as long as the file $HOLD exists.
HOLDING = """
import asyncio, os
from bokeh.server.session import ServerSession
from wbrm_app.serving import routes
routes.BUSY_SECONDS, patch = 0.1, ServerSession.patch
async def held(message, connection):
    while '"set"' in message.content_json and os.path.exists(os.environ["HOLD"]):
        await asyncio.sleep(0.05)
    return await patch(message, connection)
ServerSession.patch = held
"""


def test_an_upload_shows_progress_and_a_dead_link_is_noticed_and_keeps_the_edit(server, browser):
    with Link(server.port) as link, browser.new_context() as context:
        context.set_default_timeout(PATIENCE_MS)
        context.add_init_script(LONGEST_MESSAGE + OWN_CLOCK)
        page = context.new_page()
        sockets = []
        page.on("websocket", lambda socket: sockets.append(socket))
        dashboard = Dashboard(page, f"{link.url}?b=2&lam=3&n=200&realizations=3")
        dashboard.wait_for_run()
        notice, transfer = page.get_by_text("server is lost"), page.locator(".transfer")

        link.bytes_per_second = ONE_MEGABIT
        noise = np.random.default_rng(0).bytes(10_000_000)
        file = {"name": "<b>big.wbrm", "mimeType": "application/zip", "buffer": noise}
        page.get_by_label("A saved result").set_input_files(file)
        expect(transfer).to_contain_text(re.compile(r"Sending <b>big.wbrm[3-9]%"))
        # No message keeps the link so long that the server's ping would go unanswered.
        assert page.evaluate("longest") < 3 * ONE_MEGABIT

        link.cut()
        link.bytes_per_second = None
        dashboard.enter("lam", 7)
        expect(notice).to_be_hidden()
        page.evaluate("pass(30)")
        assert notice.is_visible()
        dashboard.enter("seed", 4)

        link.mend()
        with page.expect_event("load"):
            page.evaluate("pass(15)")
        expect(dashboard.messages).to_contain_text("Sending <b>big.wbrm was interrupted")
        dashboard.wait_for_run()
        expected = wbrm.simulate(wbrm.Model(2, 7, 200), realizations=3, seed=4)
        np.testing.assert_array_equal(dashboard.data("ldos", "ldos"), expected.ldos.density)

        # On a live link, the answers to the heartbeats keep the notice away.
        dashboard.wait_until_done()
        for _ in range(5):
            with sockets[-1].expect_event("framereceived", lambda frame: "heartbeat" in str(frame)):
                page.evaluate("pass(5)")
        assert notice.is_hidden()


@pytest.mark.slow
def test_a_page_outlasts_a_server_that_holds_up_its_message(new_page, tmp_path):
    hold, program = tmp_path / "hold", [*WBRM[:-1], HOLDING + WBRM[-1]]
    with running_server("--workers", 1, program=program, env={"HOLD": str(hold)}) as server:
        page, sockets = new_page(), []
        page.add_init_script(OWN_CLOCK)
        page.on("websocket", lambda socket: sockets.append(socket))
        dashboard = Dashboard(page, f"{server.url}?b=2&lam=3&n=200&realizations=1")
        hold.touch()
        dashboard.enter("lam", 7)
        for _ in range(10):
            with sockets[0].expect_event("framereceived", lambda frame: "busy" in str(frame)):
                page.evaluate("pass(5)")
            assert page.get_by_text("server is lost").is_hidden()
        hold.unlink()
        dashboard.wait_for_setting("lam", 7)
        dashboard.wait_for_run()
        assert len(sockets) == 1
        page.close()
