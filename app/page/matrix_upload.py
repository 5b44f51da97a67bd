"""A visitor's file: received in pieces, and read in a worker. It never reaches a disk."""

import base64
from dataclasses import dataclass

from wbrm_core import InputError, lipkin
from wbrm_core.errors import whole_number
from wbrm_core.files.readers.matrices import parse_matrix
from wbrm_core.files.readers.reading import ReadLimits
from wbrm_core.runs.prepared import PreparedMatrix, prepare

from ..workers.limits import Limits

#: Small enough not to hold up the event loop that all visitors share.
PIECE_BYTES = 2**20
_LONGEST_NAME = 120


@dataclass(frozen=True)
class Source:
    """A matrix that is ready for analysis."""

    matrix: PreparedMatrix
    #: None for the example.
    file_name: str | None = None
    notes: tuple[str, ...] = ()


def read_limits(limits: Limits) -> ReadLimits:
    """A few bytes can describe a huge band, so that may take no more room than a file."""
    return ReadLimits(limits.max_upload_bytes, limits.max_upload_n, limits.max_upload_bytes // 8)


def read_example() -> Source:
    return Source(prepare(lipkin()))


def read_upload(data: bytes, name: str, limits: ReadLimits) -> Source:
    file = parse_matrix(data, name, limits)
    return Source(prepare(file.hamiltonian), name, file.notes)


class Upload:
    """Holds no more than the size that was announced, which is checked before any piece is sent."""

    def __init__(self, name: str, size: int, limits: ReadLimits) -> None:
        self.name = shown_name(name)
        self.size = whole_number("The file's size", size, 0)
        limits.check_bytes(self.size)
        self.data = bytearray()

    def add(self, piece: str) -> None:
        try:
            data = base64.b64decode(piece, validate=True)
        except (ValueError, TypeError):
            data = b""
        if not 0 < len(data) <= self.size - len(self.data):
            raise InputError("The file did not arrive whole. Open it again.")
        self.data += data


def shown_name(name: str) -> str:
    """The end is kept, because the suffix is there."""
    return "".join(filter(str.isprintable, str(name)[-_LONGEST_NAME:])) or "matrix"
