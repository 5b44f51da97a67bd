"""A run file that is kept up to date while its result grows."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..results.base import BaseResult
from .atomic import is_stream, write_atomically
from .runs import dumps

SAVE_EVERY_SECONDS = 2.0
#: A large file is saved less often, so that saving takes no more than this share of the time.
SHARE_OF_TIME = 0.05


@contextmanager
def kept_current(
    path: Path, so_far: Callable[[], BaseResult | None]
) -> Iterator[Callable[..., None]]:
    """Gives a function to call often, which saves when that is due. However the block ends, it
    saves once more. `so_far` gives None while there is nothing to save. Claim `path` first.
    """
    due = float("inf") if is_stream(path) else 0.0

    def save() -> None:
        if (result := so_far()) is not None:
            write_atomically(path, dumps(result))

    def save_if_due(*_: object) -> None:
        nonlocal due
        if (start := time.monotonic()) >= due:
            save()
            now = time.monotonic()
            due = now + max(SAVE_EVERY_SECONDS, (now - start) / SHARE_OF_TIME)

    try:
        yield save_if_due
    finally:
        save()
