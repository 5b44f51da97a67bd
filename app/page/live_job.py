"""A job that follows the page's settings, and its result so far."""

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any

from wbrm_core import InputError
from wbrm_core.runs.run import Ensemble
from wbrm_core.runs.sweep import Sweep

from .page_runner import PageRunner

if TYPE_CHECKING:
    from ..workers.runner import Status


class LiveJob:
    """`on_change` is called when the runner has news. `result` is never that of an old aim."""

    def __init__(self, runner: PageRunner, on_change: Callable[[], None]) -> None:
        self.result: Any = None
        self.status: Status | None = None
        self.error = ""
        self._runner = runner
        self._on_change = on_change
        self._subject: Hashable = None
        self._job: Ensemble | Sweep | None = None

    @property
    def running(self) -> bool:
        return self._runner.running

    @property
    def unfinished(self) -> bool:
        return self._job is not None and not (self.status and self.status.done)

    def is_about(self, subject: Hashable) -> bool:
        return subject == self._subject

    def aim(
        self, subject: Hashable, realizations: int, new_job: Callable[[], Ensemble | Sweep]
    ) -> None:
        """`subject` is all that decides the numbers but the count. What is done for it is kept."""
        if self._job and self.is_about(subject):
            if realizations == self._job.realizations:
                return
            try:
                self._job.extend(realizations)
            except InputError:  # it already holds more
                pass
            else:
                self._replace(subject, self._job, self.result)
                return
        try:
            self._replace(subject, new_job(), None)
        except InputError as error:
            self.clear()
            self.error = str(error)

    def adopt(self, subject: Hashable, result: Any) -> None:
        """Go on from a result that was computed elsewhere."""
        self._replace(subject, result.job(), result)

    def clear(self) -> None:
        self._replace(None, None, None)

    def start(self) -> None:
        if self._job and self.unfinished and not self.running:
            self.error = ""
            self._runner.start(self._job, self._update, self._fail)

    def stop(self) -> None:
        self._runner.stop()

    def _replace(self, subject: Hashable, job: Ensemble | Sweep | None, result: Any) -> None:
        self.stop()
        self._subject, self._job, self.result = subject, job, result
        self.status, self.error = None, ""

    def _update(self, result: Any, status: "Status") -> None:
        self.result, self.status = result, status
        self._on_change()

    def _fail(self, message: str) -> None:
        self.error = message
        self._on_change()
