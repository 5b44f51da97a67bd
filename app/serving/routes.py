"""The server's routes: Panel's page and websocket with our rules added, and the health check."""

import asyncio
import contextlib
import html
import logging
import re
from typing import Any, ClassVar
from urllib.parse import urlsplit
from weakref import WeakKeyDictionary

from bokeh.server.callbacks import NextTickCallback
from bokeh.util.token import get_session_id
from panel.io.server import DocHandler, WSHandler
from tornado.ioloop import PeriodicCallback
from tornado.web import ErrorHandler, HTTPError, RequestHandler, authenticated
from tornado.websocket import WebSocketClosedError

from ..page.session import Session
from ..workers.services import Services
from .config import Config
from .notices import read_asset, render_notice

FULL_RETRY_SECONDS = 20
#: reconnect.js sets it for a moment, to the id of a page that is being left or reloaded.
LEAVING_COOKIE = "wbrm-leaving"
#: Counted, not timed: a server that is busy for a minute must not blame its visitors.
MOST_UNANSWERED_PINGS = 2
#: A sign of life for a page whose heartbeat waits behind another message. reconnect.js keeps it
#: from Bokeh, so it may come between the parts of one of Bokeh's messages.
BUSY_FRAME = '{"busy":true}'
BUSY_SECONDS = 3
#: No plot uses WebGL, and plain-modules.js stands in for the shims. Panel's own script needs
#: all the others.
_UNUSED_SCRIPT = re.compile(r"<script[^>]*/(bokeh-gl|es-module-shims)\.[^>]*></script>")

log = logging.getLogger(__name__)


def add_routes(application: Any, config: Config, services: Services) -> None:
    """Put these in front of the routes of the Bokeh `application`."""
    application.settings.update(wbrm_config=config, wbrm_services=services)
    prefix = re.escape(config.prefix)
    session = {
        "application_context": application.applications["/"],
        "bokeh_websocket_path": f"{config.prefix}/ws",
    }
    routes = [
        (f"(?:{prefix})?/health", HealthHandler),
        (f"{prefix}/?", PageHandler, session),
        (f"{prefix}/ws", SocketHandler, session),
        # Other ways to open a page, which would pass by the limit on pages.
        (rf"{prefix}/(?:autoload\.js|metadata)", ErrorHandler, {"status_code": 404}),
    ]
    application.add_handlers(".*", routes)


def _open_pages(handler: RequestHandler) -> list[Any]:
    application: Any = handler.application
    return [page for page in application.get_sessions("/") if not page.expiration_requested]


class HealthHandler(RequestHandler):
    def get(self) -> None:
        self.set_header("Cache-Control", "no-store")
        jobs = self.settings["wbrm_services"].scheduler.jobs
        self.finish({"status": "ok", "pages": len(_open_pages(self)), "jobs": jobs})

    head = get


class PageHandler(DocHandler):
    #: Pages that are being built, and that Bokeh does not list yet.
    _unfinished = 0
    _page_id = ""

    @authenticated
    async def get(self, *args: Any, **kwargs: Any) -> None:
        if self._is_full():
            self._end_the_page_being_left()
        if self._is_full():
            limit = self.settings["wbrm_config"].limits.max_pages
            self.set_status(503)
            self.set_header("Retry-After", FULL_RETRY_SECONDS)
            message = (
                f"Its limit on open pages (--max-pages) is {limit:,}. "
                "Close a tab that you no longer need, or wait: this page tries again by itself."
            )
            self.finish(
                render_notice("The server is full", message, retry_seconds=FULL_RETRY_SECONDS)
            )
            return
        PageHandler._unfinished += 1
        try:
            await super().get(*args, **kwargs)  # type: ignore[misc]  # None only before login
        finally:
            PageHandler._unfinished -= 1

    def _is_full(self) -> bool:
        limit: int = self.settings["wbrm_config"].limits.max_pages
        return len(_open_pages(self)) + self._unfinished >= limit

    def _end_the_page_being_left(self) -> None:
        """A browser keeps the old page, and so its place, until the reload is answered."""
        for page in _open_pages(self):
            if page.id == self.get_cookie(LEAVING_COOKIE):
                page.request_expiration()
                SocketHandler.close_those_of(page)

    async def get_session(self) -> Any:
        page = await super().get_session()  # type: ignore[misc]  # None only before login
        self._page_id = page.id
        return page

    def get_login_url(self) -> str:
        return f"{self.application.prefix}/login"

    def write(self, chunk: str | bytes | dict[Any, Any]) -> None:
        if isinstance(chunk, str):
            scripts = f'<meta name="wbrm-page" content="{html.escape(self._page_id)}">' + "".join(
                f"<script>{read_asset(name)}</script>"
                for name in ("reconnect.js", "plain-visuals.js", "plain-modules.js")
            )
            chunk = _UNUSED_SCRIPT.sub("", chunk).replace("</head>", f"{scripts}</head>", 1)
        super().write(chunk)


class SocketHandler(WSHandler):
    _closed_early = False
    _unanswered_pings = 0
    _is_listening = True
    _page_ids: ClassVar[WeakKeyDictionary[WSHandler, str]] = WeakKeyDictionary()

    @classmethod
    def close_those_of(cls, page: Any) -> None:
        for socket, page_id in list(cls._page_ids.items()):
            if page_id == page.id:
                socket.close()

    async def prepare(self) -> None:
        await super().prepare()
        if not self.current_user:
            return
        if (page := self._page()) is None:
            # Bokeh would build a new page, whose parts do not match those in the browser.
            raise HTTPError(410)
        self._page_ids[self] = page.id
        await _catch_up(page)

    def _page(self) -> Any:
        token = self.request.headers.get("Sec-WebSocket-Protocol", "").rpartition(",")[2]
        try:
            session_id = get_session_id(token.strip())
        except (ValueError, KeyError, TypeError):
            return None
        return next((page for page in _open_pages(self) if page.id == session_id), None)

    def check_origin(self, origin: str) -> bool:
        """The page's own address is welcome, whatever name and port it was reached by."""
        allowed = [self.request.host, *self.settings["wbrm_config"].origins]
        if _host(origin) in set(map(_host, allowed)) - {None}:
            return True
        log.warning(
            "Refused a websocket from %r to %r. If that is your own address, have the proxy pass "
            "on the Host header, or name it with --allow-origin.",
            origin,
            self.request.host,
        )
        return False

    def ping(self, data: str | bytes = b"") -> None:
        """Ends the page of a laptop that has gone to sleep."""
        if self._unanswered_pings >= MOST_UNANSWERED_PINGS:
            self.close()
        elif self.ws_connection and not self.ws_connection.is_closing():
            if self._is_listening:
                self._unanswered_pings += 1
            super().ping(data)

    async def on_message(self, fragment: str | bytes) -> None:
        """While a message waits its turn on a busy server, Tornado reads no pong or heartbeat."""
        self._unanswered_pings, self._is_listening = 0, False
        signs_of_life = PeriodicCallback(self._say_busy, 1000 * BUSY_SECONDS)
        signs_of_life.start()
        try:
            await super().on_message(fragment)
        finally:
            signs_of_life.stop()
            self._is_listening = True

    async def _say_busy(self) -> None:
        with contextlib.suppress(WebSocketClosedError):
            await self.write_message(BUSY_FRAME, locked=False)

    def on_pong(self, data: bytes) -> None:
        self._unanswered_pings = 0

    def on_close(self) -> None:
        self._closed_early = self.connection is None
        if self.connection is not None:
            # A page that lost its connection loads afresh, so nobody returns to this one.
            self.connection.session.request_expiration()
        super().on_close()

    async def send_message(self, message: Any) -> None:
        if self._closed_early:
            # Bokeh has joined a dead socket to the page, and would keep both for ever.
            self.on_close()
        elif self.ws_connection is not None:
            await super().send_message(message)


async def _catch_up(page: Any) -> None:
    """Put the results so far into a page before its browser fetches it, so that it draws once."""
    if page.connection_count or not (session := Session.of_visit.get(page.id)):
        return
    session.deliver_waiting()
    # Panel passes each change on in a callback of its own.
    while not page.destroyed and any(
        isinstance(each, NextTickCallback) for each in page.document.session_callbacks
    ):
        await asyncio.sleep(0.001)
    await page.with_document_locked(lambda: None)


def _host(address: str) -> str | None:
    """`name:port` of a URL or a Host header, without a default port."""
    try:
        netloc = urlsplit(address if "://" in address else f"//{address}").netloc
    except ValueError:
        return None
    return netloc.lower().removesuffix(":80").removesuffix(":443") or None
