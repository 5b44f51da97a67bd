"""Which files may be written: a new one, an empty one, or an earlier one of the same kind."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from ..quantities import QUANTITIES
from .atomic import is_stream, locked

_OPENING_BYTES = 65_536


@dataclass(frozen=True)
class FileKind:
    #: With its article, such as "a run file".
    name: str
    #: A pattern that the start of every such file matches, from any release.
    opening: bytes | Callable[[], bytes]

    def describes(self, path: Path) -> bool:
        opening = self.opening() if callable(self.opening) else self.opening
        try:
            with path.open("rb") as file:
                return bool(re.match(opening, file.read(_OPENING_BYTES)))
        except OSError:
            return False


def _table_opening() -> bytes:
    """A user's own data may have a line of names too, and errors, but none of these columns."""
    errors = "|".join(f"{key}_err" for key in (*QUANTITIES, "np", "probability"))
    others = "density,density_err|distance,variance|np_energy,loc_length|realizations,seed|x_axis"
    return rf"(#.*\n)*([^#\n]*,)?({errors}|{others})[,\r\n]".encode()


RUN_FILE = FileKind("a run file", rb"(?s)PK\x03\x04.{26}run\.json")
TABLE = FileKind("a table of results", _table_opening)


@contextmanager
def claimed(
    path: Path, kind: FileKind, force: bool = False, *, wait: float = 0, flag: str = "force=True"
) -> Iterator[None]:
    """Check that a file of this kind can go to `path`, and keep other writers off it meanwhile.

    Enter the block before the work starts. `flag` is how the user asks for `force`.
    """
    check_target(path, kind, force, flag)
    with locked(path, wait):
        yield


def check_target(path: Path, kind: FileKind, force: bool, flag: str) -> None:
    if is_stream(path):
        return
    target = Path(os.path.realpath(path))
    try:
        is_folder = target.is_dir()
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another name.") from None
    if is_folder:
        raise InputError(f"Cannot write {path}: it is a folder. Name a file in it.")
    if not os.access(target.parent, os.W_OK | os.X_OK):
        raise InputError(f"Cannot write {path}: {target.parent} is not a writable folder.")
    if force or not holds_data(path):
        return
    remedy = f"It is left as it is: choose another name, or give {flag} to replace it."
    if not kind.describes(path):
        raise InputError(f"{path} exists, and is not {kind.name} by wbrm. {remedy}")
    if not os.access(path, os.W_OK):
        raise InputError(f"{path} is write-protected. {remedy}")


def holds_data(path: Path) -> bool:
    """Whether there is a file that could be read back, and that writing would replace."""
    return os.path.isfile(path) and not is_stream(path) and path.stat().st_size > 0  # noqa: PTH113


def holds_a_result(path: Path | None) -> bool:
    return path is not None and holds_data(path) and RUN_FILE.describes(path)
