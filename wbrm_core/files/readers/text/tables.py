"""Dense text tables: find the square of numbers among titles, headers and labels.

Numbers are skipped only where they cannot be part of the matrix, and all that is skipped is noted.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ....errors import InputError
from ....matrices.sorting import cell, check_shape
from ..reading import Reading, Request, quoted, set_option
from .blanks import Blanks, counts, fill_blanks, read_blanks
from .cells import DECIMAL_COMMAS, SEPARATORS, THOUSANDS, Row, has_decimal_commas


@dataclass(frozen=True)
class Layout:
    """One way to read the table: the matrix is `body` without its first `labels` columns."""

    body: list[Row]
    labels: int

    def fault(self) -> str | None:
        """What is wrong with the first cell that keeps this from being a square of numbers."""
        width = self.labels + len(self.body)
        for i, row in enumerate(self.body):
            if row.width == width and row.is_number[self.labels :].all():
                continue
            missing = np.flatnonzero(~row.is_number[self.labels :])
            j = missing[0] if missing.size else max(0, min(row.width, width) - self.labels)
            place = f"The cell at {cell(i, j)} (line {row.line} of the file)"
            text = "".join(row.cells()[self.labels + j :][:1])
            if j >= len(self.body):
                return f"{place} lies outside the square. Give all rows the same length."
            if text in ("...", "…", "⋯", "⋮"):
                return f"{place} stands for elements that were not printed. Save the whole matrix."
            if text:
                return f"{place} is not a number: {quoted(text)}. Correct it."
            if i == j == 0:
                return (
                    f"{place} is empty. Give it a value or, if the first row and column are "
                    "labels, number them 0, 1, 2, … or give them names."
                )
            return f"{place} is empty. Give it a value, or write 0 for a zero."
        return None


def read_table(rows: list[Row], request: Request) -> Reading:
    try:
        return _read_square(rows, request)
    except _NoSquareError as error:
        filled, blanks = fill_blanks(rows, request.limits)
        if not blanks:
            raise
        try:
            return _read_square(filled, request, blanks)
        except _NoSquareError as other:
            # Where many rows have gaps, the gaps are meant, and the fault lies elsewhere.
            gaps = sum(row.numbers + row.texts < row.width for row in rows)
            raise (other if gaps > 2 else error) from None


class _NoSquareError(InputError):
    """The cells make no square of numbers."""


def _read_square(rows: list[Row], request: Request, blanks: Blanks | None = None) -> Reading:
    layout = _find_layout(rows)
    body, labels = layout.body, layout.labels
    check_shape((len(body), len(body)), request.limits.max_n)
    if fault := layout.fault():
        raise _NoSquareError(fault)
    if len(body) == 1:
        _check_lone_number(rows, body[0], labels)

    reading = Reading(np.array([row.values[labels:] for row in body]))
    if blanks and (fault := read_blanks(reading, body, labels, blanks)):
        raise _NoSquareError(fault)
    inside = range(body[0].line, body[-1].line + 1)
    reading.skipped += [(row.line, row.source) for row in rows if row.line not in inside]
    if any(label for row in body[:3] for label in row.cells()[:labels]):
        columns = "columns" if labels > 1 else "column"
        reading.note("skipped_labels", f"Skipped the first {columns} as labels.")
    if has_decimal_commas(body, labels, request.options.decimal):
        reading.notes.append(DECIMAL_COMMAS)
    elif body[0].separator == ";" and THOUSANDS.fullmatch(body[0].cells()[labels]):
        reading.note("decimal_mark", "Read points as decimal marks.")
    if len(body) > 3 and counts(reading.matrix[0, 1:]):
        reading.note(
            "possible_labels",
            "Read the first row and column as elements, although they count up. "
            "If they are labels, leave their common cell empty.",
        )
    return reading


def _check_lone_number(rows: list[Row], row: Row, labels: int) -> None:
    """Almost any text has one number somewhere, so a 1 × 1 matrix must stand clear of others."""
    above = [text for other in rows if other.line < row.line for text in other.cells() if text]
    label = "".join(row.cells()[:labels])
    # pandas writes the same label over the column as beside the row.
    is_clear = above[-1:] == [label] if label else not any(map(str.isdigit, "".join(above)))
    if not (is_clear and row is rows[-1]):
        raise _NoSquareError(
            f"The table is ambiguous: only line {row.line}, {quoted(row.source)}, could be a "
            "matrix, of one element. Give N rows of N numbers, or one number alone."
        )


def _find_layout(rows: list[Row]) -> Layout:
    numeric = [row for row in rows if row.numbers >= max(1, row.texts - 1)]
    if not numeric:
        found = f": line {rows[-1].line} has {quoted(rows[-1].source)}" if rows else ""
        raise _NoSquareError(
            f"The file holds no table of numbers{found}. Give one row of the matrix on each "
            "line, separated by commas, semicolons, tabs or spaces."
        )
    # Each line votes with its numbers, so that a title with a date in it cannot win.
    votes: Counter[int] = Counter()
    for row in numeric:
        votes[row.width] += 1 + row.numbers - min(row.texts, 1)
    width = max(votes, key=lambda width: (votes[width], width))
    labels = min(int(row.is_number.argmax()) for row in numeric if row.width == width)
    stop = 1 + max(i for i, row in enumerate(rows) if row.width == width or row.numbers > row.texts)
    rows = rows[:stop]

    layouts = [
        layout
        for numbered in (False, True)
        if (layout := _layout_of_size(rows, width - labels - numbered, labels, numbered))
    ]
    if layouts:
        return next((layout for layout in layouts if not layout.fault()), layouts[-1])
    raise _not_square(rows, width - labels, labels)


def _layout_of_size(rows: list[Row], n: int, labels: int, numbered: bool) -> Layout | None:
    """The last n rows, if all above them can be explained. `numbered` rows start with an index."""
    if not 1 <= n <= len(rows) or not rows[-n].numbers:
        return None
    above, body = rows[:-n], rows[-n:]
    header = above[-1] if above else None
    if numbered:
        index = np.array([row.values[labels] if row.width > labels else np.nan for row in body])
        if not _is_index(index, header, labels):
            return None
    if header and _is_numbered_header(header, n, labels + numbered):
        above = above[:-1]
    if all(_is_title(row, n) for row in above):
        return Layout(body, labels + numbered)
    return None


def _is_index(index: NDArray[np.inexact], header: Row | None, labels: int) -> bool:
    n = len(index)
    if header is None:
        return n > 1 and counts(index)
    if not header.numbers:
        # Names for all columns but the first show what the first is, whatever it holds.
        return counts(index) or (1 < header.texts == n and header.width >= n + labels)
    if header.width == n == header.numbers:
        # This could also be a matrix's first row that has lost its last cell.
        return np.array_equal(index, header.values)
    return counts(index)


def _is_numbered_header(row: Row, n: int, labels: int) -> bool:
    return row.numbers == n and row.width in (n, n + labels) and counts(row.values[-n:])


def _is_title(row: Row, n: int) -> bool:
    """Text with too few numbers to be a row, or the dimension, as Fortran programs write it."""
    is_dimension = n > 1 and row.values.tolist() in ([n], [n, n])
    return is_dimension or (row.texts > 0 and row.numbers < max(n, row.texts))


def _not_square(rows: list[Row], columns: int, labels: int) -> InputError:
    start = next(i for i, row in enumerate(rows) if row.numbers >= max(1, row.texts - 1))
    body = rows[start:]
    for row in body:
        if row.width != columns + labels or not row.is_number[labels:].all():
            odd = f" Line {row.line} is unlike the others: {quoted(row.source)}."
            break
    else:
        odd = ""
    try:
        check_shape((len(body), columns))
    except InputError as error:
        cause = str(error)
    else:
        cause = f"Line {rows[0].line} is neither a title nor a row of the matrix. Remove it."
    if columns == 2 and len(body) == 1 and body[0].separator == ",":
        hint = " The comma is ambiguous: it could be a decimal mark. " + set_option("decimal")
    elif abs(columns - len(body)) == 1:
        hint = " A row or column of numbers is taken as labels only if it counts up in ones."
    else:
        hint = ""
    if columns == 1:
        return _NoSquareError(
            f"{cause} One column can be the levels of a family's H₀, or all N² elements in turn."
        )
    if columns in (3, 4):
        hint += f" Is it a list of rows, columns and values? {set_option('layout', 'list')}"
    return _NoSquareError(
        f"{cause} The table was read from line {body[0].line} to line {body[-1].line}, "
        f"with {SEPARATORS[body[0].separator]} between its cells.{odd}{hint}"
    )
