"""What the server offers to a page."""

import asyncio
import contextlib
import weakref
from collections.abc import Hashable, Iterator
from concurrent.futures import Future

from .cache import OutputCache, algorithm_version
from .config import Config
from .executors import open_executor
from .limits import Limits
from .pool import LocalPool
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
        open_executor(config.workers, config.scheduler, low_priority=False) as pool,
        LocalPool(1) as spare,
    ):
        compiled = spare.submit(_warm_up)

        def warm_pool(_: Future[None]) -> None:
            # After the spare, whose compiled code the others then find on disk.
            with contextlib.suppress(RuntimeError):  # stopped before it was warm
                for _slot in range(pool.slots):
                    pool.submit(_warm_up)

        compiled.add_done_callback(warm_pool)
        cache = OutputCache(config.cache_dir / "outputs", config.cache_bytes, algorithm_version())
        with contextlib.closing(Scheduler(pool, spare, cache)) as scheduler:
            yield Services(scheduler, config.limits, loop)


def _warm_up() -> None:
    from wbrm_core.warmup import warm_up

    warm_up()
