"""Which way lines of numbers make a matrix: as a table, a list, or wrapped rows.

Every way is tried. If two fit, the user is asked.
"""

import math
import re
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ....arrays import Ints
from ....cautions import Caution
from ....errors import InputError
from ....matrices.sorting import check_shape
from ..entry_lists import NumberLines, entry_places, read_entry_list
from ..reading import AmbiguityError, Line, Reading, Request, quoted, set_option
from ..triangles import complete_triangle, is_hermitian
from .blanks import counts
from .cells import Row
from .decoding import Blocks
from .number_lines import is_numeric, number_lines, too_large
from .tables import read_table

T = TypeVar("T")

LIST_HEADER = re.compile(
    r"\W*(?:i\W+j|m\W+n|rows?\W+col(?:umn)?s?)\W+(?!k\b)\w[^\s,;]*(?:[\s,;]+(\w\S*))?\W*",
    re.IGNORECASE,
)
DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+(?:[eE][-+]?\d+)?")
#: Up to this many lines of three or four numbers could be a small table, sound or not.
FEW_LINES = 5


def read_layout(
    rows: list[Row], request: Request, comments: list[Line], rest: Blocks | None = None
) -> Reading:
    """`rest` is what follows `rows` in a file that is too long to be a table."""
    layout = request.options.layout
    if layout == "table":
        return read_table(rows, request)
    header = _list_header(rows, comments)
    lines = _attempt(number_lines, _without_numbered_header(rows), request, rest)
    table = None if layout or rest else _attempt(read_table, rows, request)
    if isinstance(lines, InputError):
        if table is None:
            raise lines
        if isinstance(table, InputError):
            is_column = request.levels and all(row.width == 1 for row in rows)
            raise lines if header or is_column or _is_mostly_list(rows) else table
        return table
    if header and _has_index_column(header, lines):
        lines = _without_first_column(lines)  # pandas and R number the entries
    if layout == "wrapped":
        return _read_wrapped(lines, request)
    if layout == "list":
        return read_entry_list(lines, request)
    if header and (len(lines.widths) > FEW_LINES or entry_places(lines) is not None):
        _check_fourth_column(header[1])
        return read_entry_list(lines, request)
    stated = request.header
    is_table = isinstance(table, Reading)
    if stated and stated.entries is not None and entry_places(lines) is not None:
        # Julia counts the entries too, but shows them as a table.
        is_stated_table = stated.shape == (len(lines.widths), lines.widths[-1])
        if not is_stated_table:
            return read_entry_list(lines, request)
    may_be_levels = request.levels and (not stated or 1 in stated.shape)
    if may_be_levels and (levels := _read_levels(lines, rows, is_table, request)):
        return levels
    return _only_fit(table, lines, rows, request)


def _attempt(read: Callable[..., T], *arguments: object) -> T | InputError:
    try:
        return read(*arguments)
    except AmbiguityError:
        raise
    except InputError as error:
        return error


def _only_fit(
    table: Reading | InputError | None, lines: NumberLines, rows: list[Row], request: Request
) -> Reading:
    places = entry_places(lines)
    if places is not None and len(places) <= FEW_LINES:
        matrix = table.matrix if isinstance(table, Reading) else None
        is_sound = matrix is not None and is_hermitian(matrix)
        has_labels = matrix is not None and len(matrix) < lines.widths[-1]
        if (is_sound and has_labels) or not _could_be_short_list(places, rows, is_sound):
            places = None
    entries = None if places is None else _attempt(read_entry_list, lines, request)
    is_list = isinstance(entries, Reading) and is_hermitian(entries.matrix)

    other, name = table, "table"
    if not isinstance(table, Reading):
        wrapped = _attempt(_read_wrapped, lines, request)
        if isinstance(wrapped, Reading) and is_hermitian(wrapped.matrix):
            other, name = wrapped, "wrapped"
        elif isinstance(wrapped, Reading) and lines.widths.max() < len(wrapped.matrix):
            other = _not_hermitian(wrapped)
        elif table is None and isinstance(wrapped, InputError):
            other = wrapped
    if isinstance(other, Reading) and is_list:
        n = len(other.matrix)
        raise AmbiguityError(
            f"The file is ambiguous: it could be a {n} × {n} table, or a list of rows, columns "
            f"and values. {set_option('layout', name, 'list')}"
        )
    found = other if isinstance(other, Reading) else entries or other
    if isinstance(found, Reading):
        return found
    raise found or too_large(request.limits)


def _not_hermitian(wrapped: Reading) -> InputError:
    return InputError(
        f"The file's numbers would fill {len(wrapped.matrix):,} wrapped rows, but these are not "
        f"Hermitian. To learn where: {set_option('layout', 'wrapped')}"
    )


def _could_be_short_list(places: Ints, rows: list[Row], is_sound_table: bool) -> bool:
    """Small tables of whole numbers are common, so a list must look like one that was meant."""
    used = np.unique(places)
    is_diagonal = places[:, 0] == places[:, 1]
    if used[0] > 1 or used[-1] - used[0] >= len(used) or not is_diagonal.any():
        return False
    if not is_sound_table:
        return True
    entries = [row for row in rows if is_numeric(row)][-len(places) :]
    has_zero_coupling = any(
        not row.values[2:].any() and row.values[0] != row.values[1] for row in entries
    )
    return not has_zero_coupling and all(c.isdigit() for row in entries for c in row.cells()[:2])


def _is_mostly_list(rows: list[Row]) -> bool:
    short = [row for row in rows if row.width in (3, 4) and row.numbers >= 2]
    return len(short) > max(FEW_LINES, len(rows) / 2)


def _list_header(rows: list[Row], comments: list[Line]) -> re.Match[str] | None:
    """A line such as "i j value", just above the numbers."""
    start = next((row.line for row in rows if row.numbers > 2 and not row.texts), 0)
    above = [*comments, *((row.line, row.source) for row in rows[:200] if not is_numeric(row))]
    _, text = max((line for line in above if line[0] < start), default=(0, ""))
    return LIST_HEADER.fullmatch(text[:200])


def _has_index_column(header: re.Match[str], lines: NumberLines) -> bool:
    """Whether the lines hold one number more than the header has names, under an empty cell."""
    named = 4 if header[1] else 3
    return bool(re.match(r'(?:"")?[,;\t]', header.string) and (lines.widths == named + 1).all())


def _check_fourth_column(name: str | None) -> None:
    if name and "im" not in name.lower():
        raise AmbiguityError(
            f"The list is ambiguous: its fourth column is called {quoted(name)}. Remove that "
            f"column, unless it is the imaginary part. If it is: {set_option('layout', 'list')}"
        )


def _without_numbered_header(rows: list[Row]) -> list[Row]:
    """pandas calls the one column of a series 0, which is a title although it is a number."""
    if rows and rows[0].width == 2 and rows[0].cells() == ["", "0"]:
        nothing = np.zeros(2, bool)
        return [
            Row(rows[0].line, rows[0].source, rows[0].separator, rows[0].values, nothing, 1),
            *rows[1:],
        ]
    return rows


def _without_first_column(lines: NumberLines) -> NumberLines:
    values = np.delete(lines.values, np.cumsum(lines.widths) - lines.widths)
    notes = [*lines.notes, Caution("skipped_labels", "Skipped the first column as labels.")]
    return NumberLines(values, lines.widths - 1, lines.skipped, notes)


def _read_levels(
    lines: NumberLines, rows: list[Row], is_table: bool, request: Request
) -> Reading | None:
    """One row, or one column, which may have the levels' numbers beside it."""
    is_pairs = len(lines.widths) > 2 and (lines.widths == 2).all()
    body = [row.source.strip() for row in rows if is_numeric(row)]
    if is_pairs and not request.options.decimal and all(map(DECIMAL_COMMA.fullmatch, body)):
        raise AmbiguityError(
            f"The file is ambiguous: the comma in {quoted(body[0])} could be a decimal mark, or "
            f"set off a level's number. {set_option('decimal')}"
        )
    if is_pairs and not is_table and counts(lines.values[::2]):
        lines = _without_first_column(lines)
    if len(lines.widths) > 1 and lines.widths.max() > 1:
        return None
    check_shape((len(lines.values),) * 2, request.limits.max_n)
    reading = lines.reading(lines.values)
    if len(body) > 2 and body[0] in ("0", str(len(body) - 1)) and "." in body[1]:
        reading.note(
            "possible_labels",
            f"Read the first line, {quoted(body[0])}, as a level. Remove it if it is a header.",
        )
    return reading


def _read_wrapped(lines: NumberLines, request: Request) -> Reading:
    """All elements in turn, wherever the lines break, maybe after a line that gives N."""
    first = lines.values[: lines.widths[0]].tolist()
    for start in (len(first), 0):
        for parts in (1, 2):
            values = lines.values[start:]
            n = math.isqrt(len(values) // parts)
            if n < 2 or parts * n * n != len(values) or (start and first not in ([n], [n, n])):
                continue
            check_shape((n, n), request.limits.max_n)
            request.limits.check_elements(n * n)
            matrix = values if parts == 1 else values[::2] + 1j * values[1::2]
            reading = lines.reading(matrix.reshape(n, n))
            after = " after the size line" if start else ""
            pairs = " of real and imaginary parts" if parts == 2 else ""
            reading.note(
                "layout", f"Read the {len(values):,} numbers{after} in turn as {n:,} rows{pairs}."
            )
            reading.is_order_assumed = True
            return complete_triangle(reading) if n > FEW_LINES and parts == 1 else reading
    raise InputError(
        f"The file's {len(lines.values):,} numbers make no table, no list of rows, columns and "
        "values, and no N wrapped rows of N elements. Check whether it was cut short."
    )
