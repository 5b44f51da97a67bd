"""The computations behind the figures. Equal studies are one computation, whoever asks for them."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import count, islice
from typing import Any

import numpy as np

from wbrm_core import Model
from wbrm_core.arrays import Floats
from wbrm_core.ensembles.model import edge_margin, needed_size
from wbrm_core.runs.costs import TASK_SECONDS, region_seconds, state_seconds
from wbrm_core.runs.jobs import Batch, Job, Task
from wbrm_core.runs.result import jackknife_error
from wbrm_core.runs.run import Ensemble
from wbrm_core.runs.sweep import Sweep
from wbrm_core.theory.strong import MIN_SAMPLES, sample_radius
from wbrm_core.theory.weak import sample_x

#: The share of each job that is done before any job is finished.
FIRST_PASS = 0.25


@dataclass(frozen=True)
class Study:
    """A job that is not made yet: `make(*arguments)`."""

    make: Callable[..., Job[Any]]
    arguments: tuple[Any, ...]


#: The result of each study that has one so far.
Results = Mapping[Study, Any]


def ensemble(model: Model, realizations: int, seed: int) -> Study:
    return Study(Ensemble, (model, realizations, seed))


def with_bulk(b: int, lam: float) -> Model:
    """A matrix with a bulk of hundreds of levels; more at small b, where they are cheap."""
    return Model(b, lam, 2 * edge_margin(b, lam) + max(250, 3000 // b))


def just_large_enough(b: int, lam: float) -> Model:
    return Model(b, lam, needed_size(b, lam))


def sweep(b: int, lams: Iterable[float], realizations: int, seed: int) -> Study:
    return Study(Sweep, (b, tuple(lams), realizations, seed))


def x_samples(b: int, size: int, seed: int) -> Study:
    return Study(_monte_carlo, (sample_x, (b,), size, seed, 2 * _eigenvalue_seconds(5 * b)))


def radius_samples(b: int, m: int, size: int, seed: int) -> Study:
    return Study(_monte_carlo, (sample_radius, (b, m), size, seed, _eigenvalue_seconds(m)))


def trials(
    function: Callable[..., Any], model: Model, *more: int, indices: range, seed: int, effort: float
) -> Study:
    """`function(model, *more, seed, index)` for each index. It costs `effort` single states."""
    b, lam, n = model.b, model.lam, model.n
    seconds = effort * (1e-3 + 40 * state_seconds(b, lam, n)) + region_seconds(b, lam, n)
    return Study(_trials, (function, (model, *more, seed), indices, seconds))


def _eigenvalue_seconds(size: int) -> float:
    return 1e-6 + 7e-8 * size**2 + 2e-10 * size**3


class _Joined(Batch):
    """Tasks that each give a piece of one list, or of one array of samples.

    The result is None while the samples are too few to fit a tail to.
    """

    def result(self) -> Any:
        pieces = super().result()
        if isinstance(pieces[0], list):
            return [item for piece in pieces for item in piece]
        samples = np.concatenate(pieces, axis=-1)
        return samples if samples.shape[-1] >= MIN_SAMPLES else None


def _monte_carlo(
    function: Callable[..., Floats], shape: tuple[int, ...], size: int, seed: int, seconds: float
) -> Job[Any]:
    step = math.ceil(TASK_SECONDS / seconds)
    parts = (min(step, size - start) for start in range(0, size, step))
    tasks = (Task(function, (*shape, part, seed, index)) for index, part in enumerate(parts))
    return _Joined(tasks, size * seconds)


def _trials(
    function: Callable[..., Any], arguments: tuple[Any, ...], indices: range, seconds: float
) -> Job[Any]:
    step = math.ceil(TASK_SECONDS / seconds)
    calls = (indices[start : start + step] for start in range(0, len(indices), step))
    tasks = (Task(_repeat, (_Named(function), arguments, call)) for call in calls)
    return _Joined(tasks, len(indices) * seconds)


@dataclass(frozen=True, repr=False)
class _Named:
    """A function whose repr is the same in every process, as a task's cache key needs."""

    function: Callable[..., Any]

    def __repr__(self) -> str:
        return f"{self.function.__module__}.{self.function.__qualname__}"


def _repeat(named: _Named, arguments: tuple[Any, ...], indices: range) -> list[Any]:
    return [named.function(*arguments, index) for index in indices]


def jackknifed(statistic: Callable[[Floats], Any], samples: Floats) -> tuple[Any, Any]:
    """A statistic of independent samples (along the last axis), and its jackknife error."""
    group = np.arange(samples.shape[-1]) % min(10, samples.shape[-1])
    left_out = [statistic(samples[..., group != k]) for k in range(group.max() + 1) if group.any()]
    return statistic(samples), jackknife_error(np.array(left_out))


class Together(Job[Results]):
    """Many studies as one job. Each gets a rough result first, in turn, and then a sharp one."""

    def __init__(self, studies: Iterable[Study]) -> None:
        self._jobs = {study: study.make(*study.arguments) for study in dict.fromkeys(studies)}
        # A long job has too many tasks to list while the page waits, so the queue grows on demand.
        self._unlisted = self._in_order()
        self._queue: list[tuple[Study, Task]] = []
        self._absorbed = 0
        self._results: dict[Study, Any] = {}
        self._changed: set[Study] = set()

    def _in_order(self) -> Iterator[tuple[Study, Task]]:
        later = []
        for study, job in self._jobs.items():
            tasks = [(study, task) for task in job.tasks()]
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
        study, _ = self._queue[self._absorbed]
        self._jobs[study].absorb(output)
        self._changed.add(study)
        self._absorbed += 1

    def result(self) -> Results:
        while self._changed:
            study = self._changed.pop()
            if (result := self._jobs[study].result()) is not None:
                self._results[study] = result
        return dict(self._results)

    @property
    def progress(self) -> float:
        return (
            1 - sum((1 - job.progress) * job.seconds for job in self._jobs.values()) / self.seconds
        )

    @property
    def seconds(self) -> float:
        return sum(job.seconds for job in self._jobs.values())
