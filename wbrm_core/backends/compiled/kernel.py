"""Compilation of the inner loops."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])

# Sums may be reordered, which lets them vectorize. NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"reassoc", "contract"},
    "error_model": "numpy",
    "nogil": True,
}

#: Numba's cache looks only at the date and size of a kernel's own file. So its entries are also
#: named after all the code that a kernel can inline.
_SOURCE_HASH = hashlib.sha256(
    b"".join(path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
).hexdigest()[:12]


def kernel(function: FunctionT) -> FunctionT:
    """Compile `function` on first use, and keep the machine code on disk where that is possible.

    Inner loops run over whole slices from index 0, the form that Numba vectorizes.
    """
    function.__qualname__ += f"_{_SOURCE_HASH}"
    try:
        return cast(FunctionT, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no writable directory
        return cast(FunctionT, numba.njit(**_OPTIONS)(function))
