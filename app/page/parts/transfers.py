"""Files between the visitor and the server, through the websocket and in pieces.

They need no route of their own to protect, and never reach a disk. The browser sizes each piece to
take about a second, so that a slow link still carries the heartbeat and the plots in between.
"""

import base64
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from wbrm_core import InputError
from wbrm_core.doors.models import whole_number

#: Small enough not to hold up the event loop that all visitors share.
LARGEST_PIECE = 2**20
#: Sent unasked, before the link's speed is known. Most downloads need no other.
FIRST_PIECE = 2**17
MOST_DOWNLOADS = 8
_LONGEST_NAME = 120


@dataclass(frozen=True)
class Destination:
    """What becomes of the files that a script sends with `upload(slot, file)`."""

    #: Raises an InputError for too many bytes. It is called before any are sent.
    check_size: Callable[[int], None]
    #: Called with the file's name and its content.
    take: Callable[[str, bytes], None]
    #: Called with the file's name and the reason.
    refuse: Callable[[str, str], None]


@dataclass
class _Upload:
    name: str
    size: int
    #: The browser's count of the files that it has offered.
    turn: int
    data: bytearray = field(default_factory=bytearray)

    def add(self, piece: str) -> None:
        try:
            data = base64.b64decode(piece, validate=True)
        except (ValueError, TypeError):
            data = b""
        if not 0 < len(data) <= self.size - len(self.data):
            raise InputError("The file did not arrive whole. Open it again.")
        self.data += data


class Uploads:
    """Each slot holds one file under way, and no more of it than the size that was announced."""

    def __init__(self, send: Callable[[dict[str, Any]], None]) -> None:
        self.destinations: dict[str, Destination] = {}
        self._under_way: dict[str, _Upload] = {}
        self._send = send

    def offer(self, slot: str, turn: int, name: str, size: int) -> None:
        upload = self._under_way[slot] = _Upload(shown_name(name), 0, turn)
        try:
            upload.size = whole_number("The file's size", size, 0)
            self.destinations[slot].check_size(upload.size)
        except InputError as error:
            self._refuse(slot, error)
        else:
            self._go_on(slot)

    def add(self, slot: str, turn: int, piece: str) -> None:
        if (upload := self._under_way.get(slot)) and upload.turn == turn:
            try:
                upload.add(piece)
            except InputError as error:
                self._refuse(slot, error)
            else:
                self._go_on(slot)

    def cancel(self, slot: str) -> None:
        if upload := self._under_way.pop(slot, None):
            self._send({"kind": "ended", "turn": upload.turn})

    def _go_on(self, slot: str) -> None:
        upload = self._under_way[slot]
        if len(upload.data) < upload.size:
            self._send({"kind": "wanted", "turn": upload.turn, "start": len(upload.data)})
        else:
            self.cancel(slot)
            self.destinations[slot].take(upload.name, bytes(upload.data))

    def _refuse(self, slot: str, error: InputError) -> None:
        name = self._under_way[slot].name
        self.cancel(slot)
        self.destinations[slot].refuse(name, str(error))


class Downloads:
    def __init__(self, send: Callable[[dict[str, Any]], None]) -> None:
        self._under_way: dict[int, tuple[str, bytes]] = {}
        self._count = 0
        self._send = send

    def begin(self, name: str, content: bytes) -> None:
        if len(self._under_way) >= MOST_DOWNLOADS:
            raise InputError(
                f"{MOST_DOWNLOADS} downloads are under way. Wait for one, or cancel it."
            )
        self._count += 1
        self._under_way[self._count] = re.sub(r"[^\w.=+-]+", "-", name), content
        self.send_piece(self._count, 0, FIRST_PIECE)

    def send_piece(self, number: int, start: int, length: int) -> None:
        if number in self._under_way:
            name, content = self._under_way[number]
            end = start + min(length, LARGEST_PIECE)
            if end >= len(content):
                self.cancel(number)
            piece = {"start": start, "base64": base64.b64encode(content[start:end]).decode()}
            file = {"number": number, "name": name, "size": len(content)}
            self._send({"kind": "piece", **file, **piece})

    def cancel(self, number: int) -> None:
        self._under_way.pop(number, None)


def shown_name(name: str) -> str:
    """The end is kept, because the suffix is there."""
    return "".join(filter(str.isprintable, str(name)[-_LONGEST_NAME:])) or "file"
