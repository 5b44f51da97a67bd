"""Keeps a long-lived server from holding the memory of pages that are gone."""

import ctypes
import gc
import platform

_OLDEST_GENERATION = 2


def tune_memory() -> None:
    """Call once, when the server has started."""
    gc.collect()
    gc.freeze()  # the libraries stay for good, and every collection would pause to walk them
    if platform.libc_ver()[0] == "glibc":  # it keeps freed memory until it is asked
        trim = ctypes.CDLL(None).malloc_trim

        def give_back(phase: str, details: dict[str, int]) -> None:
            if phase == "stop" and details["generation"] == _OLDEST_GENERATION:
                trim(ctypes.c_size_t(0))

        gc.callbacks.append(give_back)
