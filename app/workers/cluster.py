"""Workers on a Dask cluster."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from distributed import Client, KilledWorker

from wbrm_core import InputError

from .fingerprint import source_fingerprint
from .pool import Pool

CONNECT_SECONDS = 4
RECOUNT_SECONDS = 2
#: Each call under way has a thread here that waits for it.
MOST_CALLS = 2048

log = logging.getLogger(__name__)


class _Client(Client):
    """Closes itself if it cannot connect.

    Left to the garbage collector, it can be closed in the thread that the next client is starting,
    and both then wait for one lock.
    """

    def start(self, **options: Any) -> None:
        try:
            super().start(**options)
        except BaseException:
            self.close()
            raise


class ClusterPool(Pool):
    """Dask itself redoes the work of a worker that dies. A lost scheduler is dialled again."""

    def __init__(self, address: str) -> None:
        super().__init__(MOST_CALLS)
        self._address = address
        self._lock = threading.Lock()
        self._closed = threading.Event()
        # It prints tracebacks for the failures that are put into words here.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        self._client = self._connect()
        if not self._count_threads():
            log.warning("The cluster at %s has no workers yet. Work waits for them.", address)
        threading.Thread(target=self._follow_size, daemon=True).start()

    def _connect(self) -> Client:
        try:
            return _Client(self._address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"No Dask scheduler answers at {self._address!r}. Check that it is running, and "
                "that the address has the form tcp://HOST:8786."
            ) from error

    def _count_threads(self) -> int:
        threads = sum(self._client.nthreads().values())
        # One more than the cluster can run hides the time on the wire.
        self.slots = min(threads + 1, MOST_CALLS)
        return threads

    def _follow_size(self) -> None:
        """Workers come and go, as under a batch system."""
        while not self._closed.wait(RECOUNT_SECONDS):
            try:
                self._count_threads()
            except Exception:  # the next task reports a lost scheduler
                log.debug("Could not count the cluster's workers", exc_info=True)

    def _live_client(self) -> Client:
        with self._lock:
            if self._client.status != "running" and not self._closed.is_set():
                self._close_client()
                self._client = self._connect()
            return self._client

    def _run(self, call: Callable[[], Any], abandoned: threading.Event) -> Any:
        """Dask cannot interrupt a call, so an abandoned one keeps its slot until it ends."""
        client = self._live_client()
        try:
            return client.submit(_run_if_same_code, source_fingerprint(), call, pure=False).result()
        except KilledWorker as error:
            raise InputError(
                "The same piece of work killed several of the cluster's workers, probably for "
                "lack of memory. Lower N or b, or give the workers more."
            ) from error
        except Exception as error:
            if client.status == "running" and not isinstance(error, CancelledError | OSError):
                raise  # the task's own
            raise InputError(
                f"The connection to the Dask scheduler at {self._address!r} was lost. "
                "Check that it is running, then start again."
            ) from error

    def _abort(self) -> None:
        self._closed.set()
        with self._lock:
            self._close_client()

    def _close_client(self) -> None:
        """One that is closed while it dials again raises the failure of that attempt."""
        with suppress(RuntimeError, OSError):
            self._client.close()


def _run_if_same_code(fingerprint: str, call: Callable[[], Any]) -> Any:
    if fingerprint != source_fingerprint():
        raise InputError(
            "A worker of the cluster has another version of wbrm, and could give other numbers. "
            "Install the same version everywhere, and restart the workers."
        )
    return call()
