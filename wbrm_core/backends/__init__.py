"""The inner loops, on plain arrays: compiled where Numba works, and else in NumPy and LAPACK."""

from functools import cache

from .interface import Backend


@cache
def backend() -> Backend:
    """Loaded on first use, since Numba takes a second to import."""
    from . import plain

    try:
        from numba.core import config
    except ImportError:
        return plain
    if getattr(config, "DISABLE_JIT", False):
        return plain
    from . import compiled

    return compiled
