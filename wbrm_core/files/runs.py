"""Run files: a zip archive of `run.json` and NumPy arrays, as docs/run-files.md describes."""

import io
import json
import math
import os
import zipfile
import zlib
from functools import partial
from pathlib import Path

import numpy as np

from ..arrays import Floats
from ..errors import InputError, whole_number
from ..version import __version__
from . import format_1
from .atomic import write_atomically
from .records import Saved, from_record, to_record
from .targets import RUN_FILE, claimed

FORMAT = 2
SUFFIX = ".wbrm"
#: Before and after decompression. The largest run or sweep that is allowed stays below it.
MAX_FILE_BYTES = 200_000_000
MAX_HEADER_BYTES = 1_000_000


class _LaterFormatError(Exception):
    pass


def save(result: Saved, path: str | os.PathLike[str], *, force: bool = False) -> None:
    """Write a run or a sweep, with all that is needed to add realizations to it later.

    Parameters
    ----------
    result : Result, SweepResult, Quench or LevelStatistics
    path : str or path
        By custom it ends in ``.wbrm``. An old file is replaced only once the new one is whole.
    force : bool
        Replace a file that is not a run file, by its name or its content, such as a matrix.

    Examples
    --------
    >>> wbrm.save(wbrm.sweep(b=1, lams=[1], realizations=2), "sweep.wbrm")
    """
    target = Path(path)
    with claimed(target, RUN_FILE, force or target.suffix == SUFFIX, wait=2):
        write_atomically(target, dumps(result))


def load(path: str | os.PathLike[str]) -> Saved:
    """Read what `save`, `--out` or the page wrote, in this release or an earlier one.

    Parameters
    ----------
    path : str or path

    Returns
    -------
    Result, SweepResult, Quench or LevelStatistics

    Examples
    --------
    >>> wbrm.save(wbrm.simulate(wbrm.Model(b=2, lam=2, n=100), 2), "run.wbrm")
    >>> wbrm.load("run.wbrm").refine(3).realizations
    3
    """
    try:
        with Path(path).open("rb") as file:
            data = file.read(min(os.fstat(file.fileno()).st_size, MAX_FILE_BYTES) + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    return loads(data, name=str(path))


def dumps(result: Saved) -> bytes:
    record, arrays = to_record(result)
    header = {"format": FORMAT, "software": f"wbrm {__version__}", **record}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("run.json", json.dumps(header, indent=1))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, np.ascontiguousarray(array, dtype="<f8"))
    return buffer.getvalue()


def loads(data: bytes, name: str = "This file") -> Saved:
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{name} is over the limit of {MAX_FILE_BYTES:,} bytes for a run file.")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return _read(archive)
    except _LaterFormatError as error:
        raise InputError(
            f"{name} has format {error}, from a later version of wbrm. Version {__version__} "
            f"reads formats up to {FORMAT}: upgrade wbrm to open it."
        ) from None
    except (
        *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
        *(ValueError, LookupError, TypeError, AttributeError, ArithmeticError),
    ) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise InputError(
            f"{name} is damaged or is not a wbrm run file ({cause[:160].rstrip('.')}). "
            "Use an intact copy, or compute the run again."
        ) from None


def _read(archive: zipfile.ZipFile) -> Saved:
    if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
        raise ValueError(f"it unpacks to over {MAX_FILE_BYTES:,} bytes")
    header = json.loads(_member(archive, "run.json", MAX_HEADER_BYTES))
    if whole_number("format", header["format"], 1) > FORMAT:
        raise _LaterFormatError(header["format"])
    header = format_1.upgraded(header) if header["format"] == 1 else header
    return from_record(header, partial(_array, archive))


def _member(archive: zipfile.ZipFile, name: str, limit: int) -> bytes:
    if name not in archive.namelist():
        raise KeyError(name)
    member = archive.getinfo(name)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"{name} is compressed in an unknown way")
    if member.file_size > limit:
        raise ValueError(f"{name} is larger than it can be")
    with archive.open(member) as file:
        return file.read(member.file_size + 1)


def _array(archive: zipfile.ZipFile, name: str, shape: tuple[int, ...]) -> Floats:
    """The shape is known, so the bytes are read as such: nothing in the file sizes an array."""
    size = 8 * math.prod(shape)
    data = _member(archive, f"{name}.npy", size + 1024)
    description = data[: max(len(data) - size, 0)]
    if not all(part in description for part in (b"'<f8'", b"False", repr(shape).encode())):
        raise ValueError(f"{name}.npy is not a float array of shape {shape}")
    array = np.frombuffer(data, dtype="<f8", offset=len(description)).astype(float)
    if not ((array >= 0) & (array < 1e30)).all():
        raise ValueError(f"{name}.npy holds impossible values")
    return array.reshape(shape)
