"""The cells of a text table: its comments, its separator and its decimal mark."""

import csv
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ....cautions import Caution
from ....errors import InputError
from ..reading import AmbiguityError, Line, quoted, set_option
from .spellings import join_complex, join_pairs, plain_complex, to_number

#: In the order that settles ties. A space stands for any run of blanks.
SEPARATORS = {";": "semicolons", "\t": "tabs", ",": "commas", "|": "bars", " ": "spaces"}

#: A spreadsheet's errors, such as #N/A and #DIV/0!, are damaged cells and not comments.
COMMENT = re.compile(r"(?:^|\s)(?:#(?!N/?[AV]\b|[A-Z]+(?:/0)?[!?])|!|//|%(?=.*[^\s;,%\d.-]))|^%")
#: NaN, as R and spreadsheets write it. A row and a column of these must not pass for labels.
MISSING = ("NA", "#N/A")
BLANK = re.compile(r"[\s,;|\"]*")
#: In fixed-width columns a minus sign can take the only blank.
RUN_TOGETHER = re.compile(r"(?<=\d)-(?=\d*\.)")
GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}(?:([.,])\d{3})+)(?!\2)([.,]\d+)")
SPACED = re.compile(r"[-+]?[1-9]\d{0,2}(?: \d{3})+(?:[.,]\d+)?")
#: 1,234 and 1.234 can each be read in two ways.
THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
#: MATLAB, Octave and SciPy show a sparse matrix as lines of "(row, column) value".
PLACE = re.compile(r"\s*\( *(\d+), *(\d+)\)\s+(?:-> *)?([-+.\d][^(),]*|\([^(),]*\)\s*)")
DECIMAL_COMMAS = Caution("decimal_mark", "Read commas as decimal marks.")


@dataclass(frozen=True, eq=False)
class Row:
    """One line. Only the values are kept, because a large table's cells would fill the memory."""

    line: int
    source: str
    separator: str
    #: NaN for a cell that is empty or holds text.
    values: NDArray[np.inexact]
    is_number: NDArray[np.bool_]
    #: How many cells are neither numbers nor empty.
    texts: int

    @property
    def width(self) -> int:
        return len(self.values)

    @cached_property
    def numbers(self) -> int:
        return int(self.is_number.sum())

    def cells(self) -> list[str]:
        return [cell.strip() for cell in _split(self.source, self.separator)]


def split_comment(line: str) -> tuple[str, str]:
    """What the line holds, which is "" if it is blank, and its comment."""
    comment = ""
    if any(sign in line for sign in "#!%/") and (match := COMMENT.search(line)):
        line, comment = line[: match.start()], line[match.start() :]
    return "" if BLANK.fullmatch(line) else line, comment


def parse_rows(lines: Sequence[Line], decimal: str | None, separator: str = "") -> list[Row]:
    """Cut the lines into cells. Unless `decimal` is given, either mark is a decimal point."""
    lines = [(number, _without_inner_commas(line)) for number, line in lines]
    if not separator:
        is_possible = {",": decimal != "comma" or any('"' in line for _, line in lines)}
        possible = [separator for separator in SEPARATORS if is_possible.get(separator, True)]
        separator = max(possible, key=lambda separator: _fitness(lines, separator))
    if decimal:
        mark = "," if decimal == "point" else "."
        start = '(?<=")[-+]?' if mark == separator else r"(?<![\d.,])"
        grouped = re.compile(rf"{start}[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?![\d{mark}])")
        lines = [(n, grouped.sub(lambda m: m[0].replace(mark, ""), line)) for n, line in lines]
    return [_parse(number, line, separator) for number, line in lines]


def _without_inner_commas(line: str) -> str:
    if "," not in line or "shape" in line or ("(" not in line and "Complex" not in line):
        return line
    place = PLACE.fullmatch(line)
    return " ".join(place.groups()) if place else join_pairs(line)


def _fitness(lines: Sequence[Line], separator: str) -> float:
    """How well the separator cuts a sample of the lines into numbers. Titles do not count."""
    sample = [*lines[:-10][:: 1 + len(lines) // 20], *lines[-10:]]
    rows = [_parse(number, line[:1000], separator) for number, line in sample]
    return sum(max(0, row.numbers - 0.6 * row.texts) for row in rows)


def _split(line: str, separator: str) -> list[str]:
    line = line.rstrip(" \t;," + separator)
    if separator == " ":
        line = line.strip().replace("\t", " ")
        line = join_complex(line) or RUN_TOGETHER.sub(" -", line)
    if '"' not in line:
        return line.split() if separator == " " else line.split(separator)
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def _parse(number: int, line: str, separator: str) -> Row:
    cells = _split(line, separator)
    # The first cell is often a label, which should not slow the rest down.
    if (rest := _plain_numbers(cells[1:])) is None:
        slow, rest = cells, []
    else:
        slow = cells[:1]
    found = [_cell_value(cell.strip()) for cell in slow]
    texts = sum(v is None and bool(cell.strip()) for v, cell in zip(found, slow, strict=True))
    values = np.array([math.nan if value is None else value for value in found] + rest)
    is_number = np.ones(len(cells), bool)
    is_number[: len(found)] = [value is not None for value in found]
    return Row(number, line, separator, values, is_number, texts)


def _plain_numbers(cells: list[str]) -> list[complex] | None:
    """The quick way, for cells that need no more than another letter or decimal mark."""
    text = "\n".join(cells)
    if "_" in text:
        return None
    if "," in text or "D" in text:
        cells = text.replace(",", ".").replace("D", "E").split("\n")
    try:
        return list(map(float, cells))
    except ValueError:
        return plain_complex(cells)


def _cell_value(cell: str) -> float | complex | None:
    if cell in MISSING:
        return math.nan
    if cell == "⋅":  # Julia's structural zero
        return 0.0
    if match := GROUPED.fullmatch(cell):
        cell = match[1].replace(match[2], "") + match[3]
    elif SPACED.fullmatch(cell):
        cell = cell.replace(" ", "")
    return to_number(cell.replace(",", "."))


def has_decimal_commas(rows: Sequence[Row], first_column: int, decimal: str | None) -> bool:
    """Settle what the commas and points in these numbers mean, or refuse to guess."""
    separator = rows[0].separator
    hides_commas = '"' if separator == "," else ","
    if separator != ";" and not decimal and not any(hides_commas in row.source for row in rows):
        return False
    comma, point = (_best_evidence(rows, first_column, mark) for mark in ",.")
    if comma and point:
        raise InputError(
            f"The table mixes decimal commas and points: line {comma[0]} has {quoted(comma[1])} "
            f"and line {point[0]} has {quoted(point[1])}. Save all numbers with one decimal "
            "mark and without thousands separators."
        )
    if decimal:
        if other := (comma if decimal == "point" else point):
            raise InputError(
                f"The decimal mark is set to {decimal}, but line {other[0]} has "
                f"{quoted(other[1])}. Correct the number or the option."
            )
        return comma is not None
    # Semicolons come with decimal commas, so there it is the point that may group thousands.
    doubtful = point if separator == ";" else comma
    if doubtful and THOUSANDS.fullmatch(doubtful[1]):
        line, cell = doubtful
        # A fixed format gives every number its decimals. Grouping leaves the small ones bare.
        if not all(THOUSANDS.fullmatch(c) for row in rows for c in row.cells()[first_column:]):
            raise AmbiguityError(
                f"The table is ambiguous: {quoted(cell)} on line {line} could mean "
                f"{cell.replace(',', '.')} or {re.sub('[.,]', '', cell)}. {set_option('decimal')}"
            )
    return comma is not None


def _best_evidence(rows: Iterable[Row], first_column: int, mark: str) -> tuple[int, str] | None:
    """A line and a cell whose last mark is `mark`: one that cannot be thousands, if there is."""
    other = ",.".replace(mark, "")
    found = None
    for row in rows:
        for cell in row.cells()[first_column:] if mark in row.source else ():
            if cell.rfind(mark) > cell.rfind(other):
                if not THOUSANDS.fullmatch(cell):
                    return row.line, cell
                found = found or (row.line, cell)
    return found
