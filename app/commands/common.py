"""Options, progress bars and output that the commands share."""

import json
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer
from rich.console import Console
from rich.progress import Progress, TextColumn, TimeElapsedColumn

from wbrm_core import InputError
from wbrm_core.files.summary import without_nan
from wbrm_core.jobs.job import Job, complete
from wbrm_core.jobs.pace import Pace

from ..drawing.formatting import duration

ResultT = TypeVar("ResultT")

BandWidth = Annotated[int, typer.Option("--b", help="V couples levels up to b apart.")]
Realizations = Annotated[int, typer.Option("--realizations", help="Matrices to average over.")]
Seed = Annotated[int, typer.Option("--seed", help="The same seed gives the same numbers.")]
Workers = Annotated[
    int | None,
    typer.Option(
        "--workers", envvar="WBRM_WORKERS", help="Worker processes.", show_default="all cores"
    ),
]
SchedulerAddress = Annotated[
    str | None,
    typer.Option(
        "--scheduler", envvar="WBRM_SCHEDULER", help="Compute on the Dask cluster at this address."
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


def plain_console(stderr: bool = False) -> Console:
    """A console on which text stays text."""
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def print_json(data: Any) -> None:
    typer.echo(json.dumps(without_nan(data), allow_nan=False))


def check_csv_target(csv: Path | None, others: Iterable[Path | None]) -> None:
    """`others` are the files that the command reads or writes besides."""
    if csv is None:
        return
    if csv.is_dir() or not csv.parent.is_dir():
        raise InputError(f"Cannot write {csv}. Give --csv a file in a folder that exists.")
    for other in filter(None, others):
        both_exist = csv.exists() and other.exists()
        if csv.samefile(other) if both_exist else csv.resolve() == other.resolve():
            raise InputError(f"{csv} is one of this command's own files. Give --csv another name.")


def run_with_progress(
    job: Job[ResultT],
    executor: Executor | None,
    description: str,
    on_progress: Callable[[], None] | None = None,
) -> ResultT:
    """Complete `job`, with a bar on standard error if that is a terminal."""
    console = plain_console(stderr=True)
    *usual, _ = Progress.get_default_columns()  # Rich's own time left would count compilation
    columns = (*usual, TimeElapsedColumn(), TextColumn("{task.fields[left]}"))
    pace = Pace(job)
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        line = bar.add_task(description, total=1, left="")
        bar.update(line, completed=job.progress)

        def advance(job: Job[ResultT]) -> None:
            pace.note()
            left = f"{duration(seconds)} left" if (seconds := pace.seconds_left) else ""
            bar.update(line, completed=job.progress, left=left)
            if on_progress:
                on_progress()

        return complete(job, executor, advance)
