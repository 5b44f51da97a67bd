"""From any Hermitian matrix to its storage, in the basis sorted by its diagonal.

Messages count rows and columns from 1, in the user's own order.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, Numbers
from ..errors import InputError
from .equal_levels import merged
from .storage import MAX_BAND_ELEMENTS, Banded, Sparse

MAX_DIMENSION = 2_000_000
#: A band is stored whole unless it has this many places for each element that is not zero.
SPARSE_RATIO = 8
#: Leaves room to add elements up without overflow.
MAX_MAGNITUDE = 1e300
BLOCK_ELEMENTS = 1_000_000
#: Mirror elements may differ by this share of their size: two roundings to single precision.
RELATIVE_ROUNDING = 2.4e-7


def to_sorted(matrix: Any, max_elements: int = MAX_BAND_ELEMENTS) -> tuple[Banded | Sparse, Ints]:
    """For what `as_array` gives: its storage and `Hamiltonian.order`.

    Equal levels keep the order that they came in.
    """
    n, (noise, level_noise) = matrix.shape[0], _noise_of_rows(matrix)
    levels = merged(matrix.diagonal().real.astype(float), level_noise)
    order = levels.argsort(kind="stable").astype(np.int64)
    position = order.argsort()

    b, count, is_complex = 0, 0, False
    for rows, columns, values in _nonzero_blocks(matrix):
        is_complex |= _has_phases(rows, columns, values, noise)
        b, count = max(b, int(np.abs(position[rows] - position[columns]).max())), count + len(rows)
    if min(n * (b + 1), count) > max_elements:
        raise InputError(
            f"The matrix has {count:,} elements that are not zero, over the limit of "
            f"{max_elements:,}. Cut the basis, or drop weak couplings."
        )
    store = _sparse if n * (b + 1) > min(max_elements, SPARSE_RATIO * (count + n)) else _banded
    triangles = _Triangles(matrix, order, noise[order], complex if is_complex else float)
    return store(triangles, levels[order], b), order


@dataclass(frozen=True, eq=False)
class _Triangles:
    """The couplings in the sorted basis, with the lower triangle folded onto the upper."""

    matrix: Any
    order: Ints
    noise: Floats
    kind: type

    def blocks(self) -> Iterator[tuple[Ints, Ints, Ints, Numbers]]:
        """The triangle (0 for the upper), the row, the distance from the diagonal, the value."""
        position = self.order.argsort()
        for rows, columns, values in _nonzero_blocks(self.matrix):
            i, j, values = (x[rows != columns] for x in (position[rows], position[columns], values))
            values = np.where(i > j, values.conj(), values) if self.kind is complex else values.real
            yield (i > j).astype(np.int64), np.minimum(i, j), np.abs(i - j), values

    def mean(self, i: Ints, j: Ints, above: Numbers, below: Numbers) -> Numbers:
        """Of the two triangles' values for H[i, j], which may differ only by rounding."""
        allowed = RELATIVE_ROUNDING * np.abs(above) + self.noise[i] * self.noise[j]
        for k in np.flatnonzero(np.abs(above - below) > allowed):
            parts = (above[k].real, below[k].real), (above[k].imag, below[k].imag)
            if any(abs(x - y) > allowed[k] and not _last_digit_apart(x, y) for x, y in parts):
                elements = above[k].item(), below[k].conj().item() + 0
                raise _not_hermitian(self.matrix, self.order[i[k]], self.order[j[k]], *elements)
        # Noise opposite an exact zero must not widen the band.
        return np.where((above == 0) | (below == 0), 0, (above + below) / 2)


def _banded(triangles: _Triangles, levels: Floats, b: int) -> Banded:
    both: Numbers = np.zeros((2, len(levels), b + 1), triangles.kind)
    for side, i, d, values in triangles.blocks():
        both[side, i, d] = values
    (upper, lower), step = both, max(1, BLOCK_ELEMENTS // (b + 1))
    for start in range(0, len(upper), step):
        i, d = np.nonzero(upper[start : start + step] != lower[start : start + step])
        i += start
        upper[i, d] = triangles.mean(i, i + d, upper[i, d], lower[i, d])
    upper[:, 0] = levels
    return Banded(upper[:, : np.flatnonzero(upper.any(axis=0)).max(initial=0) + 1])


def _sparse(triangles: _Triangles, levels: Floats, b: int) -> Sparse:
    side, i, d, values = map(np.concatenate, zip(*triangles.blocks(), strict=True))
    places, place = np.unique(i * (b + 1) + d, return_inverse=True)
    both: Numbers = np.zeros((2, len(places)), triangles.kind)
    both[side, place] = values
    i, d = np.divmod(places, b + 1)
    values = triangles.mean(i, i + d, *both)
    rows, columns = i.astype(np.int32), (i + d).astype(np.int32)  # products are then faster
    upper = sparse.csr_array((values, (rows, columns)), shape=(len(levels),) * 2)
    return Sparse(levels, upper + upper.conj().T, int(d[values != 0].max(initial=0)))


def cell(row: int, column: int) -> str:
    """An element's place in words, from its 0-based indices."""
    return f"row {row + 1}, column {column + 1}"


def check_shape(shape: tuple[int, ...], max_n: int = MAX_DIMENSION) -> None:
    """Refuse all but a square of at most `max_n` rows. Readers ask before they allocate."""
    if len(shape) != 2:
        raise InputError(
            f"A matrix has 2 dimensions, but this array has {len(shape)}. Give an N × N array."
        )
    rows, columns = shape
    if min(shape) < 1:
        raise InputError("The matrix is empty. Give at least one row and one column.")
    if rows != columns:
        odd, lacking = ("row", "column") if rows > columns else ("column", "row")
        first = min(shape) + 1
        raise InputError(
            f"The matrix is not square: it has {rows} row{'s' * (rows > 1)} and {columns} "
            f"column{'s' * (columns > 1)}, so {odd} {first} has no {lacking} {first}. "
            "Give an N × N matrix."
        )
    if rows > max_n:
        raise InputError(f"N = {rows:,} is over the limit of {max_n:,} rows. Cut the basis.")


def _nonzero_blocks(matrix: Any) -> Iterator[tuple[Ints, Ints, Any]]:
    """Rows, columns and values, a block at a time, so that a dense matrix is never copied."""
    kind = complex if matrix.dtype.kind == "c" else float
    if sparse.issparse(matrix):
        for start in range(0, matrix.nnz, BLOCK_ELEMENTS):
            kept = start + np.flatnonzero(matrix.data[start : start + BLOCK_ELEMENTS])
            if kept.size:
                yield matrix.row[kept], matrix.col[kept], matrix.data[kept].astype(kind)
        return
    step = max(1, BLOCK_ELEMENTS // len(matrix))
    for start in range(0, len(matrix), step):
        block = matrix[start : start + step]
        rows, columns = np.nonzero(block)
        if rows.size:
            yield start + rows, columns, block[rows, columns].astype(kind)


def _noise_of_rows(matrix: Any) -> tuple[Floats, Floats]:
    """The root of the rounding error that arithmetic may have left in each row, and that error
    in the row's level.

    An element's allowance is the product for its row and its column. One allowance for the whole
    matrix would hide real errors among the small elements of a graded one.
    """
    eps = max(float(np.finfo(matrix.dtype if matrix.dtype.kind in "fc" else float).eps), 2.0**-52)
    largest = np.zeros((2, matrix.shape[0]))
    for rows, columns, values in _nonzero_blocks(matrix):
        sizes = np.abs(values)
        for k in np.flatnonzero(~(sizes <= MAX_MAGNITUDE))[:1]:
            what = "NaN" if np.isnan(values[k]) else f"{values[k]:g}"
            raise InputError(
                f"The element at {cell(rows[k], columns[k])} is {what}. "
                f"Every element must be a finite number, at most {MAX_MAGNITUDE:g} in size."
            )
        np.maximum.at(largest, ((rows != columns).astype(np.int64), rows), sizes)
    level, coupling = largest
    # A shift of the diagonal must not excuse much.
    noise = np.maximum(16 * eps * level, max(16 * eps, 1e-11) * coupling)
    # A level near zero may be what is left of terms far larger than itself.
    return np.sqrt(noise), np.maximum(min(8 * eps, RELATIVE_ROUNDING) * level, 1e-12 * coupling)


def _has_phases(rows: Ints, columns: Ints, values: Numbers, noise: Floats) -> bool:
    """Whether any imaginary part is more than rounding. None on the diagonal may be."""
    if not np.iscomplexobj(values):
        return False
    imaginary = np.abs(values.imag) > noise[rows] * noise[columns]
    for k in np.flatnonzero(imaginary & (rows == columns))[:1]:
        raise InputError(
            f"The element at {cell(rows[k], columns[k])} is complex: {values[k]:g}. "
            "The diagonal of a Hermitian matrix is real, so leave out any decay rates."
        )
    return bool(imaginary.any())


def _not_hermitian(matrix: Any, row: int, column: int, value: Any, mirror: Any) -> InputError:
    if row > column:
        row, column, value, mirror = column, row, mirror, value
    sides = {int(s) for i, j, _ in _nonzero_blocks(matrix) for s in np.unique(np.sign(j - i))}
    kind, adjoint = ("Hermitian", "H†") if isinstance(value, complex) else ("symmetric", "Hᵀ")
    if not sides >= {-1, 1}:
        side, triangle = ("upper", "triu(H, 1)") if 1 in sides else ("lower", "tril(H, -1)")
        remedy = f"Only the {side} triangle is filled. Add its mirror: H + {triangle}.conj().T."
    elif not (value and mirror):
        remedy = "Give both. If each pair is given only once, copy it to the other side."
    elif value == mirror:
        remedy = "Each must be the complex conjugate of the other."
    else:
        remedy = f"Correct them, or use (H + {adjoint})/2 if the difference is noise."
    return InputError(
        f"The matrix is not {kind}: {cell(row, column)} holds {value!r}, but "
        f"{cell(column, row)} holds {mirror!r}. {remedy}"
    )


def _last_digit_apart(first: float, second: float) -> bool:
    """Whether these are one number rounded up and down for print, to four digits or more."""
    if first.is_integer() and second.is_integer():
        return False
    x, y = Decimal(repr(float(first))), Decimal(repr(float(second)))
    fewer, more = sorted(len(number.as_tuple().digits) for number in (x, y))
    last_place = min(int(number.as_tuple().exponent) for number in (x, y))
    return fewer >= 3 and more >= 4 and abs(x - y) == Decimal(1).scaleb(last_place)
