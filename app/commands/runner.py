"""The one way in which a command does its work: where it computes, and what it keeps."""

import signal
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

import typer

from wbrm_core import InputError, load
from wbrm_core.doors.files import holds_a_result, kept_current
from wbrm_core.doors.jobs import Job, complete
from wbrm_core.doors.models import whole_number
from wbrm_core.doors.results import settings_text

from ..workers.executors import MAX_WORKERS, open_executor
from .flags import flag

#: Shorter work is over before workers would have started.
WORTH_WORKERS_SECONDS = 3.0
_PANEL = "Where to compute"
_START_ANEW = "It is left as it is: give --out another name, or --force to replace it."


@dataclass(frozen=True)
class Work:
    workers: Annotated[
        int | None,
        flag(
            "--workers",
            "Worker processes.",
            _PANEL,
            envvar="WBRM_WORKERS",
            show_default="all cores, for work of more than a few seconds",
        ),
    ] = None
    scheduler: Annotated[
        str | None,
        flag("--scheduler", "The address of a Dask cluster.", _PANEL, envvar="WBRM_SCHEDULER"),
    ] = None


class Runner(ExitStack):
    """Completes jobs within a `with` block. The workers start with the first that is worth them."""

    def __init__(self, work: Work, out: Path | None = None, force: bool = False) -> None:
        """`out` is the run file, which the caller has claimed."""
        super().__init__()
        if work.workers is not None:
            whole_number("--workers", work.workers, 1, MAX_WORKERS)
        self._work, self._out, self._force = work, out, force
        #: Whether `out` has the result already.
        self.has_saved = False
        # A batch system ends a job with SIGTERM, and the work so far should outlive that.
        before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
        self.callback(signal.signal, signal.SIGTERM, before)

    @cached_property
    def executor(self) -> Executor:
        return self.enter_context(open_executor(self._work.workers, self._work.scheduler))

    def run(
        self, job: Job[Any], description: str, on_progress: Callable[..., None] | None = None
    ) -> Any:
        is_asked_for = self._work.scheduler or (self._work.workers or 1) > 1
        executor = self.executor if is_asked_for or job.seconds > WORTH_WORKERS_SECONDS else None
        shown = sys.stderr.isatty()
        return complete(job, executor, on_progress, progress=shown, description=description)

    def run_in_workers(self, job: Job[Any], description: str) -> Any:
        """For a job that is long, whatever it estimates."""
        return complete(job, self.executor, progress=sys.stderr.isatty(), description=description)

    def resume(self, job: Any, source: Any) -> Any:
        """Complete a job that adds realizations of `source`, going on from what --out holds."""
        if self._out is None:
            return self.run(job, "Realizations")
        if holds_a_result(self._out):
            try:
                job = self._going_on(job, source)
            except InputError as error:
                if not self._force:
                    raise InputError(f"{error} {_START_ANEW}") from None

        def so_far() -> Any:
            result = job.result() if job.progress else None
            self.has_saved = bool(result and result.realizations)
            return result if self.has_saved else None

        with told_if_cut_short(self._out), kept_current(self._out, so_far) as save_if_due:
            return self.run(job, "Realizations", save_if_due)

    def start_anew(self) -> None:
        """For work that cannot go on from a file: check that --out would lose no result."""
        if holds_a_result(self._out) and not self._force:
            raise InputError(f"{self._out} holds a result already. {_START_ANEW}")

    def _going_on(self, job: Any, source: Any) -> Any:
        saved = load(str(self._out))
        try:
            is_whole = saved.kind == "sweep" or getattr(saved, "model", None)
            saved = saved if is_whole else saved._with_source(source)
            found = saved.job().settings
        except (InputError, AttributeError):
            raise InputError(
                f"{self._out} holds a result of {saved.made_by} for other matrices or settings "
                f"({settings_text(saved.settings):.200})."
            ) from None
        if found != job.settings:
            raise InputError(f"{self._out} holds {found}. Give those settings to go on with it.")
        return saved.job(job.realizations)


@contextmanager
def told_if_cut_short(out: Path | None) -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit):
        if holds_a_result(out):
            typer.echo(f"Saved so far to {out}. The same command goes on from there.", err=True)
        raise
