"""From any Hermitian matrix to its storage, in the basis sorted by its diagonal.

Messages count rows and columns from 1, in the user's own order.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, Numbers
from ..cautions import Caution
from ..errors import InputError
from .equal_levels import NEARLY_EQUAL, look_split_by_rounding, merged
from .origin import Origin
from .rounding import DOUBLE, SINGLE, Rounding, last_digits
from .storage import MAX_BAND_ELEMENTS, Banded, Sparse

MAX_DIMENSION = 2_000_000
#: A band is stored whole unless it has this many places for each element that is not zero.
SPARSE_RATIO = 8
#: Leaves room to add elements up without overflow.
MAX_MAGNITUDE = 1e300
BLOCK_ELEMENTS = 1_000_000
#: Mirror elements may differ by this share of their size: two roundings to single precision.
RELATIVE_ROUNDING = 2.4e-7
#: So many elements of each block are enough to show how they were rounded.
SAMPLE_ELEMENTS = 2_000
ROUNDING_DROPPED = Caution(
    "rounding_dropped",
    "Some elements outside the band are no larger than the rounding of their row and column. "
    "They were set to zero, and do not count for b.",
)


def to_sorted(
    matrix: Any, known: Origin, printed: bool, max_elements: int = MAX_BAND_ELEMENTS
) -> tuple[Banded | Sparse, Origin]:
    """For what `as_array` gives: its storage, and what is `known` of it with all that it shows.

    Equal levels keep the order that they came in.
    """
    n, rows_seen = matrix.shape[0], _Rows.of(matrix, known.rounding, printed)
    levels = merged(rows_seen.levels, rows_seen.level_noise())
    order = levels.argsort(kind="stable").astype(np.int64)
    position, noise, specks = order.argsort(), rows_seen.mirror_noise(), rows_seen.specks()

    b, widest, count, is_complex = 0, 0, 0, False
    for rows, columns, values in _nonzero_blocks(matrix):
        is_complex |= _has_phases(rows, columns, values, noise)
        distances = np.abs(position[rows] - position[columns])
        counts_for_b = np.abs(values) > specks[rows] * specks[columns]
        b = max(b, int(distances.max(initial=0, where=counts_for_b)))
        widest, count = max(widest, int(distances.max())), count + len(rows)
    if min(n * (b + 1), count) > max_elements:
        raise InputError(
            f"The matrix has {count:,} elements that are not zero, over the limit of "
            f"{max_elements:,}. Cut the basis, or drop weak couplings."
        )
    store = _sparse if n * (b + 1) > min(max_elements, SPARSE_RATIO * (count + n)) else _banded
    triangles = _Triangles(matrix, order, b, noise[order], complex if is_complex else float)
    cautions = (*known.cautions, ROUNDING_DROPPED) if widest > b else known.cautions
    if b and look_split_by_rounding(levels):
        cautions = (*cautions, NEARLY_EQUAL)
    origin = replace(
        known, order=order, rounding=rows_seen.rounding, cautions=tuple(dict.fromkeys(cautions))
    )
    return store(triangles, levels[order], b), origin


@dataclass(frozen=True, eq=False)
class _Rows:
    """The sizes in each row, which set what rounding may have done there.

    An element's allowance is the product of the roots for its row and its column. One allowance
    for the whole matrix would hide real errors among the small elements of a graded one.
    """

    levels: Floats
    #: The largest in each row.
    couplings: Floats
    rounding: Rounding
    printed: bool
    #: The relative step of the array's own type, or of its couplings if that is larger.
    step: float

    @classmethod
    def of(cls, matrix: Any, known: Rounding, printed: bool) -> "_Rows":
        couplings, sample = np.zeros(matrix.shape[0]), [np.empty(0)]
        for rows, columns, values in _nonzero_blocks(matrix):
            _check_finite(rows, columns, values)
            rows, values = rows[rows != columns], values[rows != columns]
            np.maximum.at(couplings, rows, np.abs(values))
            sample.append(values[:: len(values) // SAMPLE_ELEMENTS + 1])
        levels = matrix.diagonal().real.astype(float)
        rounding = known + Rounding.shown_by(levels, np.concatenate(sample), printed)
        of_type = float(np.finfo(matrix.dtype).eps) if matrix.dtype.kind in "fc" else DOUBLE
        step = max(of_type, min(rounding.couplings, SINGLE))
        return cls(levels, couplings, rounding, printed, step)

    @property
    def _usual_level(self) -> float:
        """The upper quartile of the levels' sizes, which a few far levels do not move."""
        rank = 3 * (len(self.levels) - 1) // 4
        return float(np.partition(np.abs(self.levels), rank)[rank])

    def level_noise(self) -> Floats:
        """How far each level may lie from an equal one."""
        sum_of_terms = 8 * min(self.rounding.levels, SINGLE)
        noise = min(sum_of_terms, RELATIVE_ROUNDING) * np.abs(self.levels)
        # A level near zero may be what is left of terms far larger than itself.
        terms = np.maximum(self._usual_level, self.couplings)
        left = np.clip(sum_of_terms * terms, 1e-12 * self.couplings, 1e-3 * self.couplings)
        one_digit = 1.01 * last_digits(self.levels) if self.printed else 0.0
        return np.maximum(np.maximum(noise, left), one_digit)

    def mirror_noise(self) -> Floats:
        """The roots, for an element's distance from its mirror. A shift must not excuse much."""
        of_couplings = max(16 * self.step, 1e-11) * self.couplings
        return np.sqrt(np.maximum(16 * self.step * np.abs(self.levels), of_couplings))

    def specks(self) -> Floats:
        """The roots, for an element that is all rounding. A weak coupling as a whole is not."""
        sizes = np.maximum(np.maximum(np.abs(self.levels), self._usual_level), self.couplings)
        return np.sqrt(np.minimum(16 * self.step * sizes, 1e-5 * self.couplings))


@dataclass(frozen=True, eq=False)
class _Triangles:
    """The couplings in the sorted basis, with the lower triangle folded onto the upper."""

    matrix: Any
    order: Ints
    b: int
    noise: Floats
    kind: type

    def blocks(self) -> Iterator[tuple[Ints, Ints, Ints, Numbers]]:
        """The triangle (0 for the upper), the row, the distance from the diagonal, the value."""
        position = self.order.argsort()
        for rows, columns, values in _nonzero_blocks(self.matrix):
            i, j = position[rows], position[columns]
            in_band = (i != j) & (np.abs(i - j) <= self.b)
            i, j, values = i[in_band], j[in_band], values[in_band]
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
            f"The matrix is not square: it has {rows} {'rows' if rows > 1 else 'row'} and "
            f"{columns} {'columns' if columns > 1 else 'column'}, so {odd} {first} has no "
            f"{lacking} {first}. Give an N × N matrix."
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


def _check_finite(rows: Ints, columns: Ints, values: Numbers) -> None:
    for k in np.flatnonzero(~(np.abs(values) <= MAX_MAGNITUDE))[:1]:
        what = "NaN" if np.isnan(values[k]) else f"{values[k]:g}"
        raise InputError(
            f"The element at {cell(rows[k], columns[k])} is {what}. "
            f"Every element must be a finite number, at most {MAX_MAGNITUDE:g} in size."
        )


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
