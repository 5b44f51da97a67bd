"""Compilation of the inner loops."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from ...arrays import Numbers
from .disk_cache import DiskCache

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])

# Sums may be reordered, which lets them vectorize. NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"reassoc", "contract"},
    "error_model": "numpy",
    "nogil": True,
    "no_cfunc_wrapper": True,
}

#: Numba's cache looks only at the date and size of a kernel's own file. So its entries are also
#: named after all the code that a kernel can inline.
_SOURCE_HASH = hashlib.sha256(
    b"".join(path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
).hexdigest()[:12]


def kernel(function: FunctionT) -> FunctionT:
    """Compile `function` on first use, and keep the machine code on disk where that is possible.

    Real and complex arrays each get their own code. Kernels allocate nothing and call little of
    NumPy, since each such call takes longer to compile than the loops do.
    """
    function.__qualname__ += f"_{_SOURCE_HASH}"
    compiled: Any = numba.njit(**_OPTIONS)(function)
    compiled._cache = DiskCache(function)
    return cast(FunctionT, compiled)


def subroutine(function: FunctionT) -> FunctionT:
    """A function that only kernels call."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}
    return cast(FunctionT, numba.njit(**options)(function))


def writable(array: Numbers) -> Numbers:
    """A kernel would be compiled a second time for arrays that are read-only or strided."""
    return array if array.flags.carray else array.copy()
