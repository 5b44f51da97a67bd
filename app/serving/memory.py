"""When the server collects garbage, and how it gives back the memory of pages that are gone."""

import contextlib
import ctypes
import gc
import platform
from collections.abc import Iterator

_OLDEST_GENERATION = 2


@contextlib.contextmanager
def loading_for_good() -> Iterator[None]:
    """For the libraries. Collections would take a quarter of the time that they need to load,
    and every later one would pause to walk them.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def give_back_freed_memory() -> None:
    """From here on. glibc keeps it until it is asked."""
    if platform.libc_ver()[0] == "glibc":
        trim = ctypes.CDLL(None).malloc_trim

        def give_back(phase: str, details: dict[str, int]) -> None:
            if phase == "stop" and details["generation"] == _OLDEST_GENERATION:
                trim(ctypes.c_size_t(0))

        gc.callbacks.append(give_back)
