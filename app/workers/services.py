"""What the server offers to a page."""

import asyncio
from collections.abc import Hashable
from dataclasses import dataclass, field

from .limits import Limits
from .runner import Runner
from .scheduler import Scheduler
from .updates import UpdateQueue


@dataclass
class Services:
    """Shared by all pages. An owner is anything hashable that stands for one page."""

    scheduler: Scheduler
    limits: Limits = field(default_factory=Limits)
    loop: asyncio.AbstractEventLoop | None = None
    updates: UpdateQueue = field(default_factory=UpdateQueue)
    #: See `Runner`.
    head_start: float = 0.0

    def runner(self, owner: Hashable, background: bool = False) -> Runner:
        shared = self.limits, self.loop, self.updates
        return Runner(self.scheduler, owner, background, *shared, self.head_start)
