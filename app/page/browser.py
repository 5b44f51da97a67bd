"""What the server asks of the browser itself: messages, downloads and the address."""

import base64
import re

import param

from .component import Component, script, styles


class Browser(Component):
    query = param.String(doc="The part of the address after the question mark.")
    messages = param.List(doc="The latest (serial number, text) pairs.")

    _esm = script("browser")
    _stylesheets = styles("browser")

    def notify(self, text: str) -> None:
        serial = self.messages[-1][0] + 1 if self.messages else 1
        self.messages = [*self.messages[-7:], [serial, text]]

    def download(self, name: str, content: bytes) -> None:
        """The file goes through the websocket, so it needs no route of its own to protect."""
        name = re.sub(r"[^\w.=+-]+", "-", name)
        self._send_msg({"name": name, "base64": base64.b64encode(content).decode()})
