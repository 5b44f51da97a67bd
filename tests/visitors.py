"""A visitor without a browser: it loads the page, then speaks Bokeh's protocol on the websocket."""

import asyncio
import base64
import json
import re
from contextlib import asynccontextmanager
from urllib.parse import parse_qsl, urlencode, urljoin

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

PATIENCE_SECONDS = 240
PIECE_BYTES = 2**20
#: What a plot says when its work has failed or was refused.
FAILURES = ("The computation failed", "ran out of memory", "process died", "(--max-work)")


async def fetch(url, **options):
    """The response, whatever its status. Redirects are not followed."""
    client = AsyncHTTPClient(force_instance=True)
    try:
        options |= {"follow_redirects": False, "request_timeout": PATIENCE_SECONDS}
        return await client.fetch(url, raise_error=False, **options)
    finally:
        client.close()


async def guess(url, password, query=""):
    return await fetch(f"{url}login{query}", method="POST", body=urlencode({"password": password}))


async def sign_in(url, password):
    """The headers of a visitor who has signed in."""
    return {"Cookie": (await guess(url, password)).headers["Set-Cookie"].split(";")[0]}


async def page_token(url, headers=None):
    page = await fetch(url, headers=headers)
    page.rethrow()
    return re.search(r'"token":\s*"([^"]+)"', page.body.decode())[1]


async def open_socket(url, token, headers=None):
    address = "ws" + urljoin(url, "ws").removeprefix("http")
    request = HTTPRequest(address, headers=headers, request_timeout=PATIENCE_SECONDS)
    return await websocket_connect(request, subprotocols=["bokeh", token])


@asynccontextmanager
async def visiting(url, headers=None):
    """A visitor whose page has loaded. The tab closes with the block."""
    socket = await open_socket(url, await page_token(url, headers), headers)
    visitor = Visitor(socket)
    listening = asyncio.create_task(visitor.listen())
    try:
        await visitor.until(lambda: visitor.shown("Shell", "shown", {}).get("loaded"))
        yield visitor
    finally:
        socket.close()
        await listening


class Visitor:
    """Follows the parameters of the page's components, by the names of their classes."""

    def __init__(self, socket):
        self.downloads = []
        #: Those of FAILURES that the page has ever shown.
        self.failures = set()
        self._uploads, self._pieces = {}, {}
        self._socket = socket
        self._ids = {}
        self._parameters = {}
        self._changed = asyncio.Event()
        self._failure = None

    def shown(self, component, parameter, default=None):
        return self._parameters.get(self._ids.get(component, (0, 0))[1], {}).get(parameter, default)

    @property
    def numbers(self):
        return self.shown("Overview", "values")

    @property
    def status(self):
        return self.shown("Controls", "status")

    @property
    def messages(self):
        return [text for _, text in self.shown("Browser", "messages", [])]

    def mentions(self, text):
        """Whether `text` stands anywhere on the page."""
        return any(text in str(parameters) for parameters in self._parameters.values())

    def has_taken(self, **settings):
        """Whether the server has written these settings to the page's address."""
        query = dict(parse_qsl(self.shown("Browser", "query")))
        return all(query.get(name) == str(value) for name, value in settings.items())

    def set(self, **settings):
        self.act("Controls", "set", values={name: str(value) for name, value in settings.items()})

    def act(self, component, action, **arguments):
        data = {"action": action, **arguments}
        self._send_event("data_event", model={"id": self._ids[component][0]}, data=data)

    def upload(self, slot, name, content):
        turn = len(self._uploads) + 1
        self._uploads[turn] = slot, content
        self.act("Browser", "offer", slot=slot, turn=turn, name=name, size=len(content))

    async def until(self, condition):
        """The first true value of `condition()`."""
        async with asyncio.timeout(PATIENCE_SECONDS):
            while not (value := condition()):
                if self._failure:
                    raise ConnectionError(self._failure)
                await self._changed.wait()
                self._changed.clear()
        return value

    async def listen(self):
        while (frame := await self._socket.read_message()) is not None:
            if isinstance(frame, str):  # the others hold the plots' arrays
                self.failures.update(text for text in FAILURES if text in frame)
                self._receive(json.loads(frame))
                self._changed.set()
        self._failure = "The websocket is closed."
        self._changed.set()

    def _receive(self, part):
        if part.get("msgtype") == "ACK":
            self._send("PULL-DOC-REQ", {})
        elif "traceback" in part:
            self._failure = part["traceback"]
        elif "doc" in part:
            self._decoded(part["doc"]["roots"])
            self._send_event("document_ready")
        for event in part.get("events", []):
            if event["kind"] == "ModelChanged":
                parameters = self._parameters.setdefault(event["model"]["id"], {})
                parameters[event["attr"]] = self._decoded(event["new"])
            elif event["kind"] == "MessageSent":
                data = self._decoded(event["msg_data"].get("values", {})).get("data")
                if isinstance(data, dict) and data.get("kind") in ("wanted", "piece"):
                    self._transfer(**data)

    def _transfer(self, kind, start, turn=0, number=0, size=0, **piece):
        if kind == "wanted":
            slot, content = self._uploads[turn]
            text = base64.b64encode(content[start : start + PIECE_BYTES]).decode()
            self.act("Browser", "piece", slot=slot, turn=turn, piece=text)
            return
        content = self._pieces.pop(number, b"") + base64.b64decode(piece["base64"])
        if len(content) < size:
            self._pieces[number] = content
            self.act("Browser", "fetch", number=number, start=len(content), length=PIECE_BYTES)
        else:
            self.downloads.append(content)

    def _decoded(self, value):
        """`value` as plain Python. Models that are defined in it are noted on the way."""
        if isinstance(value, list):
            return [self._decoded(item) for item in value]
        if not isinstance(value, dict):
            return value
        if value.get("type") == "map":
            return {key: self._decoded(item) for key, item in value.get("entries", [])}
        if value.get("type") == "object" and "id" in value:
            attributes = {k: self._decoded(v) for k, v in value.get("attributes", {}).items()}
            self._parameters[value["id"]] = attributes
            if "class_name" in attributes:
                self._ids[attributes["class_name"]] = value["id"], attributes["data"]["id"]
        return value

    def _send_event(self, name, **values):
        event = {"type": "event", "name": name, "values": _encoded(values)}
        message = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}
        self._send("PATCH-DOC", {"events": [message]})

    def _send(self, kind, content):
        for part in {"msgid": "visitor", "msgtype": kind}, {}, content:
            self._socket.write_message(json.dumps(part))


def _encoded(value):
    if isinstance(value, dict) and set(value) != {"id"}:
        return {"type": "map", "entries": [[key, _encoded(item)] for key, item in value.items()]}
    return value
