"""A job that follows the page: its result so far, its progress and its error."""

from collections import deque
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, Generic, TypeVar

from wbrm_core import InputError
from wbrm_core.doors.jobs import Job, Task, alone

from ..drawing.formatting import duration
from ..workers.runner import Runner, Status

ValueT = TypeVar("ValueT")
_NOT_BEGUN = Status(0.0, None, done=False)


class Live(Generic[ValueT]):
    """Made by `Session.live`. `value` is never that of an earlier `key`.

    `on_change` is called with the document's lock, when there is a new value or an error.
    `on_compiling` is called likewise, when a compilation holds the job up.
    """

    def __init__(
        self,
        runner: Runner,
        soon: Callable[[Callable[[], None]], None],
        on_change: Callable[[], Any],
        on_compiling: Callable[[], Any],
    ) -> None:
        self._runner, self._soon, self._on_change = runner, soon, on_change
        self._on_compiling = on_compiling
        # The runner's thread fills it and the page's empties it, which a deque makes safe.
        self._news: deque[tuple[Any, Status, str]] = deque(maxlen=1)
        self._make: Callable[[], Job[ValueT]] | None = None
        self._job: Job[ValueT] | None = None
        self.key: Hashable = None
        self.value: ValueT | None = None
        #: The name of the visitor's file that `value` began from, if any.
        self.file = ""
        self.status, self.error, self.running = _NOT_BEGUN, "", False
        self._compiling = False

    @property
    def pending(self) -> bool:
        """Whether there is work left that could be done."""
        return self._make is not None and not (self.status.done or self.error)

    @property
    def finished(self) -> ValueT | None:
        """`value`, once the job is complete."""
        return self.value if self.status.done else None

    @property
    def time_left(self) -> str:
        left = self.status.seconds_left
        return f"{duration(left)} left" if left and not self._compiling else self.activity

    @property
    def activity(self) -> str:
        return "Compiling once…" if self._compiling else "Computing…"

    def follow(
        self, key: Hashable, make: Callable[[], Job[ValueT]] | None, meanwhile: ValueT | None = None
    ) -> None:
        """Let `start` work on `make()`. `key` is all that decides its result.

        What is done is kept for as long as the key is. A new key starts from `meanwhile`.
        """
        if key != self.key:
            self.stop()
            self.key, self._make, self._job, self.value = key, make, None, meanwhile
            self.status, self.error = _NOT_BEGUN, ""
            self.file = self.file if meanwhile else ""

    def follow_task(self, key: Hashable, task: Task) -> None:
        self.follow(key, partial(alone, task))

    def follow_count(self, key: Hashable, count: int, new: Callable[[int], Job[ValueT]]) -> None:
        """Work on `new(count)`. More realizations for the same key add to the result on show."""
        shown: Any = self.value if isinstance(self.key, tuple) and self.key[0] == key else None
        if shown and shown.realizations > count:
            shown = None
        self.follow((key, count), partial(shown.job if shown else new, count), shown)

    def begin_from(self, key: Hashable, saved: ValueT, file: str = "") -> None:
        """Show a result from elsewhere, to which `follow_count` then adds."""
        self.clear()
        self.follow((key, None), None, saved)
        self.file = file

    def clear(self) -> None:
        self.follow(None, None)

    def start(self) -> None:
        """Begin, or go on after a stop. A job that has failed rests until `error` is emptied."""
        if self._make and self.pending and not self.running:
            try:
                self._job = self._job or self._make()
            except InputError as error:
                self.error = str(error)
                self._on_change()
            else:
                self.running = True
                on_error = partial(self._post, None, _NOT_BEGUN)
                self._runner.start(self._job, self._post, on_error, self._say_compiling)

    def stop(self) -> None:
        self._runner.stop()  # first, so that nothing more can be posted
        self._news.clear()
        self.running = self._compiling = False

    def _say_compiling(self) -> None:
        if self.running and not self._compiling:
            self._compiling = True
            self._soon(self._on_compiling)

    def _post(self, value: Any, status: Status, error: str = "") -> None:
        self._compiling = False
        self._news.append((value, status, error))
        self._soon(self._deliver)

    def _deliver(self) -> None:
        if self._news:
            value, status, self.error = self._news.pop()
            if not self.error:
                self.value, self.status = value, status
            if self.status.done:
                self._job = None  # its sums can be far larger than its result
            self.running = self.pending
            self._on_change()


def clear(*jobs: Live[Any]) -> None:
    for job in jobs:
        job.clear()
