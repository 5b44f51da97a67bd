"""Compilation of the inner loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])

# Sums may be reordered, which lets them vectorize. NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"reassoc", "contract"},
    "error_model": "numpy",
    "nogil": True,
}


def kernel(function: FunctionT) -> FunctionT:
    """Compile `function` on first use, and keep the machine code on disk where that is possible.

    A kernel calls only `lanes` and kernels of its own file: Numba's cache notices no change in
    any other.
    Inner loops run over whole slices from index 0, the form that Numba vectorizes.
    """
    try:
        return cast(FunctionT, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no writable directory
        return cast(FunctionT, numba.njit(**_OPTIONS)(function))
