"""Run files: a zip archive of `run.json` and NumPy arrays, as docs/run-files.md describes."""

import io
import json
import math
import os
import zipfile
import zlib
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Floats
from ..ensembles.model import MAX_REALIZATIONS, MAX_SEED, Model
from ..errors import InputError, real_number, whole_number
from ..observables.shapes import Layout, Sums
from ..runs.result import GROUPS, Result, summarize
from ..runs.sweep import SweepResult
from ..version import __version__
from .atomic import write_atomically
from .summary import summary

FORMAT = 1
SUFFIX = ".wbrm"
#: Before and after decompression. The largest run or sweep that is allowed stays below it.
MAX_FILE_BYTES = 200_000_000
MAX_HEADER_BYTES = 1_000_000

Saved = Result | SweepResult


class _LaterFormatError(Exception):
    pass


def save(result: Saved, path: str | os.PathLike[str]) -> None:
    """Write a run or a sweep, with all that is needed to add realizations to it later."""
    write_atomically(Path(path), dumps(result))


def load(path: str | os.PathLike[str]) -> Saved:
    """Read what `save`, `--out` or the page wrote."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(min(os.fstat(file.fileno()).st_size, MAX_FILE_BYTES) + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    return loads(data, name=str(path))


def dumps(result: Saved) -> bytes:
    header: dict[str, Any] = {"format": FORMAT, "software": f"wbrm {__version__}"}
    if isinstance(result, Result):
        if not result.realizations:
            raise InputError("There is nothing to save yet. Wait for the first whole realization.")
        layout = result._groups.layout
        header |= {"kind": "run", "layout": asdict(layout), **summary(result)}
        arrays = {name: result._groups[name] for name in layout.parts}
    elif isinstance(result, SweepResult):
        done = [[lam, len(widths)] for lam, widths in result._widths.items()]
        header |= {"kind": "sweep", "done": done, **summary(result)}
        arrays = {"mean_widths": np.concatenate(list(result._widths.values()))}
    else:
        raise InputError(f"Only a result of simulate or sweep can be saved, not {type(result)}.")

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
        *(ValueError, LookupError, TypeError, ArithmeticError),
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
    seed = whole_number("seed", header["seed"], 0, MAX_SEED)
    if header["kind"] == "run":
        return _read_run(archive, header, seed)
    if header["kind"] == "sweep":
        return _read_sweep(archive, header, seed)
    raise ValueError("it holds neither a run nor a sweep")


def _read_run(archive: zipfile.ZipFile, header: dict[str, Any], seed: int) -> Result:
    model = Model(header["b"], header["lam"], header["n"])
    realizations = whole_number("realizations", header["realizations"], 1, MAX_REALIZATIONS)
    names = ("bin_width", "side_bins", "width_limit")
    layout = Layout(*(whole_number(name, header["layout"][name], 1, 10**8) for name in names))
    if layout.width_limit < min(model.n, 2 * layout.side_bins * layout.bin_width):
        raise ValueError("its bins do not fit its settings")
    groups = min(realizations, GROUPS)
    parts = [
        _array(archive, name, (groups, at.stop - at.start)) for name, at in layout.parts.items()
    ]
    sums = Sums(layout, np.hstack(parts))
    if not all(sums[name].any(axis=1).all() for name in ("states", "eigenfunction", "ldos")):
        raise ValueError("some of its sums are empty")
    return summarize(model, seed, realizations, sums)


def _read_sweep(archive: zipfile.ZipFile, header: dict[str, Any], seed: int) -> SweepResult:
    lams = [real_number("lam", lam) for lam, _ in header["done"]]
    counts = [whole_number("realizations", count, 0) for _, count in header["done"]]
    if lams != sorted(set(lams)):
        raise ValueError("its values of λ are out of order")
    widths = np.split(_array(archive, "mean_widths", (sum(counts),)), np.cumsum(counts)[:-1])
    result = SweepResult(
        whole_number("b", header["b"], 1), seed, dict(zip(lams, widths, strict=True))
    )
    result.job()  # holds the settings to the limits of a new sweep
    return result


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
