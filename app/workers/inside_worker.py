"""What runs inside a worker process. It imports little, so that `prepare` comes before NumPy."""

import _thread
import contextlib
import gc
import os
import signal
import threading
from collections.abc import Callable
from traceback import walk_stack
from types import FrameType
from typing import Any

import psutil

#: An exception in the middle of an import or a compilation could spoil later calls.
_UNINTERRUPTIBLE = ("importlib", "numba", "llvmlite", "threadpoolctl")
#: At Python's own 700, imports and compilation spend a fifth of their time on collecting.
OBJECTS_BETWEEN_COLLECTIONS = 50_000

_abandoned_serial = 0


class Abandoned(BaseException):
    """Not an Exception, so that no task catches it by mistake."""


def prepare(parent: Any, low_priority: bool) -> None:
    """`parent` is a pipe: the serials of abandoned calls come in, word of compiling goes out."""
    signal.signal(signal.SIGINT, _leave_abandoned_call)
    threading.Thread(target=_listen, args=(parent,), daemon=True).start()
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    if low_priority:
        with contextlib.suppress(psutil.Error):
            psutil.Process().nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 5))

    from wbrm_core.doors.jobs import compiling

    compiling.report = parent.send


def make_call(serial: int, call: Callable[[], Any]) -> Any:
    """Its frame tells the signal handler which call is under way."""
    return call()


def _listen(parent: Any) -> None:
    """Interrupt the calls that the parent gives up, and exit when the parent is gone."""
    global _abandoned_serial
    with contextlib.suppress(EOFError, OSError):
        while True:
            _abandoned_serial = parent.recv()
            _thread.interrupt_main()
    os._exit(1)


def _leave_abandoned_call(_: int, innermost: FrameType | None) -> None:
    """The handler of SIGINT. A real Ctrl-C does nothing here: it is for the parent."""
    for frame, _line in walk_stack(innermost):
        if frame.f_globals.get("__name__", "").startswith(_UNINTERRUPTIBLE):
            return
        if frame.f_code is make_call.__code__ and frame.f_locals["serial"] == _abandoned_serial:
            raise Abandoned
