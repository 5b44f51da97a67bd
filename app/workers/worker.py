"""One worker process, as the pool holds it."""

import atexit
import itertools
import multiprocessing
import signal
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, Future, wait
from multiprocessing import resource_tracker
from typing import Any

import loky

from wbrm_core import InputError
from wbrm_core.doors.jobs import compiling

from .inside_worker import Abandoned, make_call, prepare

ATTEMPTS = 3
POLL_SECONDS = 0.02
_ONE_THREAD = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
}


class Worker:
    """Started at its first call, and again whenever it has died.

    Each has a loky executor of its own, so that its death disturbs no other.
    """

    def __init__(self, low_priority: bool) -> None:
        self._low_priority = low_priority
        self._process: loky.ProcessPoolExecutor | None = None
        self._our_end, self._its_end = multiprocessing.Pipe()
        self.is_compiling = False
        self._serials = itertools.count(1)
        self._closed = False
        self._lock = threading.Lock()

    def run(self, call: Callable[[], Any], abandoned: threading.Event) -> Any:
        """The call's value. Raises CancelledError if it is cut short because of `abandoned`."""
        for _ in range(ATTEMPTS):
            serial = next(self._serials)
            try:
                future = self._submit(serial, call)
                pause = POLL_SECONDS
                while not wait([future], pause).done:
                    self._hear_of_compiling()
                    if abandoned.is_set():
                        self._our_end.send(serial)
                        pause *= 1.5  # the worker may be busy where it cannot stop
                return future.result()
            except BrokenExecutor:
                self._discard()
            except Abandoned:
                raise CancelledError from None
            finally:
                self._hear_of_compiling()
                self.is_compiling = False
        raise InputError(
            f"A worker process died {ATTEMPTS} times on the same piece of work, probably for lack "
            "of memory. Lower N or b, or use fewer workers."
        )

    def close(self) -> None:
        self._closed = True
        self._discard()

    def _hear_of_compiling(self) -> None:
        while self._our_end.poll():
            self.is_compiling = self._our_end.recv()
            compiling.announce()

    def _submit(self, serial: int, call: Callable[[], Any]) -> Future[Any]:
        with self._lock:
            if self._closed:
                raise CancelledError
            if self._process is None:
                self._process = loky.ProcessPoolExecutor(
                    max_workers=1,
                    initializer=prepare,
                    initargs=(self._its_end, self._low_priority),
                    env=_ONE_THREAD,
                )
                _shield_children_from_ctrl_c()
            return self._process.submit(make_call, serial, call)

    def _discard(self) -> None:
        with self._lock:
            if self._process is not None:
                self._process.shutdown(kill_workers=True)
            self._process = None


def _shield_children_from_ctrl_c() -> None:
    """They inherit this thread's mask, which covers them until they have their own handler."""
    if hasattr(signal, "pthread_sigmask"):
        resource_tracker.ensure_running()  # loky would start it later, and that clears the mask
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})


@atexit.register
def _wait_for_loky() -> None:
    """Its daemon threads free semaphores as they end. Cut off at exit, they cause a warning."""
    for thread in threading.enumerate():
        if thread.name == "QueueFeederThread":
            thread.join(0.2)
