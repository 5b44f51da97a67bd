"""Writing a file so that it is either the old one or the whole new one."""

import os
import uuid
from pathlib import Path

from ..errors import InputError


def write_atomically(path: Path, data: bytes) -> None:
    target = Path(os.path.realpath(path))  # write through a link; do not replace it
    draft = target.parent / f".wbrm-{uuid.uuid4().hex}.tmp"
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Choose a file in a folder that exists, "
            "is writable and has room."
        ) from None
    finally:
        if os.path.lexists(draft):
            draft.unlink()
