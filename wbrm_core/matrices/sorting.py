"""From any Hermitian matrix to band storage, in the basis sorted by its diagonal.

Messages count rows and columns from 1, in the user's own order.
"""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, Numbers
from ..errors import InputError

MAX_DIMENSION = 2_000_000
MAX_BAND_ELEMENTS = 50_000_000  # N(b + 1): 400 MB
#: Leaves room to add elements up without overflow.
MAX_MAGNITUDE = 1e300
BLOCK_ELEMENTS = 1_000_000
#: Mirror elements may differ by this share of their size: two roundings to single precision.
RELATIVE_ROUNDING = 2.4e-7


def to_sorted_bands(matrix: Any, max_elements: int = MAX_BAND_ELEMENTS) -> tuple[Numbers, Ints]:
    """`Hamiltonian.bands` and `.order`. Equal levels keep the order that they came in."""
    matrix = _numeric_square(matrix)
    n = matrix.shape[0]
    order = np.argsort(matrix.diagonal().real, kind="stable").astype(np.int64)
    position = np.argsort(order)
    noise = _noise_of_rows(matrix)

    b, widest, is_complex = 0, (0, 0), False
    for rows, columns, values in _nonzero_blocks(matrix):
        is_complex |= _has_phases(rows, columns, values, noise)
        distance = np.abs(position[rows] - position[columns])
        if distance[k := distance.argmax()] > b:
            b, widest = int(distance[k]), (rows[k], columns[k])
    if n * (b + 1) > max_elements:
        raise InputError(
            f"Sorted by its diagonal, the matrix has band width b = {b:,}, set by "
            f"{cell(*widest)}. At N = {n:,} that is over the limit of {max_elements:,} "
            "band elements, N(b + 1). Cut the basis, or drop couplings between distant levels."
        )

    upper, lower = (np.zeros((n, b + 1), complex if is_complex else float) for _ in range(2))
    for rows, columns, values in _nonzero_blocks(matrix):
        i, j = position[rows], position[columns]
        values = np.where(i > j, values.conj(), values) if is_complex else values.real
        for triangle, inside in ((upper, i <= j), (lower, i >= j)):
            triangle[np.minimum(i, j)[inside], np.abs(i - j)[inside]] = values[inside]
    upper[:, 0] = lower[:, 0] = upper[:, 0].real
    _merge_mirrors(matrix, upper, lower, order, noise[order])
    b = int(np.flatnonzero(upper.any(axis=0)).max(initial=0))
    return np.ascontiguousarray(upper[:, : b + 1]), order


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


def _numeric_square(matrix: Any) -> Any:
    if sparse.issparse(matrix):
        check_shape(matrix.shape)
        matrix = sparse.coo_array(matrix, copy=True)
        matrix.sum_duplicates()
        return matrix
    if np.ma.is_masked(matrix) and matrix.ndim == 2:
        masked = cell(*np.argwhere(matrix.mask)[0])
        raise InputError(f"The element at {masked} is masked. Give it a value.")
    try:
        matrix = np.asarray(matrix)
    except ValueError:
        raise InputError("The matrix's rows differ in length. Give an N × N matrix.") from None
    check_shape(matrix.shape)
    if matrix.dtype.kind in "biufc":
        return matrix
    numbers = np.empty(matrix.shape, complex)
    for place, value in np.ndenumerate(matrix):
        try:
            numbers[place] = complex(value)
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                f"The element at {cell(*place)} is not a number: {str(value)[:40]!r}. Correct it."
            ) from None
    return numbers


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


def _noise_of_rows(matrix: Any) -> Floats:
    """The root of the rounding error that arithmetic may have left in each row.

    An element's allowance is the product for its row and its column. One allowance for the whole
    matrix would hide real errors among the small elements of a graded one.
    """
    eps = max(float(np.finfo(matrix.dtype if matrix.dtype.kind in "fc" else float).eps), 2.0**-52)
    noise = np.zeros(matrix.shape[0])
    for rows, columns, values in _nonzero_blocks(matrix):
        sizes = np.abs(values)
        for k in np.flatnonzero(~(sizes <= MAX_MAGNITUDE))[:1]:
            what = "NaN" if np.isnan(values[k]) else f"{values[k]:g}"
            raise InputError(
                f"The element at {cell(rows[k], columns[k])} is {what}. "
                f"Every element must be a finite number, at most {MAX_MAGNITUDE:g} in size."
            )
        # A shift of the diagonal must not excuse much.
        share = np.where(rows == columns, 16 * eps, max(16 * eps, 1e-11))
        np.maximum.at(noise, rows, share * sizes)
    return np.sqrt(noise)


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


def _merge_mirrors(matrix: Any, upper: Numbers, lower: Numbers, order: Ints, noise: Floats) -> None:
    """Leave in `upper` the mean of the two triangles, which may differ only by rounding."""
    step = max(1, BLOCK_ELEMENTS // upper.shape[1])
    for start in range(0, len(upper), step):
        i, d = np.nonzero(upper[start : start + step] != lower[start : start + step])
        i += start
        places = order[i], order[i + d]
        upper[i, d] = _mean(matrix, places, upper[i, d], lower[i, d], noise[i] * noise[i + d])


def _mean(
    matrix: Any, places: tuple[Ints, Ints], above: Numbers, below: Numbers, noise: Floats
) -> Numbers:
    """Of the elements at `places` and the conjugates of their mirrors, if they nearly agree."""
    allowed = RELATIVE_ROUNDING * np.abs(above) + noise
    for k in np.flatnonzero(np.abs(above - below) > allowed):
        parts = (above[k].real, below[k].real), (above[k].imag, below[k].imag)
        if any(abs(x - y) > allowed[k] and not _last_digit_apart(x, y) for x, y in parts):
            elements = above[k].item(), below[k].conj().item()
            raise _not_hermitian(matrix, places[0][k], places[1][k], *elements)
    # Noise opposite an exact zero must not widen the band.
    return np.where((above == 0) | (below == 0), 0, (above + below) / 2)


def _not_hermitian(matrix: Any, row: int, column: int, value: Any, mirror: Any) -> InputError:
    if row > column:
        row, column, value, mirror = column, row, mirror, value
    sides = {int(s) for i, j, _ in _nonzero_blocks(matrix) for s in np.unique(np.sign(j - i))}
    kind, adjoint = ("Hermitian", "H†") if isinstance(value, complex) else ("symmetric", "Hᵀ")
    if not sides >= {-1, 1}:
        side, triangle = ("upper", "triu(H, 1)") if 1 in sides else ("lower", "tril(H, -1)")
        remedy = f"Only the {side} triangle is filled. Add its mirror: H + {triangle}.conj().T."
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
