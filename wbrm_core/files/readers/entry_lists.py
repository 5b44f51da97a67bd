"""Lists with one element on a line: its row, its column, its value and maybe an imaginary part."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...arrays import Ints
from ...cautions import Caution
from ...errors import InputError
from ...matrices.sorting import cell
from .reading import AmbiguityError, Line, Reading, Request, set_option
from .triangles import complete_bonds, complete_triangle


@dataclass(frozen=True)
class NumberLines:
    """An unbroken run of lines of numbers. It may be far longer than any table, so it is flat."""

    values: NDArray[np.inexact]
    #: How many values each line holds.
    widths: Ints
    #: The titles and footers around the run.
    skipped: list[Line] = field(default_factory=list)
    notes: list[Caution] = field(default_factory=list)

    def reading(self, matrix: object) -> Reading:
        return Reading(matrix, list(self.notes), list(self.skipped))


def split_size_line(lines: NumberLines) -> tuple[list[int], NDArray[Any]]:
    """The numbers of the line that gives the size, if there is one, and the entries."""
    width, first = int(lines.widths[-1]), int(lines.widths[0])
    head, rest = lines.values[:first], lines.values[first:]
    if width not in (3, 4) or first > width or (lines.widths[1:] != width).any():
        raise InputError(
            "Each line of a list must hold a row, a column and a value, or all of them an "
            "imaginary part as well. Correct the lines that differ."
        )
    entries = rest.reshape(-1, width)
    if first < width and not (_are_indices(head) and head.all()):
        raise InputError("The list's first line is neither an entry nor its size. Remove it.")
    if first < width or (width == 3 and _gives_size(head, entries)):
        return [int(size.real) for size in head], entries
    return [], lines.values.reshape(-1, width)


def _gives_size(head: NDArray[Any], entries: NDArray[Any]) -> bool:
    """Whether three numbers say "N N entries". A wrong count is then a file that was cut short."""
    if not (len(entries) and _are_indices(head)):
        return False
    places = entries[:, :2].real
    n, columns, count = head.real
    starts_over = len(entries) > 3 and n > 2 and places[0].max() == places.min()
    return bool(n == columns >= places.max() and (count == len(entries) or starts_over))


def _are_indices(values: NDArray[Any]) -> bool:
    real = values.real
    return bool(((values == np.floor(real)) & (real >= 0) & (real < 2**53)).all())


def entry_places(lines: NumberLines) -> Ints | None:
    """The row and column on each line, if these lines have the form of a list."""
    try:
        places = split_size_line(lines)[1][:, :2]
    except InputError:
        return None
    return places.real.astype(np.int64) if _are_indices(places) else None


def read_entry_list(lines: NumberLines, request: Request) -> Reading:
    sizes, entries = split_size_line(lines)
    request.limits.check_elements(len(entries))
    if not _are_indices(entries[:, :2]):
        k = next(k for k, entry in enumerate(entries) if not _are_indices(entry[:2]))
        raise InputError(
            f"Entry {k + 1:,} is at row {entries[k, 0]:g}, column {entries[k, 1]:g}, but a list "
            "counts rows and columns in whole numbers, from 0 or 1. Correct it."
        )
    places = entries[:, :2].real.astype(np.int64)
    low, high = int(places.min()), int(places.max())
    header, given = request.header, request.options.first_index
    n: int | None
    if header and not sizes:
        n, source = max(header.shape), "its header"
        given = header.first_index if given is None else given
    else:
        n = _stated_size(sizes, high + 1 if low == 0 else high, len(entries))
        source = f"its size line, '{' '.join(map(str, sizes))}'" if sizes else "its largest index"
    first = _first_index(low, high, n, given)
    n = n or high + 1 - first
    shape = header.shape if header and not sizes else (n, n)
    request.check_shape(shape)
    if low < first or (places.max(axis=0) - first >= shape).any():
        raise InputError(
            f"The list's indices run from {low:,} to {high:,}, which does not fit N = {n:,} "
            f"counted from {first}. Correct the stated size or the option first_index."
        )
    has_imaginary = entries.shape[1] == 4
    values = entries[:, 2] + 1j * entries[:, 3] if has_imaginary else entries[:, 2]
    rows, columns = (places - first).T
    reading = lines.reading(sparse.coo_array((values, (rows, columns)), shape=shape))
    reading.note(
        "layout",
        f"Read a list of row, column and {'real and imaginary part' if has_imaginary else 'value'}"
        f", counted from {first}, with N = {n:,} from {source}.",
    )
    check_repeats(reading, is_asked_for=request.options.layout == "list")
    return reading if 1 in shape else complete_bonds(complete_triangle(reading, fewest=1))


def _stated_size(sizes: list[int], needed: int, count: int) -> int | None:
    match sizes:
        case []:
            return None
        case [n] if n == needed or (n == needed + 1 and n != count):
            return n
        case [stated] if stated == count:
            return None
        case [n, other] if other in (n, count):
            return n
        case [n, columns, stated] if n == columns and stated == count:
            return n
    raise InputError(
        f"The list's first line, '{' '.join(map(str, sizes))}', does not fit the {count:,} entries "
        "that follow, so the file may be cut short. A size line is 'N N' or 'N N entries'."
    )


def _first_index(low: int, high: int, n: int | None, given: int | None) -> int:
    if given is not None:
        return int(given)
    if low == 0 or (high >= n if n else low == 1):
        return min(low, 1)
    raise AmbiguityError(
        f"The list is ambiguous: its indices run from {low:,} to {high:,}, and could be counted "
        f"from 0 or from 1. {set_option('first_index')}"
    )


def check_repeats(reading: Reading, is_asked_for: bool) -> None:
    matrix = reading.matrix.tocoo()
    n = matrix.shape[1]
    places = np.sort((matrix.row.astype(np.int64) * n + matrix.col)[matrix.data != 0])
    repeats = places[1:][np.diff(places) == 0]
    if repeats.size and not is_asked_for:
        raise InputError(
            f"The list is ambiguous: it gives {cell(*divmod(repeats[0], n))} more than once. "
            f"Are such entries to be added up? {set_option('layout', 'list')}"
        )
    if repeats.size:
        reading.note(
            "repeats_added",
            f"Added up elements that are listed more than once ({repeats.size:,} repeats).",
        )
