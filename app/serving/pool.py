"""Worker processes on this machine."""

import contextlib
import os
import queue
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from functools import partial
from typing import Any

import loky
import psutil

from wbrm_core import InputError

ATTEMPTS = 3
ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")} | {
    "VECLIB_MAXIMUM_THREADS": "1"
}


class Pool(Executor):
    """An executor that knows how many calls it can run at once."""

    slots: int

    def __init__(self, most_calls: int) -> None:
        self._threads = ThreadPoolExecutor(most_calls, thread_name_prefix="wbrm-pool")

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._threads.submit(self._run, partial(fn, *args, **kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Stop at once. Tasks are pure, so nothing is gained by letting them finish."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._abort()
        self._threads.shutdown(wait=wait)

    def _run(self, call: Callable[[], Any]) -> Any:
        """Have a worker make the call, and wait for it."""
        raise NotImplementedError

    def _abort(self) -> None:
        """Make every `_run` return."""
        raise NotImplementedError


class LocalPool(Pool):
    """Each process has a loky executor of its own, so that its death disturbs no other.

    `workers` defaults to the cores that this process, or its container, may use.
    """

    def __init__(self, workers: int | None = None, low_priority: bool = False) -> None:
        self.slots = workers or loky.cpu_count()
        super().__init__(self.slots)
        self._workers = [_Worker(low_priority) for _ in range(self.slots)]
        self._idle: queue.LifoQueue[_Worker] = queue.LifoQueue()
        for worker in self._workers:
            self._idle.put(worker)

    def _run(self, call: Callable[[], Any]) -> Any:
        worker = self._idle.get()
        try:
            return worker.run(call)
        finally:
            self._idle.put(worker)

    def _abort(self) -> None:
        for worker in self._workers:
            worker.close()


class _Worker:
    """One process, started at its first call and again whenever it has died."""

    def __init__(self, low_priority: bool) -> None:
        self._low_priority = low_priority
        self._process: loky.ProcessPoolExecutor | None = None
        self._closed = False
        self._lock = threading.Lock()

    def run(self, call: Callable[[], Any]) -> Any:
        for _ in range(ATTEMPTS):
            try:
                return self._submit(call).result()
            except BrokenExecutor:
                self._discard()
        raise InputError(
            f"A worker process died {ATTEMPTS} times on the same piece of work, probably for lack "
            "of memory. Lower N or b, or use fewer workers."
        )

    def close(self) -> None:
        self._closed = True
        self._discard()

    def _submit(self, call: Callable[[], Any]) -> Future[Any]:
        with self._lock:
            if self._closed:
                raise RuntimeError("The pool is shut down.")
            if self._process is None:
                self._process = loky.ProcessPoolExecutor(
                    max_workers=1,
                    initializer=_prepare_worker,
                    initargs=(os.getpid(), self._low_priority),
                    env=ONE_THREAD,
                )
                if hasattr(signal, "pthread_sigmask"):
                    # The child inherits this, so Ctrl-C cannot catch it among its imports.
                    signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            return self._process.submit(call)

    def _discard(self) -> None:
        with self._lock:
            if self._process is not None:
                self._process.shutdown(kill_workers=True)
            self._process = None


def _prepare_worker(parent_pid: int, low_priority: bool) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends us
    threading.Thread(target=_exit_with_parent, args=(parent_pid,), daemon=True).start()
    if low_priority:
        with contextlib.suppress(psutil.Error):
            psutil.Process().nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 5))


def _exit_with_parent(parent_pid: int) -> None:
    with contextlib.suppress(psutil.NoSuchProcess):
        parent = psutil.Process(parent_pid)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)
