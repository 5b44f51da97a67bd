"""Executors that stop at once, and the one made of processes on this machine."""

import queue
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import partial
from typing import Any

from .worker import Worker


class Pool(Executor, ABC):
    """An executor that knows how many calls it can run at once."""

    slots: int

    def __init__(self, most_calls: int) -> None:
        self._threads = ThreadPoolExecutor(most_calls, thread_name_prefix="wbrm-pool")

    @property
    def is_compiling(self) -> bool:
        """Whether a call is known to wait for a kernel's compilation."""
        return False

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self.start(partial(fn, *args, **kwargs), threading.Event())

    def start(self, call: Callable[[], Any], abandoned: threading.Event) -> Future[Any]:
        """Like `submit`, but the call may end in CancelledError once `abandoned` is set."""
        return self._threads.submit(self._run, call, abandoned)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Stop at once. Tasks are pure, so nothing is gained by letting them finish."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._abort()
        self._threads.shutdown(wait=wait)

    @abstractmethod
    def _run(self, call: Callable[[], Any], abandoned: threading.Event) -> Any:
        """Have a worker make the call, and wait for it."""

    @abstractmethod
    def _abort(self) -> None:
        """Make every `_run` return."""


class LocalPool(Pool):
    """Processes on this machine. `open_executor` says how many it can afford."""

    def __init__(self, workers: int, low_priority: bool = False) -> None:
        self.slots = workers
        super().__init__(self.slots)
        self._workers = [Worker(low_priority) for _ in range(self.slots)]
        # The last one used is the likeliest to be started and warm.
        self._idle: queue.LifoQueue[Worker] = queue.LifoQueue()
        for worker in self._workers:
            self._idle.put(worker)

    @property
    def is_compiling(self) -> bool:
        return any(worker.is_compiling for worker in self._workers)

    def _run(self, call: Callable[[], Any], abandoned: threading.Event) -> Any:
        worker = self._idle.get()
        try:
            return worker.run(call, abandoned)
        finally:
            self._idle.put(worker)

    def _abort(self) -> None:
        for worker in self._workers:
            worker.close()
