"""A sparse matrix from the arrays that make it up.

The indices are checked here, because SciPy's compiled routines trust them.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...arrays import Ints
from ...errors import InputError
from .reading import Request

Arrays = dict[str, NDArray[Any]]
INDICES = {"row", "col", "coords", "indices"}


def from_parts(arrays: Arrays, layout: str, request: Request) -> sparse.coo_array:
    """`arrays` and `layout` have the names that `scipy.sparse.save_npz` gives them."""
    try:
        return _assemble(arrays, layout, request)
    except InputError:
        raise
    except (ValueError, KeyError, IndexError, TypeError):
        raise InputError(
            "The file is damaged: its arrays do not make up a sparse matrix with indices from 0. "
            "Save it again, for example with scipy.sparse.save_npz."
        ) from None


def _assemble(arrays: Arrays, layout: str, request: Request) -> sparse.coo_array:
    shape = tuple(_indices(arrays["shape"]).tolist())
    request.check_shape(shape)
    if len(shape) == 1:  # SciPy stores a vector as one row
        shape = (1, *shape)
        if "coords" in arrays:
            arrays = arrays | {"coords": np.stack([0 * arrays["coords"][0], arrays["coords"][0]])}
    values = arrays["data"]
    if values.dtype.kind not in "biufc":
        raise ValueError
    if not values.size:
        if any(arrays[name].size for name in arrays.keys() & INDICES):
            raise ValueError
        return sparse.coo_array(shape)
    rows, columns = _places(arrays, layout, values.shape, shape)
    if not rows.shape == columns.shape == values.shape:
        raise ValueError
    if layout == "dia":  # diagonals are padded to one length
        inside = (rows >= 0) & (rows < shape[0]) & (columns < shape[1])
        rows, columns, values = rows[inside], columns[inside], values[inside]
    if ((rows < 0) | (rows >= shape[0]) | (columns < 0) | (columns >= shape[1])).any():
        raise ValueError
    kind = np.result_type(values.dtype, np.float32) if values.dtype.kind in "fc" else float
    return sparse.coo_array((values.astype(kind).ravel(), (rows.ravel(), columns.ravel())), shape)


def _places(
    arrays: Arrays, layout: str, shape: tuple[int, ...], size: tuple[int, ...]
) -> tuple[Ints, Ints]:
    """The row and the column of each stored value. These have `shape`, and the matrix `size`."""
    match layout:
        case "coo" if "coords" in arrays:
            rows, columns = map(_indices, arrays["coords"][:3])
        case "coo":
            rows, columns = _indices(arrays["row"]), _indices(arrays["col"])
        case "csr":
            rows, columns = _expand(arrays, size[0])
        case "csc":
            columns, rows = _expand(arrays, size[1])
        case "bsr":
            _, height, width = shape
            rows, columns = _expand(arrays, size[0] // height)
            rows = np.broadcast_to(rows[:, None, None] * height + np.c_[:height], shape)
            columns = np.broadcast_to(columns[:, None, None] * width + np.r_[:width], shape)
        case "dia" if len(arrays["offsets"]) == shape[0]:
            columns = np.broadcast_to(np.arange(shape[1]), shape)
            rows = columns - _indices(arrays["offsets"])[:, None]
        case _:
            raise ValueError
    return rows, columns


def _expand(arrays: Arrays, lines: int) -> tuple[Ints, Ints]:
    """Both indices of a compressed format, the compressed one first."""
    starts, inner = _indices(arrays["indptr"]), _indices(arrays["indices"])
    ascends = (starts[:-1] <= starts[1:]).all()
    if not (len(starts) == lines + 1 and starts[0] == 0 and starts[-1] == len(inner) and ascends):
        raise ValueError
    return np.repeat(np.arange(lines), np.diff(starts)), inner


def _indices(array: NDArray[Any]) -> Ints:
    if array.ndim != 1 or array.dtype.kind not in "iu":
        raise ValueError
    return array.astype(np.int64)
