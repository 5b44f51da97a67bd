"""One worker process: the handle that the pool holds, and what runs inside it."""

import _thread
import atexit
import contextlib
import itertools
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, Future, wait
from multiprocessing import resource_tracker
from traceback import walk_stack
from types import FrameType
from typing import Any

import loky
import psutil

from wbrm_core import InputError

ATTEMPTS = 3
POLL_SECONDS = 0.02
_ONE_THREAD = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
}
#: An exception in the middle of an import or a compilation could spoil later calls.
_UNINTERRUPTIBLE = ("importlib", "numba", "llvmlite", "threadpoolctl")


class Worker:
    """Started at its first call, and again whenever it has died.

    Each has a loky executor of its own, so that its death disturbs no other.
    """

    def __init__(self, low_priority: bool) -> None:
        self._low_priority = low_priority
        self._process: loky.ProcessPoolExecutor | None = None
        self._inbox, self._outbox = multiprocessing.Pipe(duplex=False)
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
                    if abandoned.is_set():
                        self._outbox.send(serial)
                        pause *= 1.5  # the worker may be busy where it cannot stop
                return future.result()
            except BrokenExecutor:
                self._discard()
            except _Abandoned:
                raise CancelledError from None
        raise InputError(
            f"A worker process died {ATTEMPTS} times on the same piece of work, probably for lack "
            "of memory. Lower N or b, or use fewer workers."
        )

    def close(self) -> None:
        self._closed = True
        self._discard()

    def _submit(self, serial: int, call: Callable[[], Any]) -> Future[Any]:
        with self._lock:
            if self._closed:
                raise CancelledError
            if self._process is None:
                self._process = loky.ProcessPoolExecutor(
                    max_workers=1,
                    initializer=_prepare,
                    initargs=(self._inbox, self._low_priority),
                    env=_ONE_THREAD,
                )
                _shield_children_from_ctrl_c()
            return self._process.submit(_make_call, serial, call)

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


# The rest runs in the worker process.

_abandoned_serial = 0


class _Abandoned(BaseException):
    """Not an Exception, so that no task catches it by mistake."""


def _prepare(inbox: Any, low_priority: bool) -> None:
    signal.signal(signal.SIGINT, _leave_abandoned_call)
    threading.Thread(target=_listen, args=(inbox,), daemon=True).start()
    if low_priority:
        with contextlib.suppress(psutil.Error):
            psutil.Process().nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 5))


def _make_call(serial: int, call: Callable[[], Any]) -> Any:
    """Its frame tells the signal handler which call is under way."""
    return call()


def _listen(inbox: Any) -> None:
    """Interrupt the calls that the parent gives up, and exit when the parent is gone."""
    global _abandoned_serial
    with contextlib.suppress(EOFError, OSError):
        while True:
            _abandoned_serial = inbox.recv()
            _thread.interrupt_main()
    os._exit(1)


def _leave_abandoned_call(_: int, innermost: FrameType | None) -> None:
    """The handler of SIGINT. A real Ctrl-C does nothing here: it is for the parent."""
    for frame, _line in walk_stack(innermost):
        if frame.f_globals.get("__name__", "").startswith(_UNINTERRUPTIBLE):
            return
        if frame.f_code is _make_call.__code__ and frame.f_locals["serial"] == _abandoned_serial:
            raise _Abandoned
