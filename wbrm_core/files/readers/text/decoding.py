"""From bytes to lines, whatever their encoding."""

import codecs
import io
import re
from collections.abc import Iterator

from ....errors import InputError

MAX_LINE_LENGTH = 1_000_000
BLOCK_CHARACTERS = 1_000_000

# UTF-32 comes first, because its mark begins with that of UTF-16.
MARKED_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
PLAIN_CHARACTERS = str.maketrans(
    {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # full-width forms
    | dict.fromkeys("−–‐‑‒﹣－", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("“”„", '"')
    | dict.fromkeys("\ufeff\u200b\u200e\u200f\u2060")
)
END_OF_FILE_MARK = "\x1a"
#: Left in text that was captured from a terminal.
COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")

#: Lines in blocks, each with the number of its first line.
Blocks = Iterator[tuple[int, list[str]]]


def line_blocks(data: bytes, number: int = 1) -> Blocks:
    """The text a block at a time, so that a long file is never held as lines.

    `number` is that of its first line.
    """
    stream = _open(data)
    while text := stream.read(BLOCK_CHARACTERS) + stream.readline(MAX_LINE_LENGTH + 1):
        lines = _plain(text).splitlines()
        if max(map(len, lines), default=0) > MAX_LINE_LENGTH:
            raise InputError(
                f"A line is over the limit of {MAX_LINE_LENGTH:,} characters. "
                "Put each row of the matrix on a line of its own."
            )
        yield number, lines
        number += len(lines)


def decode(data: bytes, characters: int = -1) -> str:
    """The text in one piece, or its beginning."""
    return _plain(_open(data).read(characters))


def _open(data: bytes) -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BytesIO(data), _encoding(data), errors="replace")


def _plain(text: str) -> str:
    if "\0" in text:
        raise InputError(
            "The file is damaged, or is neither text nor a known binary format. Raw bytes do not "
            "tell their type or shape: load them with numpy.fromfile, and save with numpy.save."
        )
    text = COLOUR_CODE.sub("", text) if "\x1b" in text else text
    return (text if text.isascii() else text.translate(PLAIN_CHARACTERS)).rstrip(END_OF_FILE_MARK)


def _encoding(data: bytes) -> str:
    for mark, encoding in MARKED_ENCODINGS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero byte beside each digit.
    for encoding, high_bytes in (("utf-16-le", data[1:4000:2]), ("utf-16-be", data[:4000:2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    try:
        stream = io.TextIOWrapper(io.BytesIO(data), "utf-8")
        while stream.read(BLOCK_CHARACTERS):
            pass
    except UnicodeDecodeError:
        # Code pages agree on digits and signs, and differ only in the labels, which are skipped.
        return "cp1252"
    return "utf-8"
