"""From the rows of a text to its run of numbers, without the titles around it."""

import math
import re
import warnings

import numpy as np
from numpy.typing import NDArray

from ....arrays import Ints
from ....errors import InputError
from ..entry_lists import NumberLines
from ..reading import Line, ReadLimits, Request, quoted
from .cells import DECIMAL_COMMAS, Row, has_decimal_commas, parse_rows, split_comment
from .decoding import Blocks
from .skipped import keep_line

#: What a spreadsheet shows in place of a number.
LOST = re.compile(r'[\s,;"]*+(?:#[A-Z/0]+[!?]|n/a|null|none|\?)[\s,;"]*', re.IGNORECASE)


def is_numeric(row: Row) -> bool:
    return row.numbers == row.width


def number_lines(rows: list[Row], request: Request, rest: Blocks | None = None) -> NumberLines:
    """The numbers of `rows`, and of the `rest` of a file that is too long to hold as rows."""
    body, skipped = _split_titles(rows, is_end=rest is None)
    has_commas = has_decimal_commas(body, 0, request.options.decimal)
    # A sheet's list need not begin in its first column.
    margin = min(0 if row.texts else int(row.is_number.argmax()) for row in body)
    parts = [_flat(body, margin)]
    for first, lines in rest or ():
        parts.append(_read_block(first, lines, body[0].separator, margin, request, skipped))
        check_size(sum(len(w) for _, w in parts), sum(len(v) for v, _ in parts), request.limits)
    values, widths = map(np.concatenate, zip(*parts, strict=True))
    return NumberLines(values, widths, skipped, [DECIMAL_COMMAS] if has_commas else [])


def check_size(lines: int, values: int, limits: ReadLimits) -> None:
    """A line of a list holds up to four numbers, and its first line may give the size."""
    if lines > limits.max_elements + 1 or values > 4 * limits.max_elements:
        raise too_large(limits)


def too_large(limits: ReadLimits) -> InputError:
    return InputError(
        f"The file is over the limit of {math.isqrt(limits.max_elements):,} rows and columns for a "
        f"table, or {limits.max_elements:,} lines for a list. Save only the elements that are not "
        "zero, or cut the basis."
    )


def _split_titles(rows: list[Row], is_end: bool) -> tuple[list[Row], list[Line]]:
    # A line that is mostly numbers is a damaged line, and no title.
    places = [
        i for i, row in enumerate(rows) if row.numbers > row.texts or LOST.fullmatch(row.source)
    ]
    if not places:
        raise InputError("The file holds no lines of numbers. Check that it is the right file.")
    start, stop = places[0], places[-1] + 1 if is_end else len(rows)
    while stop < len(rows) and rows[stop].is_number[0]:
        stop += 1
    return rows[start:stop], [(row.line, row.source) for row in rows[:start] + rows[stop:]]


def _flat(rows: list[Row], margin: int) -> tuple[NDArray[np.inexact], Ints]:
    for row in rows:
        if not (row.is_number[margin:].all() and row.numbers == row.width - margin):
            raise InputError(
                f"Line {row.line} should hold only numbers, but it has "
                f"{quoted(row.source.strip())}. Correct it."
            )
    values = np.concatenate([np.empty(0), *(row.values[margin:] for row in rows)])
    return values, np.array([row.numbers for row in rows], np.int64)


def _read_block(
    first: int, lines: list[str], separator: str, margin: int, request: Request, skipped: list[Line]
) -> tuple[NDArray[np.inexact], Ints]:
    """By NumPy if it can, which is fast. Otherwise by line, to allow more and to name a fault."""
    if not (request.options.decimal or margin):
        try:
            with warnings.catch_warnings(action="ignore"):  # about a block without numbers
                block = np.loadtxt(
                    lines, comments=None, delimiter=separator.strip() or None, ndmin=2
                )
            return block.ravel(), np.full(len(block), block.shape[1])
        except ValueError:
            pass
    kept = []
    for number, line in enumerate(lines, first):
        content, comment = split_comment(line)
        if content:
            kept.append((number, content))
        if comment:
            keep_line(skipped, number, comment)
    return _flat(parse_rows(kept, request.options.decimal, separator), margin)
