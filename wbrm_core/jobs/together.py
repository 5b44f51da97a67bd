"""Many jobs as one."""

import math
from collections.abc import Callable, Hashable, Iterator, Mapping
from itertools import count, islice, repeat, zip_longest
from typing import Any

from .job import Job, ResultT, Task, largest

#: The share of each job that is done before any job is finished.
FIRST_PASS = 0.25


class Together(Job[ResultT]):
    """Each job gets a rough result first, in turn, and then a sharp one.

    `assemble(results, done)` gets, by name, the results that there are so far.
    """

    def __init__(
        self, jobs: Mapping[Any, Job[Any]], assemble: Callable[[dict[Any, Any], bool], ResultT]
    ) -> None:
        self._jobs, self._assemble = jobs, assemble
        self.seconds = sum(job.seconds for job in jobs.values())
        self.size = largest(job.size for job in jobs.values())
        # A long job has too many tasks to list while the page waits, so the queue grows on demand.
        self._unlisted = self._in_order()
        self._queue: list[tuple[Hashable, Task]] = []
        self._absorbed = 0
        self._results: dict[Hashable, Any] = {}
        self._changed: set[Hashable] = set()

    def _in_order(self) -> Iterator[tuple[Hashable, Task]]:
        later = []
        for name, job in self._jobs.items():
            tasks = [(name, task) for task in job.tasks()]
            cut = math.ceil(FIRST_PASS * len(tasks))
            yield from tasks[:cut]
            later += tasks[cut:]
        yield from later

    def tasks(self) -> Iterator[Task]:
        return self._tasks_from(self._absorbed)

    def _tasks_from(self, start: int) -> Iterator[Task]:
        for place in count(start):
            if place == len(self._queue):
                self._queue += islice(self._unlisted, 1)
            if place == len(self._queue):
                return
            yield self._queue[place][1]

    def absorb(self, output: Any) -> None:
        name, _ = self._queue[self._absorbed]
        self._jobs[name].absorb(output)
        self._changed.add(name)
        self._absorbed += 1

    def result(self) -> ResultT:
        while self._changed:
            name = self._changed.pop()
            if (result := self._jobs[name].result()) is not None:
                self._results[name] = result
        return self._assemble(dict(self._results), self.progress == 1)

    @property
    def progress(self) -> float:
        left = sum((1 - job.progress) * job.seconds for job in self._jobs.values())
        return 1 - left / self.seconds if self._jobs else 1.0


class InTurns(Together[ResultT]):
    """The jobs take turns, so that all their results sharpen together."""

    def _in_order(self) -> Iterator[tuple[Hashable, Task]]:
        queues = [zip(repeat(name), job.tasks()) for name, job in self._jobs.items()]
        for turn in zip_longest(*queues):
            yield from filter(None, turn)
