"""A file's bytes, unpacked if it is gzipped. They are measured first, without being kept."""

import gzip
import io
import math
import zlib
from statistics import median_low
from typing import BinaryIO

from ...errors import InputError
from .reading import SPARE_LINES, ReadLimits
from .text.cells import parse_rows
from .text.decoding import decode
from .text.number_lines import too_large

BLOCK_BYTES = 2**18
#: Room for comments and blank lines in the longest list.
SPARE_LINES_OF_LIST = 1_000_000


def read_content(file: BinaryIO, limits: ReadLimits) -> bytes:
    """A file that is over a limit is refused at the block that shows it."""
    if not file.seekable():
        file = _drained(file, limits)
    limits.check_bytes(file.seek(0, io.SEEK_END))
    file.seek(0)
    is_gzipped = file.read(2) == b"\x1f\x8b"
    file.seek(0)
    stream = gzip.GzipFile(fileobj=file) if is_gzipped else file
    try:
        size = _measure(stream, limits)
        stream.seek(0)
        return stream.read(size)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError("The gzip file is damaged or cut short. Copy it again.") from None


def _drained(pipe: BinaryIO, limits: ReadLimits) -> BinaryIO:
    data = io.BytesIO()
    while block := pipe.read(BLOCK_BYTES):
        limits.check_bytes(data.tell() + len(block))
        data.write(block)
    return data


def _measure(stream: BinaryIO | gzip.GzipFile, limits: ReadLimits) -> int:
    block = stream.read(BLOCK_BYTES)
    most_lines = _most_lines(block, limits) if len(block) == BLOCK_BYTES else math.inf
    size = lines = 0
    while block:
        size += len(block)
        limits.check_bytes(size, "Decompressed, the file")
        if most_lines < math.inf:
            lines += block.count(b"\n") or block.count(b"\r")
        if lines > most_lines:
            raise too_large(limits)
        block = stream.read(BLOCK_BYTES)
    return size


def _most_lines(head: bytes, limits: ReadLimits) -> float:
    """How many lines a text can have within the limits, if they are as wide as those of `head`."""
    try:
        sample = [line for line in decode(head).splitlines() if line.strip()][-3:]
    except InputError:  # not a text
        return math.inf
    width = median_low([row.width for row in parse_rows(list(enumerate(sample)), None)] or [0])
    if width > 2 * limits.table_side:  # too wide even for real and imaginary parts
        return 2 * SPARE_LINES
    if width > limits.table_side:
        return limits.table_side
    return limits.max_elements + SPARE_LINES_OF_LIST
