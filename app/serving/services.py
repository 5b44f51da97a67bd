"""What the server offers to a page."""

import asyncio
import contextlib
import threading
import weakref
from collections.abc import Hashable, Iterator

from wbrm_core import simulate
from wbrm_core.warmup import warm_up

from ..settings import Settings
from .cache import OutputCache, algorithm_version
from .config import Config
from .executors import open_executor
from .limits import Limits
from .pool import LocalPool, Pool
from .runner import Runner
from .scheduler import Scheduler


class Services:
    """Shared by all pages. An owner is anything hashable that stands for one page."""

    def __init__(
        self,
        scheduler: Scheduler,
        limits: Limits | None = None,
        loop: asyncio.AbstractEventLoop | None = None,
    ) -> None:
        self.scheduler = scheduler
        self.limits = limits or Limits()
        self._loop = loop
        self._runners: dict[Hashable, weakref.WeakSet[Runner]] = {}

    def runner(self, owner: Hashable, background: bool = False) -> Runner:
        runner = Runner(self.scheduler, owner, background, self.limits, self._loop)
        self._runners.setdefault(owner, weakref.WeakSet()).add(runner)
        return runner

    def release(self, owner: Hashable) -> None:
        """Stop all of a page's work, and forget the page."""
        for runner in list(self._runners.pop(owner, ())):
            runner.stop()


@contextlib.contextmanager
def open_services(config: Config, loop: asyncio.AbstractEventLoop) -> Iterator[Services]:
    """Start the workers, which compile or load their kernels while the server starts up."""
    with (
        # Drawing, the spare and a browser on this machine come before long runs.
        open_executor(config.workers, config.scheduler, low_priority=True) as pool,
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
