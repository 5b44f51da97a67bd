"""What the server offers to a page."""

import asyncio
import weakref
from collections.abc import Hashable

from .limits import Limits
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
