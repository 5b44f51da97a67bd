"""The zip archive of a run file: `run.json`, and NumPy arrays that are read without pickle."""

import io
import json
import math
import zipfile
from typing import Any

import numpy as np
from numpy.lib import format as npy

from ..arrays import Numbers

HEADER = "run.json"
#: Of all that a file may unpack to, so much may be JSON, which takes more memory than arrays do.
HEADER_SHARE = 0.05
_TYPES = {"f": "<f8", "c": "<c16", "i": "<i8", "b": "|b1"}


def zipped(header: dict[str, Any], arrays: dict[str, Numbers], limit: int) -> bytes | None:
    """None if a reader with this limit would refuse it."""
    text = json.dumps(header, allow_nan=False, ensure_ascii=False).encode(errors="replace")
    arrays = {name: np.asarray(a, _TYPES[a.dtype.kind], order="C") for name, a in arrays.items()}
    size = len(text) + sum(array.nbytes + 1024 for array in arrays.values())
    if size > limit or len(text) > HEADER_SHARE * limit:
        return None
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(HEADER, text)  # first, because that marks a run file
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, array)
    return buffer.getvalue()


class Archive:
    """For reading. Nothing in the file can make it unpack more than `limit` bytes."""

    def __init__(self, data: bytes, limit: int) -> None:
        self._zip, self._limit = zipfile.ZipFile(io.BytesIO(data)), limit
        self._arrays: dict[str, Numbers] = {}
        if sum(member.file_size for member in self._zip.infolist()) > limit:
            raise ValueError(f"it unpacks to over {limit:,} bytes")

    def header(self) -> dict[str, Any]:
        return json.loads(self._member(HEADER, int(HEADER_SHARE * self._limit)))

    def array(self, name: str) -> Numbers:
        if name not in self._arrays:
            data = self._member(f"{name}.npy", self._limit)
            stream = io.BytesIO(data)
            npy.read_magic(stream)
            shape, is_fortran, dtype = npy.read_array_header_1_0(stream)
            size = math.prod(shape) * dtype.itemsize
            if is_fortran or dtype.str not in _TYPES.values() or stream.tell() + size != len(data):
                raise ValueError(f"{name}.npy is not an array of numbers")
            array = np.frombuffer(data, dtype, offset=stream.tell())
            self._arrays[name] = array.reshape(shape).astype(dtype.newbyteorder("="))
        return self._arrays[name]

    def _member(self, name: str, limit: int) -> bytes:
        try:
            member = self._zip.getinfo(name)
        except KeyError:
            raise KeyError(name) from None
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError(f"{name} is compressed in an unknown way")
        if member.file_size > limit:
            raise ValueError(f"{name} is larger than it can be")
        with self._zip.open(member) as file:
            return file.read(member.file_size + 1)
