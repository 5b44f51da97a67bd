"""Run files: a zip archive of `run.json` and NumPy arrays, as docs/run-files.md describes."""

import os
import zipfile
import zlib
from collections.abc import Collection
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from ..errors import InputError, whole_number
from ..results.base import BaseResult
from ..version import __version__
from . import format_1, format_2
from .archive import Archive, zipped
from .atomic import write_atomically
from .records import Reader, UnknownObservableError, Writer
from .targets import RUN_FILE, claimed

#: The first version that wrote each format.
FIRST_WRITTEN_BY = {1: "1.0.0", 2: "1.0.0", 3: "1.1.0"}
FORMAT = max(FIRST_WRITTEN_BY)
SUFFIX = ".wbrm"
#: Before and after decompression. An analysis holds its matrix, and a scan all of its results.
MAX_FILE_BYTES = 2_000_000_000
#: For a file that a visitor sends. The largest run or sweep that is allowed stays below it.
MAX_SENT_BYTES = 200_000_000
#: The command line that is being run, for a file to record. A result itself does not know which
#: files or built-in model its matrix came from.
COMMAND: ContextVar[str | None] = ContextVar("command", default=None)


class _UnreadableError(Exception):
    """A file that is intact. The message goes on from its name."""


def save(result: BaseResult, path: str | os.PathLike[str], *, force: bool = False) -> None:
    """Write any result, with its settings and all that is needed to add realizations to it later.

    Parameters
    ----------
    result : any result
        An `Analysis` is saved with its matrix.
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


def load(path: str | os.PathLike[str], source: Any = None) -> Any:
    """Read what `save`, `--out` or the page wrote, in this release or an earlier one.

    Parameters
    ----------
    path : str or path
    source : function, optional
        The function that drew the matrices, which a file cannot hold. It is needed only to
        `refine` the result, and is refused if it now draws other matrices.

    Returns
    -------
    The result that was saved.

    Examples
    --------
    >>> def draw(rng):
    ...     a = rng.normal(size=(20, 20))
    ...     return a + a.T
    >>> wbrm.save(wbrm.level_statistics(draw, realizations=2), "run.wbrm")
    >>> wbrm.load("run.wbrm", draw).refine(3).realizations
    3
    """
    try:
        with Path(path).open("rb") as file:
            if (size := os.fstat(file.fileno()).st_size) > MAX_FILE_BYTES:
                raise _too_large(str(path), MAX_FILE_BYTES)
            data = file.read(size)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    result = loads(data, str(path), limit=MAX_FILE_BYTES)
    return result if source is None else result._with_source(source)


def dumps(result: BaseResult) -> bytes:
    if not isinstance(result, BaseResult):
        raise InputError(
            f"Only a result can be saved, such as that of simulate, not a {type(result).__name__}."
        )
    if getattr(result, "realizations", None) == 0:
        raise InputError("There is nothing to save yet. Wait for the first whole realization.")
    writer, written_by = Writer(), {"format": FORMAT, "software": f"wbrm {__version__}"}
    if command := COMMAND.get():
        written_by["command"] = command
    header = written_by | result.to_json(curves=False) | writer.record(result)
    if data := zipped(header, writer.arrays, MAX_FILE_BYTES):
        return data
    raise InputError(
        f"This result is over the limit of {MAX_FILE_BYTES:,} bytes for a run file. "
        "Keep its tables, with to_csv, or compute it in parts."
    )


def loads(
    data: bytes, name: str = "This file", kinds: Collection[str] = (), limit: int = MAX_SENT_BYTES
) -> Any:
    """With `kinds`, a result of any other kind is refused before it is read."""
    if len(data) > limit:
        raise _too_large(name, limit)
    try:
        return _read(Archive(data, limit), kinds)
    except _UnreadableError as error:
        raise InputError(f"{name} {error}") from None
    except UnknownObservableError as error:
        raise InputError(
            f"{name} holds the observable {str(error)[:40]!r}, which wbrm {__version__} does not "
            "know. Open it with the version that wrote it, or upgrade wbrm."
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


def _read(archive: Archive, kinds: Collection[str]) -> BaseResult:
    header = archive.header()
    if (written := whole_number("format", header["format"], 1)) > FORMAT:
        raise _UnreadableError(
            f"has format {written}, from a later version of wbrm. Version {__version__} reads "
            f"formats up to {FORMAT}: upgrade wbrm to open it."
        )
    kind = BaseResult.kinds[header["kind"]]
    if kinds and kind.kind not in kinds:
        taken = ", ".join(BaseResult.kinds[name].made_by for name in kinds)
        raise _UnreadableError(
            f"holds a result of {kind.made_by}. The page opens only these, for the random model: "
            f"{taken}. Open it with wbrm_core.load."
        )
    for upgraded in (format_1.upgraded, format_2.upgraded)[written - 1 :]:
        header = upgraded(header)
    result = Reader(archive.array, BaseResult.kinds.values()).result(header)
    repr(result)  # a field of the wrong type shall fail now, and not in use
    return result


def _too_large(name: str, limit: int) -> InputError:
    return InputError(f"{name} is over the limit of {limit:,} bytes for a run file.")
