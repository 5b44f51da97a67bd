"""MATLAB's .mat files up to version 7. Those of version 7.3 are HDF5.

SciPy decodes the variable. Its compiled reader trusts the sizes and types that a file declares,
so they are checked here first, and it is given that one variable alone.
"""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from scipy import sparse

from ..reading import Reading, Request, damaged, quoted, refusing_damage
from ..sparse_parts import from_parts
from ..stored import Stored, check_count, read_stored

HEADER_BYTES = 128
#: The codes of data types and of classes, from MathWorks' "MAT-File Format".
MATRIX, COMPRESSED = 14, 15
NUMBER_TYPES = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13)
SPARSE_CLASS, NUMBER_CLASSES = 5, range(6, 16)
COMPLEX_FLAG = 0x800


def read_mat(data: bytes, request: Request) -> Reading:
    header, order = data[:HEADER_BYTES], "<" if data[126:128] == b"IM" else ">"
    arrays: dict[str, Stored] = {}
    total = 0
    with refusing_damage("MATLAB"):
        for count, (kind, content) in enumerate(_elements(memoryview(data)[HEADER_BYTES:], order)):
            check_count(count)
            if kind == COMPRESSED:
                total += _inflated_size(content, request.limits.max_bytes - total)
                request.limits.check_bytes(total, "Decompressed, the file")
                kind, content = next(_elements(memoryview(zlib.decompress(content)), order))
            if kind == MATRIX and content:
                name, array = _variable(header, content, order, request)
                arrays[name] = array
    arrays.pop("", None)  # the workspace of function handles
    return read_stored(arrays, request)


def _inflated_size(content: memoryview, most: int) -> int:
    """Measured without keeping anything, and no further than just beyond `most`."""
    inflater, size, rest = zlib.decompressobj(), 0, bytes(content)
    while size <= most and (piece := inflater.decompress(rest, 1 << 18)):
        size, rest = size + len(piece), inflater.unconsumed_tail
    return size


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    place = 0
    while place < len(data):
        kind, size = struct.unpack_from(order + "II", data, place)
        if kind >> 16:  # up to four bytes share the tag
            kind, size, start, step = kind & 0xFFFF, kind >> 16, place + 4, 8
        else:
            start, step = place + 8, 8 + size + (0 if kind == COMPRESSED else -size % 8)
        if start + size > min(len(data), place + step):
            raise damaged("MATLAB", "it is cut short")
        yield kind, data[start : start + size]
        place += step


def _variable(
    header: bytes, content: memoryview, order: str, request: Request
) -> tuple[str, Stored]:
    (_, flags), (_, sizes), (_, label), *parts = islice(_elements(content, order), 8)
    (word,) = struct.unpack_from(order + "I", flags)
    name, is_sparse = bytes(label).decode("latin-1"), word & 0xFF == SPARSE_CLASS
    if not is_sparse and word & 0xFF not in NUMBER_CLASSES:
        reason = (
            f"The variable {quoted(name)} is a structure, a cell array, a text or an object, which "
            "is not opened. Save the matrix as a variable of its own."
        )
        return name, Stored.refused(reason, ())
    index_parts, value_parts = 2 if is_sparse else 0, 2 if word & COMPLEX_FLAG else 1
    is_sound = len(flags) == 8 and len(parts) == index_parts + value_parts
    if not is_sound or any(kind not in NUMBER_TYPES for kind, _ in parts):
        raise damaged("MATLAB", f"the variable {quoted(name)} holds no numbers")
    shape = tuple(np.frombuffer(sizes, order + "i4").tolist())
    # Whole numbers may be stored in a byte each, and become complex ones of 16.
    elements = len(parts[0][1]) // 4 if is_sparse else math.prod(shape)
    file = partial(b"".join, [header, struct.pack(order + "II", MATRIX, len(content)), content])
    return name, Stored(shape, lambda: _load(file(), name, elements, request))


def _load(file: bytes, name: str, elements: int, request: Request) -> Any:
    from scipy.io import loadmat

    request.limits.check_elements(elements)
    with refusing_damage("MATLAB"):
        array = loadmat(io.BytesIO(file), spmatrix=False)[name]
        if not sparse.issparse(array):
            return np.asarray(array)
    parts = {"data": array.data, "indices": array.indices, "indptr": array.indptr}
    return from_parts(parts | {"shape": np.array(array.shape)}, "csc", request)
