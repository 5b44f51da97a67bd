"""The web server: one Panel page for each visit, and one pool behind them all."""

import asyncio
import contextlib
import errno
import secrets
import signal
import sys
from collections.abc import Callable
from typing import Any

from tornado.websocket import WebSocketClosedError

from wbrm_core import InputError

from ..workers.limits import MEGABYTE
from ..workers.services import Services
from .config import DEFAULT_PORT, Config
from .environment import drop_overriding_variables
from .memory import tune_memory
from .startup import open_services

PORTS_TO_TRY = 50
#: How long a page may take from its first request to its websocket.
LOADING_SECONDS = 60
PING_SECONDS = 30

#: Called with the address, and with the password if the server made one up.
OnReady = Callable[[str, str | None], None]


def serve(config: Config, on_ready: OnReady) -> None:
    """Serve the dashboard until Ctrl-C or SIGTERM."""
    drop_overriding_variables()
    # Outputs pass through several threads, and each must wait this long for a busy event loop.
    sys.setswitchinterval(0.001)
    asyncio.run(_serve(config, on_ready))


async def _serve(config: Config, on_ready: OnReady) -> None:
    loop = asyncio.get_running_loop()
    loop.set_exception_handler(_log_unless_closed_tab)
    stopping = asyncio.Event()

    def stop_on_signals() -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(stopping.set))

    stop_on_signals()
    with open_services(config, loop) as services:
        # Imported only now, so that the workers warm up during the seconds that Panel takes.
        from .login import choose_login

        login = choose_login(config)
        server = _listen(config, services, login.options)
        stop_on_signals()  # Panel has put in a handler of its own
        server.start()
        await asyncio.sleep(0)  # lets in a Ctrl-C from the seconds before
        if not stopping.is_set():
            on_ready(_url(config, server.port), login.made_up_password)
            _rehearse(services)
            tune_memory()
        await stopping.wait()
        server.unlisten()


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


def _listen(config: Config, services: Services, login_options: dict[str, Any]) -> Any:
    usual_ports = [*range(DEFAULT_PORT, DEFAULT_PORT + PORTS_TO_TRY), 0]
    # Windows reserves whole ranges of ports, and denies access to them.
    taken = (errno.EADDRINUSE, errno.EACCES) if config.port is None else (errno.EADDRINUSE,)
    for port in usual_ports if config.port is None else [config.port]:
        try:
            return _create_server(config, port, services, login_options)
        except OSError as error:
            if error.errno not in taken:
                raise InputError(
                    f"Cannot listen on {config.address}, port {port}: {error.strerror}. "
                    "Check --address and --port."
                ) from error
    raise InputError(
        f"Port {config.port} is in use. Choose another with --port, or leave that out "
        "to take the first free one."
    )


def _create_server(
    config: Config, port: int, services: Services, login_options: dict[str, Any]
) -> Any:
    from bokeh.settings import settings as bokeh_settings
    from panel.io.server import get_server

    from ..page.shell import build_page
    from .routes import add_routes

    # Advice for a page's developers, at a tenth of the time that building it takes.
    bokeh_settings.perform_document_validation.set_value(False)
    # Panel tries attributes that may be missing, and Bokeh would search for similar names.
    bokeh_settings.perform_error_diagnostics.set_value(False)
    server = get_server(
        lambda: build_page(services),
        title="wbrm",
        address=config.address,
        port=port,
        prefix=config.prefix,
        use_xheaders=config.behind_proxy,
        use_index=False,
        sign_sessions=True,
        secret_key=secrets.token_bytes(32),
        # The page's token returns as a header, and would overflow a proxy's buffer with these.
        include_headers=[],
        include_cookies=[],
        check_unused_sessions_milliseconds=500,
        unused_session_lifetime_milliseconds=1000 * LOADING_SECONDS,
        # Tornado's pings, unlike Bokeh's, close the page of a laptop that has gone to sleep.
        keep_alive_milliseconds=0,
        websocket_ping_interval=PING_SECONDS,
        # Uploads come by websocket, perhaps as base64. One just over the limit still arrives,
        # to be refused in words.
        websocket_max_message_size=2 * config.limits.max_upload_bytes + 16 * MEGABYTE,
        http_server_kwargs={
            "max_body_size": MEGABYTE,
            "max_buffer_size": 2 * config.limits.max_upload_bytes + 32 * MEGABYTE,
        },
        **login_options,
    )
    add_routes(server._tornado, config, services)
    return server


def _url(config: Config, port: int) -> str:
    host = "localhost" if config.address in ("", "0.0.0.0", "::") else config.address
    return f"http://{f'[{host}]' if ':' in host else host}:{port}{config.prefix}/"
