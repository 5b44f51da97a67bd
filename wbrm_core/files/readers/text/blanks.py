"""Tables with cells left out: blanks for zeros, or one triangle alone."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ....matrices.sorting import cell
from ..reading import Reading, ReadLimits
from ..triangles import complete_triangle
from .cells import Row
from .number_lines import too_large
from .spellings import BARE_UNITS

#: For each line that was filled in, which of its cells were blank.
Blanks = dict[int, NDArray[np.bool_]]
#: A smaller triangle looks like a table that was cut short.
SMALLEST_TRIANGLE = 3
MOST_LABELS = 10


def counts(values: NDArray[np.inexact]) -> bool:
    """Whether these number the rows or columns. The fewer they are, the less they may vary."""
    if not (values.size and np.isfinite(values).all()) or values.imag.any() or values[0].real % 1:
        return False
    return np.array_equal(values, values[0] + np.arange(len(values))) and (
        len(values) > 2 or values[0] in range(len(values))
    )


def fill_blanks(rows: list[Row], limits: ReadLimits) -> tuple[list[Row], Blanks]:
    """The rows with zeros where cells are left out, and where those are."""
    body = [row for row in rows if row.numbers > row.texts or _holds_only_numbers(row)]
    if body and body[0].values.tolist() in ([len(body) - 1], [len(body) - 1] * 2):
        is_triangle = [row.width for row in body] == list(range(1, len(body) + 1))
        body = body if is_triangle else body[1:]  # without the line that gives N
    width = max((row.width for row in body), default=0)
    if not body or width > len(body) + MOST_LABELS:
        return rows, {}
    # A few short lines can stand for a huge square.
    if len(body) * (width - MOST_LABELS) > limits.max_elements + MOST_LABELS * width:
        raise too_large(limits)
    margin = min(_first_filled(row) for row in body)
    corner = np.array([row.values[margin] if row.width > margin else np.nan for row in body])
    if not body[0].is_number[margin:][:1].any() and counts(corner[1:]):
        body = body[1:] if counts(body[0].values[margin + 1 :]) else body  # a numbered header
    if not body:
        return rows, {}
    width = max(row.width for row in body)
    shrinks = len(body) >= SMALLEST_TRIANGLE and all(
        row.width == width - i for i, row in enumerate(body)
    )
    filled, blanks = {}, {}
    for row in body:
        # The rows of an upper triangle begin on the diagonal.
        start = width - len(body) if shrinks else row.width
        if start < 0:
            return rows, {}
        filled[row.line], blanks[row.line] = _fill(row, margin, start, width)
    return [filled.get(row.line, row) for row in rows], blanks


def _first_filled(row: Row) -> int:
    return next(i for i, text in enumerate(row.cells()) if text)


def _holds_only_numbers(row: Row) -> bool:
    """Apart from a label, and from a bare i, which is a number only among numbers."""
    if not row.numbers:
        return False
    cells = [(c, is_number) for c, is_number in zip(row.cells(), row.is_number, strict=True) if c]
    return all(is_number or text in BARE_UNITS for text, is_number in cells[1:])


def _fill(row: Row, margin: int, start: int, width: int) -> tuple[Row, NDArray[np.bool_]]:
    """Widen the row by blanks before its cell `start`, and take all blanks for zeros."""
    places = [start] * (width - row.width)
    cells = np.insert(np.array(row.cells(), object), places, "")
    is_blank = (cells == "") & (np.arange(width) >= margin)
    is_unit = np.array([text in BARE_UNITS for text in cells])
    values = np.where(is_blank, 0, np.insert(row.values, places, 0))
    values = np.where(is_unit, 1j, values) if is_unit.any() else values
    is_number = np.insert(row.is_number, places, True) | is_blank | is_unit
    texts = row.texts - int(is_unit.sum())
    return replace(row, values=values, is_number=is_number, texts=texts), is_blank


def read_blanks(reading: Reading, body: list[Row], labels: int, blanks: Blanks) -> str | None:
    """Complete the matrix and say how, or give the fault if the blanks look like lost cells."""
    none = np.zeros(labels + len(body), bool)
    blank = np.array([blanks.get(row.line, none)[labels:] for row in body])
    above = np.triu(np.ones_like(blank), 1)
    for missing in (above, above.T):
        if len(body) >= SMALLEST_TRIANGLE and blank[missing].all():
            complete_triangle(reading, fewest=1)
            blank &= ~missing
            lost = np.zeros_like(blank)
            break
    else:
        lost = blank & ~blank.T if blank[above].any() else blank
    # Between spaces, nothing shows which cell is empty.
    for i, j in np.argwhere(blank if body[0].separator == " " else lost)[:1]:
        return (
            f"The cell at {cell(i, j)} (line {body[i].line} of the file) is empty. Give it a "
            "value. Empty cells count as zeros only where those opposite them are empty too."
        )
    if blank.any():
        reading.note("empty_cells", f"Read {blank.sum():,} empty cells as zeros.")
    return None
