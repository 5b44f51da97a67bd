"""NumPy's .npy and SciPy's sparse .npz.

Arrays are views of the file's bytes, so a false header allocates nothing and a pickle is never
run. Sparse indices are checked here, because SciPy's compiled routines trust them.
"""

import io
import math
import warnings
import zipfile
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray
from scipy import sparse

from ...arrays import Ints
from ...errors import InputError
from ...matrices.sorting import check_shape
from .reading import Reading, ReadLimits, quoted

Arrays = dict[str, NDArray[Any]]
MAX_MEMBERS = 20
INDICES = {"row", "col", "coords", "indices"}


def read_npy(data: bytes, limits: ReadLimits) -> Reading:
    return _dense(_view_array(data), limits)


def read_npz(data: bytes, limits: ReadLimits) -> Reading:
    arrays = {name: _view_array(content) for name, content in _unzip(data, limits).items()}
    if len(arrays) == 1:
        return _dense(arrays.popitem()[1], limits)
    if not {"format", "shape", "data"} <= arrays.keys():
        raise InputError(
            f"The archive is ambiguous: it holds the arrays {quoted(', '.join(arrays))}. "
            "Save the matrix alone, with numpy.save or scipy.sparse.save_npz."
        )
    try:
        return Reading(_sparse(arrays, limits))
    except InputError:
        raise
    except (ValueError, KeyError, IndexError, TypeError):
        raise _damaged(".npz", "its arrays do not make up a sparse matrix") from None


def _damaged(kind: str, cause: str) -> InputError:
    return InputError(f"The {kind} file is damaged: {cause}. Save or copy it again.")


def _dense(array: NDArray[Any], limits: ReadLimits) -> Reading:
    check_shape(array.shape, limits.max_n)
    return Reading(_numbers(array))


def _numbers(array: NDArray[Any]) -> NDArray[Any]:
    if array.dtype.kind not in "biufc":
        raise InputError(
            f"The array holds {quoted(str(array.dtype))} and not numbers. "
            "Convert it with astype(float), and save it again."
        )
    return array


def _view_array(data: bytes) -> NDArray[Any]:
    stream = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):  # about headers from Python 2
            is_first = npy.read_magic(stream) == (1, 0)
            read_header = npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0
            shape, by_columns, dtype = read_header(stream)
    except Exception:  # the header is Python source, which can fail to parse in many ways
        raise _damaged(".npy", "its header cannot be read") from None
    if dtype.hasobject:
        raise InputError(
            "The array holds pickled Python objects, which are never loaded. Save an array of "
            "floats with numpy.save, or a sparse matrix with scipy.sparse.save_npz."
        )
    promised, held = math.prod(shape) * dtype.itemsize, len(data) - stream.tell()
    if promised != held:
        raise _damaged(".npy", f"it holds {'less' if held < promised else 'more'} than one array")
    try:
        values = np.frombuffer(data, dtype, offset=stream.tell())
        return values.reshape(shape, order="F" if by_columns else "C")
    except (ValueError, TypeError):
        raise _damaged(".npy", "its header describes no array") from None


def _unzip(data: bytes, limits: ReadLimits) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            if not (0 < len(members) <= MAX_MEMBERS and all(map(_is_from_numpy, members))):
                raise InputError(
                    "The file is a workbook or a zip archive, and not a .npz file of one matrix. "
                    "Save the sheet as CSV, or unpack the archive."
                )
            limits.check_bytes(sum(m.file_size for m in members), "Decompressed, the file")
            # Asking for the declared size keeps a false one from inflating any further.
            return {m.filename[:-4]: archive.open(m).read(m.file_size) for m in members}
    except InputError:
        raise
    except Exception:  # zipfile passes on whatever its decoders raise
        raise _damaged(".npz", "it cannot be unpacked") from None


def _is_from_numpy(member: zipfile.ZipInfo) -> bool:
    compressions = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    return member.filename.endswith(".npy") and member.compress_type in compressions


def _sparse(arrays: Arrays, limits: ReadLimits) -> sparse.coo_array:
    shape = tuple(_indices(arrays["shape"]).tolist())
    check_shape(shape, limits.max_n)
    values = _numbers(arrays["data"])
    limits.check_elements(max(array.size for array in arrays.values()))
    if not values.size:
        if any(arrays[name].size for name in arrays.keys() & INDICES):
            raise ValueError
        return sparse.coo_array(shape)
    rows, columns = _places(arrays, values.shape, shape[0])
    if not rows.shape == columns.shape == values.shape:
        raise ValueError
    if _format(arrays) == "dia":  # diagonals are padded to one length
        inside = (rows >= 0) & (rows < shape[0]) & (columns < shape[0])
        rows, columns, values = rows[inside], columns[inside], values[inside]
    if any(((place < 0) | (place >= shape[0])).any() for place in (rows, columns)):
        raise ValueError
    kind = np.result_type(values.dtype, np.float32) if values.dtype.kind in "fc" else float
    return sparse.coo_array((values.astype(kind).ravel(), (rows.ravel(), columns.ravel())), shape)


def _format(arrays: Arrays) -> str:
    return str(arrays["format"].astype(str).item())


def _places(arrays: Arrays, shape: tuple[int, ...], n: int) -> tuple[Ints, Ints]:
    """The row and the column of each stored value."""
    match _format(arrays):
        case "coo" if "coords" in arrays:
            rows, columns = map(_indices, arrays["coords"][:3])
        case "coo":
            rows, columns = _indices(arrays["row"]), _indices(arrays["col"])
        case "csr":
            rows, columns = _expand(arrays, n)
        case "csc":
            columns, rows = _expand(arrays, n)
        case "bsr":
            _, height, width = shape
            rows, columns = _expand(arrays, n // height)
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
