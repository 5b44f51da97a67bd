"""A Hamiltonian from a file. The content decides the format, not the name."""

import gzip
import io
import os
import warnings
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...matrices.hamiltonian import Hamiltonian, from_bands
from ...matrices.sorting import to_sorted_bands
from .matrix_market import has_banner, read_matrix_market
from .numpy_files import read_npy, read_npz
from .reading import Reading, ReadLimits
from .tables import read_table

SUFFIXES = (".mtx", ".mm", ".gz", ".npy", ".npz", ".csv", ".tsv", ".txt", ".dat")
DEFAULT_LIMITS = ReadLimits()

#: How other files begin that people may bring, what they are, and the way out.
OTHER_FORMATS = {
    (b"MATLAB ",): "a MATLAB file. Save the matrix with writematrix",
    (b"\x89HDF",): "an HDF5 file. Save the matrix with numpy.save",
    (b"\xd0\xcf\x11\xe0",): "an Excel workbook. Save the sheet as CSV",
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): (
        "a Python pickle, which is never loaded. Save the matrix with numpy.save"
    ),
    (b"BZh", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"): "compressed, and not by gzip. Unpack it",
}


@dataclass(frozen=True)
class MatrixFile:
    hamiltonian: Hamiltonian
    #: What was skipped or assumed in reading it.
    notes: tuple[str, ...] = ()
    #: Those of the notes that even a program should hear of.
    doubts: tuple[str, ...] = ()


def read_matrix(path: str | os.PathLike[str]) -> Hamiltonian:
    """The real symmetric matrix in a Matrix Market, .npy, .npz or text file, gzipped or not."""
    file = open_matrix(Path(path))
    for doubt in file.doubts:
        warnings.warn(f"{path}: {doubt}", stacklevel=2)
    return file.hamiltonian


def open_matrix(path: Path, limits: ReadLimits = DEFAULT_LIMITS) -> MatrixFile:
    data = io.BytesIO()
    try:
        limits.check_bytes(path.stat().st_size)
        with path.open("rb") as file:
            while block := file.read(1 << 24):  # a pipe does not tell its size
                limits.check_bytes(data.tell() + len(block))
                data.write(block)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    return parse_matrix(data.getvalue(), path.name, limits)


def parse_matrix(data: bytes, name: str = "", limits: ReadLimits = DEFAULT_LIMITS) -> MatrixFile:
    limits.check_bytes(len(data))
    if data.startswith(b"\x1f\x8b"):
        data = _gunzip(data, limits)
    # Damage can overflow or be NaN. That is refused in words, and needs no warning as well.
    with np.errstate(all="ignore"):
        reading = _read(data, name, limits)
        bands, order = to_sorted_bands(reading.matrix, limits.max_elements)
    doubts = tuple(reading.doubts)
    return MatrixFile(from_bands(bands, order), (*reading.notes, *doubts), doubts)


def _gunzip(data: bytes, limits: ReadLimits) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            size = file.seek(limits.max_bytes + 1)  # measures without keeping anything
            limits.check_bytes(size, "Decompressed, the file")
            file.seek(0)
            return file.read(size)
    except (OSError, EOFError, zlib.error):
        raise InputError("The gzip file is damaged or cut short. Copy it again.") from None


def _read(data: bytes, name: str, limits: ReadLimits) -> Reading:
    if data.startswith(b"\x93NUMPY"):
        return read_npy(data, limits)
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return read_npz(data, limits)
    for starts, advice in OTHER_FORMATS.items():
        # A title may well begin with the word MATLAB, but text holds no control bytes.
        if data.startswith(starts) and min(data[:200]) < ord("\t"):
            raise InputError(f"The file is {advice}.")
    if data[257:262] == b"ustar":
        raise InputError("The file is a tar archive. Unpack it, and give the matrix's own file.")
    # Without its header, a list of entries could pass for a table.
    if has_banner(data) or name.lower().removesuffix(".gz").endswith((".mtx", ".mm")):
        return read_matrix_market(data, limits)
    return read_table(data, limits)
