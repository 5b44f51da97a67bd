"""The time that a job has left, from how fast it has lately gone."""

import time
from collections import deque
from collections.abc import Callable
from typing import Protocol

#: The pace is that of so many stretches of time. Together they span the last third of the run.
STRETCHES = 8
LEAST_SECONDS, SHARE_OF_RUN = 0.15, 0.05


class Work(Protocol):
    """What is needed of a `Job`."""

    seconds: float

    @property
    def progress(self) -> float: ...


class Pace:
    """The clock starts with the first output, after the workers have started and compiled.

    The slowest and the fastest stretches are left out: a kernel that is compiled later stalls the
    job, and outputs from a cache come all at once.
    """

    def __init__(self, job: Work, clock: Callable[[], float] = time.monotonic) -> None:
        self._job, self._clock = job, clock
        self._began = 0.0
        #: The time and the work done at the end of the last stretch.
        self._mark: tuple[float, float] | None = None
        #: The seconds and the work of each.
        self._stretches: deque[tuple[float, float]] = deque(maxlen=STRETCHES)

    def note(self) -> None:
        """To be called whenever the job has absorbed outputs."""
        now, work = self._clock(), self._job.progress * self._whole
        if self._mark is None:
            self._began, self._mark = now, (now, work)
        seconds, gained = now - self._mark[0], work - self._mark[1]
        if gained > 0 and seconds >= max(LEAST_SECONDS, SHARE_OF_RUN * (now - self._began)):
            self._stretches.append((seconds, gained))
            self._mark = now, work

    @property
    def seconds_left(self) -> float | None:
        """None until there is a pace to go by."""
        count = len(self._stretches)
        quickest_first = sorted(self._stretches, key=lambda stretch: stretch[0] / stretch[1])
        if not (usual := quickest_first[(count + 1) // 4 : count - (count + 2) // 4]):
            return None
        seconds, work = map(sum, zip(*usual, strict=True))
        return (1 - self._job.progress) * self._whole * seconds / work

    @property
    def _whole(self) -> float:
        """A job may revise this as it learns how much work it needs."""
        return self._job.seconds or 1.0
