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
    #: Whether visitors sign in, and so can sign out.
    has_login: bool = False

    def runner(self, owner: Hashable, background: bool = False) -> Runner:
        return Runner(
            self.scheduler, owner, background, self.limits, self.loop, self.updates, self.head_start
        )
