"""What MATLAB and Octave show on the screen: a common factor, and the columns in blocks."""

import math
import re
from dataclasses import replace

import numpy as np

from ....errors import InputError
from ..reading import Reading, quoted
from .cells import Row
from .number_lines import is_numeric
from .spellings import to_number

FACTOR = re.compile(r"(?:\w+ *= *)?([-+]?[\d.][-+\d.,eEdD/]*?)[\s,;\"]*[*×]")
COLUMNS = re.compile(r"Columns?\W+\d{1,9}(?:\W+(?:through|to|and)\W+\d{1,9})?\W*")
#: A number with a sign of arithmetic and nothing else, such as "* 1000" or "x 10^-3".
ARITHMETIC = re.compile(
    r"(?:[*×·/][\s,;\"]*|x ?(?=1[0e.]))\(?[\d.][-+\d.,e^*()]*|[\d.][-+\d.,e^*()]* ?[*×·]",
    re.IGNORECASE,
)
LONGEST_HEADING = 80


def match_heading(pattern: re.Pattern[str], line: str) -> re.Match[str] | None:
    text = line.strip(' \t,;"')  # spreadsheets pad a line with separators
    return pattern.fullmatch(text) if len(text) <= LONGEST_HEADING else None


def split_factor(rows: list[Row]) -> tuple[list[Row], float | None]:
    """The rows without the line "1.0e+03 *", and its factor."""
    kept: list[Row] = []
    factor = None
    for row in rows:
        match = match_heading(FACTOR, row.source)
        value = to_number(match[1].replace(",", ".")) if match else None
        is_first = match and factor is None and not any(map(is_numeric, kept))
        if is_first and isinstance(value, float) and math.isfinite(value):
            factor = value
        elif match or match_heading(ARITHMETIC, row.source):
            raise InputError(
                f"Line {row.line}, {quoted(row.source.strip())}, looks like a factor. Give one "
                "factor above all the numbers, as in '1.0e+03 *', or remove the line."
            )
        else:
            kept.append(row)
    return kept, factor


def apply_factor(reading: Reading, factor: float | None) -> Reading:
    if factor is not None:
        reading.matrix = reading.matrix * factor
        reading.note(
            "factor_applied", f"Multiplied every element by the factor before them, {factor:g}."
        )
    return reading


def join_columns(rows: list[Row]) -> tuple[list[Row], int]:
    """The rows with the blocks "Columns 1 through 7" side by side, and how many there were."""
    starts = [i for i, row in enumerate(rows) if match_heading(COLUMNS, row.source)]
    if not starts:
        return rows, 0
    end = 1 + max(i for i, row in enumerate(rows) if is_numeric(row) or i == starts[-1])
    blocks: list[list[Row]] = []
    last = 0
    for start, stop in zip(starts, [*starts[1:], end], strict=True):
        numbers = [int(number) for number in re.findall(r"\d+", rows[start].source)]
        blocks.append(block := rows[start + 1 : stop])
        width = numbers[-1] - last
        fits = all(is_numeric(row) and row.width == width for row in block)
        if not (block and fits and numbers[0] == last + 1 and len(block) == len(blocks[0])):
            raise InputError(
                f"The block under line {rows[start].line}, {quoted(rows[start].source.strip())}, "
                "does not fit its heading or the blocks before it. Copy the whole display again."
            )
        last = numbers[-1]
    joined = [
        replace(
            pieces[0],
            source=pieces[0].separator.join(piece.source for piece in pieces),
            values=np.concatenate([piece.values for piece in pieces]),
            is_number=np.ones(last, bool),
        )
        for pieces in zip(*blocks, strict=True)
    ]
    return [*rows[: starts[0]], *joined, *rows[end:]], len(blocks)
