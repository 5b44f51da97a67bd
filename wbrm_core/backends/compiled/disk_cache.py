"""Numba's cache of machine code, made so that no fault in it can stop or spoil a computation."""

import contextlib
import hashlib
import pickle
from collections.abc import Callable
from typing import Any

from numba.core.caching import FunctionCache, NullCache
from numba.core.serialize import dumps

from ... import compiling


class DiskCache:
    """Takes the place of a kernel's own cache. Numba compiles between a miss and the saving."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._cache: Any
        try:
            self._cache = FunctionCache(function)
            self._cache._cache_file = _CheckedFiles(self._cache._cache_file)
        except (RuntimeError, OSError):  # no writable folder
            self._cache = NullCache()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            code = self._cache.load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            code = None
            with contextlib.suppress(OSError):
                self._cache.flush()  # a damaged index would also prevent the saving
        if code is None:
            compiling.report(True)
        return code

    def save_overload(self, signature: Any, code: Any) -> None:
        with contextlib.suppress(Exception):  # then the next process compiles it again
            self._cache.save_overload(signature, code)
        compiling.report(False)


class _CheckedFiles:
    """Adds a checksum and the key to each entry.

    Numba would run damaged machine code. And two processes that save at once can give one file
    name to the real and the complex form of a kernel.
    """

    def __init__(self, files: Any) -> None:
        self._files = files

    def flush(self) -> None:
        self._files.flush()

    def save(self, key: Any, code: Any) -> None:
        entry = dumps((key, code))
        self._files.save(key, (hashlib.sha256(entry).digest(), entry))

    def load(self, key: Any) -> Any:
        if (stored := self._files.load(key)) is None:
            return None
        checksum, entry = stored
        if checksum != hashlib.sha256(entry).digest():
            return None
        stored_key, code = pickle.loads(entry)
        return code if stored_key == key else None
