"""A runner whose callbacks may change the page."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from wbrm_core.work import Job

if TYPE_CHECKING:
    from ..serving.runner import Runner, Status


class PageRunner:
    """Like `Runner`, but calls back with the document's lock, and skips what is out of date."""

    def __init__(self, runner: "Runner", soon: Callable[[Callable[[], None]], None]) -> None:
        self._runner = runner
        self._soon = soon
        self._waiting: list[Callable[[], None]] = []

    def start(
        self,
        job: Job[Any],
        on_update: Callable[[Any, "Status"], None],
        on_error: Callable[[str], None],
    ) -> None:
        self._waiting.clear()
        self._runner.start(job, partial(self._post, on_update), partial(self._post, on_error))

    def stop(self) -> None:
        self._waiting.clear()
        self._runner.stop()

    @property
    def running(self) -> bool:
        return self._runner.running or bool(self._waiting)

    def _post(self, callback: Callable[..., None], *arguments: Any) -> None:
        already_due = bool(self._waiting)
        self._waiting[:] = [partial(callback, *arguments)]
        if not already_due:
            self._soon(self._deliver)

    def _deliver(self) -> None:
        if self._waiting:
            self._waiting.pop()()
