"""Writing a file so that it is either the old one or the whole new one, with one writer at most."""

import os
import stat
import sys
import time
import uuid
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError

#: On Windows a virus scanner or a viewer holds a file for a moment, and it cannot be replaced then.
_RETRY_SECONDS = (0.02, 0.05, 0.1, 0.3, 0.5, 1.0) if os.name == "nt" else ()


def write_atomically(path: Path, data: bytes) -> None:
    """A link is followed, and a file keeps its mode. A pipe or a device is written to directly."""
    try:
        if (descriptor := _open_descriptor(path)) is not None:
            sys.stdout.flush()
            with open(descriptor, "wb", closefd=False) as stream:
                stream.write(data)
        elif is_stream(path):
            path.write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except BrokenPipeError:
        raise  # the reader has had enough, as `head` has
    except OSError as error:
        raise _cannot_write(path, error) from None


def is_stream(path: Path) -> bool:
    """Whether what is written goes on to something else, and cannot be read back or replaced."""
    is_special = os.path.exists(path) and not (path.is_file() or path.is_dir())  # noqa: PTH110
    return is_special or _open_descriptor(path) is not None


@contextmanager
def locked(path: Path, wait: float = 0) -> Iterator[None]:
    """Refuse if another process or thread has `path` locked for more than `wait` seconds.

    Blocks for one path may nest. The system frees the lock of a process that is killed.
    """
    import filelock  # slow to import

    if is_stream(path):
        yield
        return
    target = Path(os.path.realpath(path))
    # A number stands for the name, which may be as long as names can be.
    marker = target.parent / f".wbrm-{zlib.crc32(os.fsencode(target.name.lower())):08x}.lock"
    lock = filelock.FileLock(marker, is_singleton=True)
    try:
        target.parent.stat()  # filelock would make a missing folder
        lock.acquire(timeout=wait)
    except filelock.Timeout:
        raise InputError(
            f"Another program is writing {path}. Wait until it has ended, or choose another name."
        ) from None
    except OSError as error:
        raise _cannot_write(path, error) from None
    try:
        yield
    finally:
        if lock.lock_counter == 1:
            with suppress(OSError):  # on Windows, filelock removes it
                marker.unlink()
        lock.release()


def _open_descriptor(path: Path) -> int | None:
    """The descriptor of this process that `path` stands for, as /dev/stdout stands for 1.

    Behind it may be a regular file, such as a log to which the shell appends.
    """
    is_numbered = path.name.isdecimal() and path.parent.name == "fd"
    for descriptor in [int(path.name)] if is_numbered else [1, 2]:
        with suppress(OSError, OverflowError):
            status = os.fstat(descriptor)
            # Windows gives its consoles and pipes the number 0.
            if status.st_ino and os.path.samestat(status, path.stat()):
                return descriptor
    return None


def _replace(target: Path, data: bytes) -> None:
    draft = target.parent / f".wbrm-{uuid.uuid4().hex}.tmp"
    try:
        with draft.open("xb") as file:
            if target.exists():
                _copy_permissions(target, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        for pause in _RETRY_SECONDS:
            with suppress(PermissionError):
                draft.replace(target)
                return
            time.sleep(pause)
        draft.replace(target)
    finally:
        if os.path.lexists(draft):
            draft.unlink()


def _copy_permissions(source: Path, draft: Path) -> None:
    status = source.stat()
    if hasattr(os, "chown"):
        for owner in status.st_uid, -1:  # only root may give a file away
            with suppress(OSError):
                os.chown(draft, owner, status.st_gid)
                break
    with suppress(OSError):  # a memory stick has no modes
        draft.chmod(stat.S_IMODE(status.st_mode))


def _cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(
        f"Cannot write {path}: {error.strerror}. Choose a file in a folder that exists, "
        "is writable and has room."
    )
