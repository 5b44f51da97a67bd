"""What the commands on one matrix share: workers for the long jobs, and tables of widths."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

from rich import box
from rich.table import Column, Table

from wbrm_core.errors import whole_number
from wbrm_core.jobs.job import Job, RunJob

from ..workers.executors import MAX_WORKERS, open_executor
from .common import run_with_progress

#: Shorter work is over before workers would have started.
WORTH_WORKERS_SECONDS = 3.0


@contextmanager
def job_runner(workers: int | None) -> Iterator[RunJob]:
    """The workers start with the first job that is worth them."""
    if workers is not None:
        whole_number("--workers", workers, 1, MAX_WORKERS)
    with ExitStack() as stack:
        pool = cache(lambda: stack.enter_context(open_executor(workers)))

        def run(job: Job[Any], description: str) -> Any:
            executor = pool() if job.seconds > WORTH_WORKERS_SECONDS else None
            return run_with_progress(job, executor, description)

        yield run


def table(*headings: str) -> Table:
    return Table(*(Column(heading, justify="right") for heading in headings), box=box.SIMPLE_HEAD)


def scales(found: Any) -> list[tuple[str, Any]]:
    """Widths in levels mean little where many levels are equal, so those in energy lead."""
    both = [("in levels", found.in_levels), ("in energy", found.in_energy)]
    return both[::-1] if found.many_equal_levels else both
