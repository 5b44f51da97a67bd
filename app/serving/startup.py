"""The workers and the cache, for as long as the server runs."""

import asyncio
import contextlib
import threading
from collections.abc import Iterator

from wbrm_core import InputError, simulate
from wbrm_core.doors.jobs import warm_up, warm_up_regions

from ..settings.page import Settings
from ..workers.cache import OutputCache, algorithm_version
from ..workers.executors import open_executor
from ..workers.limits import Limits
from ..workers.open_files import FILES_PER_WORKER, workers_within_limit
from ..workers.pool import LocalPool, Pool
from ..workers.scheduler import Scheduler
from ..workers.services import Services
from .config import Config

#: How long the rest of the warming up waits for the first page to be drawn.
FIRST_PAGE_SECONDS = 10
#: About the time from a change of the settings until its first result is painted.
HEAD_START_SECONDS = 0.25


@contextlib.contextmanager
def open_services(
    config: Config, loop: asyncio.AbstractEventLoop, page_drawn: threading.Event
) -> Iterator[Services]:
    """Start the workers, which compile or load their kernels while the server starts up."""
    with _open_pool(config) as pool, LocalPool(1) as spare:
        first = spare.submit(simulate, Settings().model, 1)
        # If nothing is compiled yet, the spare finds these kernels on disk when it needs them.
        pool.submit(warm_up_regions)
        cache = OutputCache(config.cache_dir / "outputs", config.cache_bytes, algorithm_version())
        with contextlib.closing(Scheduler(pool, spare, cache)) as scheduler:
            lift_limit = scheduler.limit(0)  # or every worker would compile the same kernels

            def go_on() -> None:
                # The server may stop meanwhile, and a real task will report any other failure.
                with contextlib.suppress(Exception):
                    first.exception()
                    page_drawn.wait(FIRST_PAGE_SECONDS)
                    lift_limit()
                    _warm_up(pool, spare)
                    if config.is_shared:  # its volume may be from before the kernels changed
                        pool.submit(warm_up, "unitary")

            threading.Thread(target=go_on, daemon=True).start()
            yield Services(
                scheduler,
                config.limits,
                loop,
                head_start=HEAD_START_SECONDS,
                has_login=config.has_login,
            )


def _open_pool(config: Config) -> Pool:
    # Files are kept free for the spare, and for a websocket for each page of a class.
    pages = min(config.limits.max_pages, Limits.max_pages)
    files = FILES_PER_WORKER + pages
    try:
        # Drawing, the spare and a browser on this machine come before long runs.
        return open_executor(
            config.workers, config.scheduler, low_priority=True, reserved_files=files
        )
    except InputError as error:
        if "ulimit" in str(error) and (fewer := _pages_that_fit(pages)):
            raise InputError(f"{error} Or lower --max-pages to {fewer}.") from None
        raise


def _pages_that_fit(wanted: int) -> int:
    """The most that leave one worker its open files. 0 if even one page is too many."""
    for pages in range(wanted, 0, -1):
        with contextlib.suppress(InputError):
            workers_within_limit(1, FILES_PER_WORKER + pages)
            return pages
    return 0


def _warm_up(pool: Pool, spare: Pool) -> None:
    """One worker compiles the remaining kernels, and the others load them from disk."""
    pool.submit(warm_up).result()
    for workers in spare, pool:
        for _ in range(workers.slots):
            workers.submit(warm_up)
