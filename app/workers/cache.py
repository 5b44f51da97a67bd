"""Outputs of tasks, kept on disk. Whatever goes wrong here costs time and nothing else."""

import hashlib
import logging
import pickle
import shutil
import sqlite3
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import diskcache

from .fingerprint import source_fingerprint

RETRY_SECONDS = 60
DIGEST_BYTES = hashlib.sha256().digest_size

log = logging.getLogger(__name__)


def algorithm_version() -> str:
    """Changes with anything that could change a number."""
    found = [source_fingerprint(), version("numpy"), version("scipy")]
    with suppress(PackageNotFoundError):  # the plain backend needs no Numba
        found.append(version("numba"))
    return " ".join(found)


class OutputCache:
    """A bounded store that drops its oldest entries first. Use it from one thread."""

    def __init__(self, directory: Path, max_bytes: int, algorithm: str) -> None:
        self._directory = directory
        self._max_bytes = max_bytes
        self._algorithm = algorithm
        self._store: diskcache.Cache | None = None
        self._retry_at = 0.0

    def get(self, key: str) -> Any:
        """The output stored under `key`. Raises KeyError if there is no sound one."""
        name = self._name(key)
        try:
            store = self._open()
            record = None if store is None else store.get(name)
            if isinstance(record, bytes):
                digest, payload = record[:DIGEST_BYTES], record[DIGEST_BYTES:]
                if digest == _digest(name, payload):
                    return pickle.loads(payload)
        except Exception as error:
            self._recover(error)
        raise KeyError(key)

    def put(self, key: str, output: Any) -> None:
        name = self._name(key)
        try:
            if (store := self._open()) is not None:
                payload = pickle.dumps(output, pickle.HIGHEST_PROTOCOL)
                if len(payload) <= self._max_bytes // 8:
                    store.set(name, _digest(name, payload) + payload)
                    if store.volume() > self._max_bytes:
                        store.cull()
        except Exception as error:
            self._recover(error)

    def close(self) -> None:
        if self._store is not None:
            self._store.close()
        self._store = None

    def _name(self, key: str) -> str:
        return hashlib.sha256(f"{self._algorithm} {key}".encode()).hexdigest()

    def _open(self) -> diskcache.Cache | None:
        if self._store is None and self._max_bytes and time.monotonic() >= self._retry_at:
            self._directory.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._store = diskcache.Cache(
                self._directory,
                timeout=1,
                size_limit=self._max_bytes,
                # By default SQLite would grow to hold some 100 MB of the file in memory.
                sqlite_cache_size=256,
                sqlite_mmap_size=0,
            )
        return self._store

    def _recover(self, error: Exception) -> None:
        self.close()
        # Its subclasses are about locks, permissions and full disks. This one means damage.
        if type(error) is sqlite3.DatabaseError:
            log.warning("The cache in %s is damaged (%s). Starting anew.", self._directory, error)
            shutil.rmtree(self._directory, ignore_errors=True)
            if not self._directory.exists():
                return
        log.warning("Doing without the cache in %s for now: %s", self._directory, error)
        self._retry_at = time.monotonic() + RETRY_SECONDS


class CacheThread:
    """Makes calls in the order given, so that a look-up sees the writes before it.

    An urgent one goes first: on a busy server it would wait behind hundreds.
    """

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="wbrm-cache")
        self._urgent: deque[Callable[[], None]] = deque()
        self._others: deque[Callable[[], None]] = deque()

    def submit(self, call: Callable[[], None], is_urgent: bool = False) -> None:
        (self._urgent if is_urgent else self._others).append(call)
        self._thread.submit(self._make_next_call)

    def _make_next_call(self) -> None:
        call = self._urgent.popleft() if self._urgent else self._others.popleft()
        call()

    def shutdown(self) -> None:
        self._thread.shutdown()


def _digest(name: str, payload: bytes) -> bytes:
    return hashlib.sha256(name.encode() + payload).digest()
