"""A runner whose callbacks may change the page."""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from wbrm_core.runs.jobs import Job

if TYPE_CHECKING:
    from ..workers.runner import Runner, Status


class PageRunner:
    """Like `Runner`, but calls back with the document's lock, and skips what is out of date."""

    def __init__(self, runner: "Runner", soon: Callable[[Callable[[], None]], None]) -> None:
        #: True until the job is stopped, or its last callback is made.
        self.running = False
        self._runner = runner
        self._soon = soon
        # The runner's thread fills it and the page's empties it, which a deque makes safe.
        self._latest: deque[tuple[Callable[[], None], bool]] = deque(maxlen=1)

    def start(
        self,
        job: Job[Any],
        on_update: Callable[[Any, "Status"], None],
        on_error: Callable[[str], None],
    ) -> None:
        self.stop()
        self.running = True
        self._runner.start(
            job,
            lambda result, status: self._post(partial(on_update, result, status), status.done),
            lambda message: self._post(partial(on_error, message), True),
        )

    def stop(self) -> None:
        self._runner.stop()  # first, so that nothing more can be posted
        self._latest.clear()
        self.running = False

    def _post(self, callback: Callable[[], None], is_last: bool) -> None:
        self._latest.append((callback, is_last))
        self._soon(self._deliver)

    def _deliver(self) -> None:
        if self._latest:
            callback, is_last = self._latest.pop()
            self.running = not is_last
            callback()
