"""From bytes to lines, and from numbers as people write them to values."""

import codecs
import io
import re
from collections.abc import Iterator

from ...errors import InputError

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
    dict.fromkeys("−–‐‑‒﹣－", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("“”„", '"')
    | dict.fromkeys("\ufeff\u200b\u200e\u200f\u2060")
)
END_OF_FILE_MARK = "\x1a"

#: Fortran writes D or Q for E, and no letter at all before a three-digit exponent.
OTHER_EXPONENT = re.compile(r"(?<=[\d.])(?:[DdQq]|\*\^)(?=[-+]?\d+$)")
BARE_EXPONENT = re.compile(r"([-+]?\d*\.\d+)([-+]\d{3})")
#: As NumPy, pandas, R and MATLAB write them.
COMPLEX = re.compile(r"\(?[-+\d.eE]+[ij]\)?")


def line_blocks(data: bytes) -> Iterator[tuple[int, list[str]]]:
    """The text in blocks of lines, each with the number of its first line."""
    stream = io.TextIOWrapper(io.BytesIO(data), _encoding(data), errors="replace")
    number = 1
    while text := stream.read(BLOCK_CHARACTERS) + stream.readline(MAX_LINE_LENGTH + 1):
        if "\0" in text:
            raise InputError(
                "The file is damaged, or is neither text nor a .npy or .npz file. "
                "Save the matrix again as Matrix Market, .npy, .npz or a text table."
            )
        if not text.isascii():
            text = text.translate(PLAIN_CHARACTERS)
        lines = text.rstrip(END_OF_FILE_MARK).splitlines()
        if max(map(len, lines), default=0) > MAX_LINE_LENGTH:
            raise InputError(
                f"A line is over the limit of {MAX_LINE_LENGTH:,} characters. "
                "Put each row of the matrix on a line of its own."
            )
        yield number, lines
        number += len(lines)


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


def to_number(text: str) -> float | complex | None:
    """The value of a number with a decimal point. None for anything else."""
    if "_" in text:  # Python would read the label 1_0 as 10
        return None
    try:
        return float(text)
    except ValueError:
        pass
    if match := BARE_EXPONENT.fullmatch(text):
        return float("e".join(match.groups()))
    try:
        if COMPLEX.fullmatch(text):
            return complex(text.replace("i", "j").replace("+-", "-"))
        return float(OTHER_EXPONENT.sub("e", text))
    except ValueError:
        return None
