"""When the server collects garbage, and how it gives back the memory of pages that are gone."""

import contextlib
import ctypes
import gc
import platform
from collections.abc import Iterator

_OLDEST_GENERATION = 2
#: Options of glibc's `mallopt`.
_M_MMAP_THRESHOLD, _M_ARENA_MAX = -3, -8
_OWN_PAGES_FROM_BYTES = 64 * 1024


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


def keep_the_heap_compact() -> None:
    """Before any thread starts. glibc would give each a heap of its own, and in time put large
    arrays there too, whose gaps it cannot give back.
    """
    if platform.libc_ver()[0] == "glibc":
        set_option = ctypes.CDLL(None).mallopt
        set_option(_M_ARENA_MAX, 1)
        set_option(_M_MMAP_THRESHOLD, _OWN_PAGES_FROM_BYTES)


def give_back_freed_memory() -> None:
    """From here on. glibc keeps it until it is asked."""
    if platform.libc_ver()[0] == "glibc":
        trim = ctypes.CDLL(None).malloc_trim

        def give_back(phase: str, details: dict[str, int]) -> None:
            if phase == "stop" and details["generation"] == _OLDEST_GENERATION:
                trim(ctypes.c_size_t(0))

        gc.callbacks.append(give_back)
