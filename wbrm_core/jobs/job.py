"""Long computations, cut into short tasks that can run anywhere.

A job lists its tasks and absorbs their outputs in that same order. Its numbers therefore do not
depend on how many workers there are, or on which of them finishes first.
"""

import hashlib
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import islice
from operator import itemgetter
from pickle import PicklingError
from typing import Any, Generic, Self, TypeVar

from threadpoolctl import ThreadpoolController

from ..errors import InputError
from .progress import progress_bar

ResultT = TypeVar("ResultT")

#: Outputs are absorbed in order, so a worker needs tasks to go on with while another is slow.
TASKS_PER_WORKER = 4
FEWEST_IN_FLIGHT = 64
#: For an executor that does not say, such as Dask's.
ASSUMED_WORKERS = 128


@cache
def _thread_pools() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  (SciPy's own BLAS must be loaded to be found)

    return ThreadpoolController()


@dataclass(frozen=True)
class Task:
    """One call of a pure, importable function.

    The `repr` of `args` must identify them in full: numbers, strings, tuples and frozen
    dataclasses of those. Any other task, such as one on a user's matrix, must be `private`,
    which keeps it out of every cache.
    """

    function: Callable[..., Any]
    args: tuple[Any, ...] = ()
    private: bool = False

    @property
    def key(self) -> str | None:
        """Equal for tasks that are the same computation. None for a private task."""
        if self.private:
            return None
        call = f"{self.function.__module__}.{self.function.__qualname__}{self.args!r}"
        return hashlib.sha256(call.encode()).hexdigest()

    def __call__(self) -> Any:
        # One BLAS thread: faster on small matrices, and rounds alike on every worker.
        with _thread_pools().limit(limits=1):
            return self.function(*self.args)


class Job(ABC, Generic[ResultT]):
    """A computation whose result sharpens as its tasks come in."""

    #: A rough estimate of the whole job's time on one core, for limits. 0 if negligible.
    seconds: float = 0.0
    #: For limits: the largest N of its matrices, and the largest b of the random ones.
    size: tuple[int, int] = (0, 0)
    #: Set by a job that finds its result sharp enough before its tasks run out.
    has_enough: bool = False

    @abstractmethod
    def tasks(self) -> Iterator[Task]:
        """The tasks that are not absorbed yet. Absorbing must not disturb the iterator."""

    @abstractmethod
    def absorb(self, output: Any) -> None:
        """Take the output of the next task."""

    @abstractmethod
    def result(self) -> ResultT:
        """The result so far. Available once one output is absorbed, or the job is complete."""

    @property
    @abstractmethod
    def progress(self) -> float:
        """The share of the work that is absorbed, from 0 to exactly 1."""


#: Completes a job, given with a description for a progress bar, and returns its result.
RunJob = Callable[[Job[Any], str], Any]


@dataclass(eq=False)
class Batch(Job[ResultT]):
    """A fixed list of tasks. `assemble` makes the result from the outputs so far."""

    planned: Sequence[Task]
    assemble: Callable[[list[Any]], ResultT]
    seconds: float = 0.0
    size: tuple[int, int] = (0, 0)
    _outputs: list[Any] = field(default_factory=list, init=False)

    def then(self, function: Callable[[ResultT], Any]) -> "Batch[Any]":
        """A new job, whose result is `function` of this one's."""
        return replace(self, assemble=lambda outputs: function(self.assemble(outputs)))

    def tasks(self) -> Iterator[Task]:
        return iter(self.planned[len(self._outputs) :])

    def absorb(self, output: Any) -> None:
        self._outputs.append(output)

    def result(self) -> ResultT:
        return self.assemble(list(self._outputs))

    @property
    def progress(self) -> float:
        return len(self._outputs) / len(self.planned) if self.planned else 1.0


def alone(task: Task) -> Batch[Any]:
    """The job whose result is this task's output."""
    return Batch([task], itemgetter(0))


def in_groups(items: Sequence[Any], size: float) -> list[Any]:
    """Consecutive slices, each of `size` items and at least one."""
    step = max(1, int(size))
    return [items[start : start + step] for start in range(0, len(items), step)]


def largest(sizes: Iterable[tuple[int, int]]) -> tuple[int, int]:
    ns, bs = zip((0, 0), *sizes, strict=True)
    return max(ns), max(bs)


def complete(
    job: Job[ResultT],
    executor: Executor | None = None,
    on_progress: Callable[[Job[ResultT]], None] | None = None,
    *,
    progress: bool = False,
    description: str = "Computing",
) -> ResultT:
    """Run what is left of `job`, in this process unless an executor is given.

    With `progress`, a bar with this `description` shows how far it has come.
    """
    with progress_bar(job, description) if progress else nullcontext(lambda: None) as advance:
        for output in _outputs(job.tasks(), executor):
            job.absorb(output)
            advance()
            if on_progress:
                on_progress(job)
            if job.has_enough:
                break
    return job.result()


class Refinable(ABC):
    """A result that can take more realizations."""

    @abstractmethod
    def job(self, realizations: int | None = None) -> Job[Any]:
        """A job that goes on from here, up to `realizations` in all."""

    def refine(
        self, realizations: int, executor: Executor | None = None, *, progress: bool = False
    ) -> Self:
        """Add realizations. The numbers equal those of one unbroken run.

        Parameters
        ----------
        realizations : int
            How many there shall be in all. In a sweep that holds for each point, unless the point
            reaches the sweep's `precision` sooner.
        executor : concurrent.futures.Executor, optional
        progress : bool
            Whether to show a bar.

        Returns
        -------
        A new result of the same kind.
        """
        return complete(self.job(realizations), executor, progress=progress)


def stages(executor: Executor | None = None, progress: bool = False) -> RunJob:
    """For a computation of several jobs, each with a bar of its own."""
    return lambda job, name: complete(job, executor, progress=progress, description=name)


def _most_in_flight(executor: Executor) -> int:
    """Asked again and again, because a cluster grows and shrinks."""
    standard = getattr(executor, "_max_workers", ASSUMED_WORKERS)
    return max(FEWEST_IN_FLIGHT, TASKS_PER_WORKER * getattr(executor, "slots", standard))


def _outputs(tasks: Iterator[Task], executor: Executor | None) -> Iterator[Any]:
    if executor is None:
        yield from (task() for task in tasks)
        return
    if not hasattr(executor, "submit"):
        raise InputError(
            f"executor must be a concurrent.futures.Executor, not {executor!r}. "
            "Give the arguments after the seed by name, as in energy_range=(low, high)."
        )
    pending: deque[Future[Any]] = deque()
    try:
        while True:
            room = max(0, _most_in_flight(executor) - len(pending))
            pending.extend(map(executor.submit, islice(tasks, room)))
            if not pending:
                return
            yield pending.popleft().result()
    except (PicklingError, AttributeError) as error:
        if "pickle" not in str(error) and "local object" not in str(error):
            raise
        raise InputError(
            "This executor cannot send your function to its workers. Define the function at the "
            "top level of a module, or use loky.get_reusable_executor()."
        ) from error
    finally:
        for future in pending:
            future.cancel()
