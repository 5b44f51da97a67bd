"""`--out`: a run file that is kept up to date, and from which an interrupted run goes on."""

import os
import signal
import sys
import time
from pathlib import Path
from typing import Annotated, Any

import typer

from wbrm_core import InputError
from wbrm_core.files.runs import load, save
from wbrm_core.runs.run import Run
from wbrm_core.runs.run_result import RunResult
from wbrm_core.sweeps.sweep import Sweep

from ..workers.executors import open_executor
from .common import run_with_progress

SAVE_EVERY_SECONDS = 2.0

Out = Annotated[
    Path | None,
    typer.Option("--out", help="Save to this run file (.wbrm). If it exists, go on from it."),
]


def compute(job: Any, out: Path | None, workers: int | None, scheduler: str | None) -> Any:
    """The finished result of a `Run` or a `Sweep`."""
    if out is None:
        with open_executor(workers, scheduler) as executor:
            return run_with_progress(job, executor, "Computing")

    job = _resumed(job, out)
    due = 0.0

    def save_if_due() -> None:
        nonlocal due
        if (start := time.monotonic()) >= due:
            _save_progress(job, out)
            now = time.monotonic()
            due = now + max(SAVE_EVERY_SECONDS, 20 * (now - start))

    with open_executor(workers, scheduler) as executor:
        # A batch system ends a job with SIGTERM, and the work so far should outlive that.
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
        try:
            result = run_with_progress(job, executor, "Computing", save_if_due)
        except BaseException:
            if _save_progress(job, out):
                typer.echo(f"Saved so far to {out}. The same command goes on from there.", err=True)
            raise
    save(result, out)
    return result


def _save_progress(job: Run[Any] | Sweep, out: Path) -> bool:
    if not job.progress:
        return False
    result = job.result()
    if isinstance(result, RunResult) and not result.realizations:
        return False
    save(result, out)
    return True


def _resumed(job: Run[Any] | Sweep, out: Path) -> Run[Any] | Sweep:
    if not (out.parent.is_dir() and os.access(out.parent, os.W_OK)):
        raise InputError(f"Cannot write {out}: {out.parent} is not a writable folder. Choose one.")
    if not out.exists():
        return job
    try:
        saved = load(out)
    except InputError as error:
        raise InputError(f"{error} It is left as it is: give --out another name.") from None
    if isinstance(saved, RunResult) and saved.model is None:
        raise InputError(
            f"{out} holds a result for matrices of your own, to which a command cannot add. "
            "It is left as it is: give --out another name."
        )
    if (found := saved.job().settings) != job.settings:
        raise InputError(
            f"{out} holds {found}. To go on with it, give those settings; to start anew, give "
            "--out another name."
        )
    return saved.job(job.realizations)
