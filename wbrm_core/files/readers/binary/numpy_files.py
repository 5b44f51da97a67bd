"""NumPy's .npy and .npz.

Arrays are views of the file's bytes, so a false header allocates nothing and a pickle is never run.
"""

import io
import math
import warnings
import zipfile
from functools import partial
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from ..reading import Reading, Request, damaged, refusing_damage
from ..stored import Stored, read_dense, read_stored

PICKLED = (
    "The array holds pickled Python objects, which are never loaded. Save an array of "
    "floats with numpy.save, or a sparse matrix with scipy.sparse.save_npz."
)


def read_npy(data: bytes, request: Request) -> Reading:
    return read_dense(_stored(data), request)


def read_npz(archive: zipfile.ZipFile, request: Request) -> Reading:
    with refusing_damage(".npz"):
        # Asking for the declared size keeps a false one from inflating any further.
        contents = {m.filename[:-4]: archive.open(m).read(m.file_size) for m in archive.infolist()}
    return read_stored({name: _stored(data) for name, data in contents.items()}, request)


def _stored(data: bytes) -> Stored:
    stream = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):  # about headers from Python 2
            is_first = npy.read_magic(stream) == (1, 0)
            read_header = npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0
            shape, by_columns, dtype = read_header(stream)
    except Exception:  # the header is Python source, which can fail to parse in many ways
        raise damaged(".npy", "its header cannot be read") from None
    if dtype.hasobject:
        return Stored.refused(PICKLED, shape)
    promised, held = math.prod(shape) * dtype.itemsize, len(data) - stream.tell()
    if promised != held:
        raise damaged(".npy", f"it holds {'less' if held < promised else 'more'} than one array")
    values = memoryview(data)[stream.tell() :]
    return Stored(shape, partial(_view, values, dtype, shape, by_columns))


def _view(values: memoryview, dtype: Any, shape: tuple[int, ...], by_columns: bool) -> NDArray[Any]:
    try:
        return np.frombuffer(values, dtype).reshape(shape, order="F" if by_columns else "C")
    except (ValueError, TypeError):
        raise damaged(".npy", "its header describes no array") from None
