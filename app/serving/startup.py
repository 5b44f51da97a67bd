"""The workers and the cache, for as long as the server runs."""

import asyncio
import contextlib
import threading
from collections.abc import Iterator

from wbrm_core import simulate
from wbrm_core.runs.warmup import warm_up

from ..settings.page import Settings
from ..workers.cache import OutputCache, algorithm_version
from ..workers.executors import open_executor
from ..workers.limits import Limits
from ..workers.open_files import FILES_PER_WORKER
from ..workers.pool import LocalPool, Pool
from ..workers.scheduler import Scheduler
from ..workers.services import Services
from .config import Config


@contextlib.contextmanager
def open_services(config: Config, loop: asyncio.AbstractEventLoop) -> Iterator[Services]:
    """Start the workers, which compile or load their kernels while the server starts up."""
    # For the spare, and a websocket for each page of a class.
    files = FILES_PER_WORKER + min(config.limits.max_pages, Limits.max_pages)
    with (
        # Drawing, the spare and a browser on this machine come before long runs.
        open_executor(
            config.workers, config.scheduler, low_priority=True, reserved_files=files
        ) as pool,
        LocalPool(1) as spare,
    ):
        threading.Thread(target=_warm_up, args=(pool, spare), daemon=True).start()
        cache = OutputCache(config.cache_dir / "outputs", config.cache_bytes, algorithm_version())
        with contextlib.closing(Scheduler(pool, spare, cache)) as scheduler:
            yield Services(scheduler, config.limits, loop)


def _warm_up(pool: Pool, spare: Pool) -> None:
    """One worker compiles at a time, the opening page's kernels first. The rest load from disk."""
    # The server may stop meanwhile, and any other failure will be reported by a real task.
    with contextlib.suppress(Exception):
        spare.submit(simulate, Settings().model, 1).result()
        pool.submit(warm_up).result()
        for workers in spare, pool:
            for _ in range(workers.slots):
                workers.submit(warm_up)
