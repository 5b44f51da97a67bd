"""The web server: one Panel page for each visit, and one pool behind them all."""

import asyncio
import contextlib
import logging
import secrets
import signal
import sys
import threading
from collections.abc import Callable
from functools import partial
from socket import socket
from typing import Any

from tornado.httpserver import HTTPServer
from tornado.websocket import WebSocketClosedError

from ..workers.limits import MEGABYTE
from ..workers.services import Services
from .config import Config
from .environment import drop_overriding_variables
from .memory import give_back_freed_memory, keep_the_heap_compact, loading_for_good
from .ports import listening, page_url
from .startup import open_services

#: How long a page may take from its first request to its websocket.
LOADING_SECONDS = 60
PING_SECONDS = 30
#: What the workers leave to the server and to a browser on this machine while a page loads, and
#: for how long at most.
LOADING_CORES, LOADING_CORES_SECONDS = 2, 5

#: Called with the address, and with the password if the server made one up.
OnReady = Callable[[str, str | None], None]


def serve(config: Config, on_listening: Callable[[str], None], on_ready: OnReady) -> None:
    """Serve the dashboard until Ctrl-C or SIGTERM.

    `on_listening` gets the address some seconds before `on_ready`, for a browser to start.
    """
    drop_overriding_variables()
    keep_the_heap_compact()
    # Outputs pass through several threads, and each must wait this long for a busy event loop.
    sys.setswitchinterval(0.001)
    with listening(config) as sockets:
        asyncio.run(_serve(config, sockets, on_listening, on_ready))


async def _serve(
    config: Config, sockets: list[socket], on_listening: Callable[[str], None], on_ready: OnReady
) -> None:
    loop = asyncio.get_running_loop()
    loop.set_exception_handler(_log_unless_closed_tab)
    for name in "bokeh.server.views.ws", "panel.io.document":  # these warn of the same
        logging.getLogger(name).addFilter(lambda entry: "was closed" not in entry.getMessage())
    stopping = asyncio.Event()

    def stop_on_signals() -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(stopping.set))

    stop_on_signals()
    url, page_drawn = page_url(config, sockets), threading.Event()
    with open_services(config, loop, page_drawn) as services:
        on_listening(url)
        with loading_for_good():
            # Imported only now, so that the workers warm up during the seconds that Panel takes.
            from .login import choose_login

            login = choose_login(config)
            page = partial(_open_page, config, services, loop, page_drawn)
            application = _start_application(config, services, page, login.options)
            stop_on_signals()  # Panel has put in a handler of its own
            _rehearse(services)
        give_back_freed_memory()
        await asyncio.sleep(0.001)  # lets in a Ctrl-C from the seconds before
        server = HTTPServer(
            application,
            xheaders=config.behind_proxy,
            max_body_size=MEGABYTE,
            max_buffer_size=2 * config.limits.max_upload_bytes + 32 * MEGABYTE,
        )
        if not stopping.is_set():
            server.add_sockets(sockets)
            on_ready(url, login.made_up_password)
        await stopping.wait()
        server.stop()


def _open_page(
    config: Config, services: Services, loop: asyncio.AbstractEventLoop, drawn: threading.Event
) -> Any:
    from panel import state

    from ..page.shell import build_page

    state.onload(drawn.set)
    if not config.is_shared:
        lift_limit = services.scheduler.limit(services.scheduler.slots - LOADING_CORES)
        state.onload(lift_limit)
        loop.call_soon_threadsafe(loop.call_later, LOADING_CORES_SECONDS, lift_limit)
    return build_page(services)


def _rehearse(services: Services) -> None:
    """While the browser starts, do the imports and drawing that only a first page needs."""
    from ..page.session import Session
    from ..page.shell import Shell

    with contextlib.closing(Session(services)) as session:
        Shell(session)


def _log_unless_closed_tab(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """A tab may close while an update is on its way, and nobody waits for that write."""
    if not isinstance(context.get("exception"), WebSocketClosedError):
        loop.default_exception_handler(context)


def _start_application(
    config: Config, services: Services, page: Callable[[], Any], login_options: dict[str, Any]
) -> Any:
    """Panel's Tornado application, with our routes and without a port."""
    from bokeh.settings import settings as bokeh_settings
    from panel.io.server import get_server

    from .bokeh_check import spare_the_defaults
    from .routes import add_routes

    if not config.plain_bokeh:
        spare_the_defaults()
    # Advice for a page's developers, at a tenth of the time that building it takes.
    bokeh_settings.perform_document_validation.set_value(False)
    # Panel tries attributes that may be missing, and Bokeh would search for similar names.
    bokeh_settings.perform_error_diagnostics.set_value(False)
    # Unless set, these two are looked up in the environment for every model.
    bokeh_settings.simple_ids.set_value(True)
    bokeh_settings.serialize_include_defaults.set_value(False)
    server = get_server(
        lambda: page(),  # Panel takes a function, and no other callable
        title="wbrm",
        address="127.0.0.1",
        port=0,
        prefix=config.prefix,
        use_index=False,
        sign_sessions=True,
        secret_key=secrets.token_bytes(32),
        # The page's token returns as a header, and would overflow a proxy's buffer with these.
        include_headers=[],
        include_cookies=[],
        check_unused_sessions_milliseconds=500,
        unused_session_lifetime_milliseconds=1000 * LOADING_SECONDS,
        keep_alive_milliseconds=1000 * PING_SECONDS,
        # Uploads come by websocket, perhaps as base64. One just over the limit still arrives,
        # to be refused in words.
        websocket_max_message_size=2 * config.limits.max_upload_bytes + 16 * MEGABYTE,
        **login_options,
    )
    server.unlisten()  # Panel cannot do without a port of its own, nor take one that is open
    add_routes(server._tornado, config, services)
    server.start()
    return server._tornado
