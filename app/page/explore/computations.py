"""The run, the sweep and the pinned run that a page's settings call for."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Any

import param

from wbrm_core import Result, SweepResult
from wbrm_core.runs.run import model_run
from wbrm_core.runs.run_result import RunResult
from wbrm_core.sweeps.sweep import sweep_job

from ...settings.page import RUN_SETTINGS, model_of, pin_text, pinned_run, run_of
from ...settings.sweep import SWEEP_PRECISION, SWEEP_REALIZATIONS, lams_of_sweep, notes_on_sweep
from ..live import Live

if TYPE_CHECKING:
    from ..session import Session


class Computations(param.Parameterized):
    """Fills in the session's `result`, `sweep` and `pinned`."""

    status = param.Dict({}, doc="`state`, `progress`, and the texts `count` and `time`.")
    notes = param.Dict({}, doc='For "run" and "sweep", what to write across their plots.')
    stopped = param.Boolean()
    resumed = param.Event(doc="Jobs that had failed may be tried again.")

    def __init__(self, session: "Session") -> None:
        super().__init__()
        self._session = session
        self._run: Live[Result] = session.live(self._publish)
        self._sweep: Live[SweepResult] = session.live(self._publish, background=True)
        self._pinned: Live[Result] = session.live(self._publish)
        self._jobs: tuple[Live[Any], ...] = self._run, self._pinned, self._sweep
        self._included: dict[Live[Any], str] = {}
        self._tab_refused = False
        self._opened_sweep: SweepResult | None = None
        watch = session.settings.param.watch
        watch(self.resume, list(RUN_SETTINGS))
        watch(self._follow, ["pin", "tab", "lessons", "dynamics", "subject"])
        self._follow()

    @property
    def sweep_realizations(self) -> int:
        count = self._session.settings.realizations
        return count if self._opened_sweep else min(count, SWEEP_REALIZATIONS)

    @property
    def sweep_precision(self) -> float | None:
        return self._opened_sweep.precision if self._opened_sweep else SWEEP_PRECISION

    @property
    def sweep_lams(self) -> tuple[float, ...]:
        if self._opened_sweep:
            return tuple(point.lam for point in self._opened_sweep.points)
        model, max_n = self._session.settings.model, self._session.services.limits.max_n
        return lams_of_sweep(model.b, model.variant, max_n)

    @property
    def sweep_warnings(self) -> list[str]:
        b = self._session.settings.b
        return [] if self._opened_sweep else notes_on_sweep(b, self.sweep_lams[-1])

    @property
    def is_running(self) -> bool:
        """Whether more realizations of `result` are on their way."""
        return self._run.running

    @property
    def run_error(self) -> str:
        return self._run.error

    def include(self, jobs: dict[Live[Any], str], refused: bool) -> None:
        """Show the progress of a tab's own jobs first, by these names. They follow `stopped`.

        If its main job is `refused`, the run or the sweep that would stand beside it rests.
        """
        self._included = jobs
        if refused != self._tab_refused:
            self._tab_refused = refused
            self._follow()
        self.status = self._status()

    def stop(self) -> None:
        for job in self._jobs:
            job.stop()
        self.stopped = True
        self._publish()

    def resume(self, *_: Any) -> None:
        for job in *self._jobs, *self._included:
            job.error = ""
        self.param.update(stopped=False, resumed=True)
        self._follow()

    def toggle_pin(self) -> None:
        session, result = self._session, self._run.value
        if session.settings.pin:
            session.apply(pin="")
        elif result and result.realizations:
            self._pinned.follow((result.model, result.seed, None), result.job, False, result)
            session.apply(pin=pin_text(run_of(result)))
        else:
            session.notify("There is nothing to pin yet. Wait for the first whole realization.")

    def reopen(self, saved: RunResult | SweepResult) -> None:
        """Take a saved run's settings, and show it. Raising the count then adds to it."""
        session = self._session
        if isinstance(saved, SweepResult):
            count = max(saved.realizations, 1)
            settings = {"b": saved.b, "seed": saved.seed, **asdict(saved.variant)}
            if session.apply(tab="explore", realizations=count, **settings):
                self._sweep.follow(
                    (saved.b, saved.variant, saved.seed, None), saved.job, False, saved
                )
                self._opened_sweep = saved
        elif saved.model is None or saved.energy_range:
            session.notify("The sliders cannot describe this run. Open it with wbrm_core.load.")
        elif not isinstance(saved, Result):
            session.view("dynamics").reopen(saved)
        elif session.apply(tab="explore", **run_of(saved)):
            self._run.follow((saved.model, saved.seed, None), saved.job, False, saved)
        self.resume()

    def _follow(self, *_: Any) -> None:
        settings = self._session.settings
        wanted = {} if self.stopped else self._needed()
        _follow_run(self._run, settings.run, self._run in wanted)
        if settings.pin:
            _follow_run(self._pinned, pinned_run(settings.pin), self._pinned in wanted)
        else:
            self._pinned.clear()
        swept = b, variant, seed = settings.b, settings.model.variant, settings.seed
        if (opened := self._opened_sweep) and (opened.b, opened.variant, opened.seed) != swept:
            self._opened_sweep = None
        lams, precision = self.sweep_lams, self.sweep_precision
        new = partial(sweep_job, b, lams, seed=seed, variant=variant, precision=precision)
        follow_count(self._sweep, swept, self.sweep_realizations, new, self._sweep in wanted)
        self._publish()

    def _needed(self) -> dict[Live[Any], str]:
        """The jobs whose results are on show, with their names."""
        settings = self._session.settings
        if settings.tab == "explore" or settings.lessons:
            return {self._run: "", self._pinned: "Pinned: ", self._sweep: "Sweep: "}
        if settings.tab != "dynamics" or settings.subject != "model" or self._tab_refused:
            return {}
        return (
            {self._sweep: "Sweep: "}
            if settings.dynamics == "levels"
            else {self._run: "NPT region: "}
        )

    def _publish(self) -> None:
        session = self._session
        if self._pinned.error:
            session.notify(f"The pinned run cannot be shown. {self._pinned.error}")
            self._pinned.clear()
            session.apply(pin="")
        notes = {"run": self._note(self._run), "sweep": self._note(self._sweep)}
        results: dict[str, Live[Any]] = {
            "result": self._run,
            "sweep": self._sweep,
            "pinned": self._pinned,
        }
        # param would count any two results as different, even one and the same.
        news = {
            name: job.value
            for name, job in results.items()
            if job.value is not getattr(session, name)
        }
        with param.parameterized.batch_call_watchers(self):
            self.param.update(status=self._status(), notes=notes)
            session.param.update(**news)

    def _note(self, job: Live[Any]) -> str:
        if job.error or job.value:
            return job.error
        return "Stopped" if self.stopped else "Computing…"

    def _status(self) -> dict[str, Any]:
        jobs, settings = self._included | self._needed(), self._session.settings
        first = next(iter(jobs), self._run).value
        done = first.realizations if first else 0
        count = f"{done:,} of {settings.realizations:,} realizations"
        if self._included and settings.subject == "matrix":
            count = "Your matrix"
        unfinished = [job for job in jobs if job.pending or job.error]
        if busy := next((job for job in unfinished if job.running), None):
            name = jobs[busy]
            state, time, progress = "running", name + busy.time_left, busy.status.progress
        elif unfinished:
            state, time, progress = "stopped", "Stopped", unfinished[0].status.progress
        else:
            state, time, progress = "done", "Done", 1.0
        return {"state": state, "count": count, "time": time, "progress": progress}


def _follow_run(live: Live[Result], run: dict[str, Any], wanted: bool) -> None:
    model, seed = model_of(run), run["seed"]
    new = partial(model_run, model, seed=seed)
    follow_count(live, (model, seed), run["realizations"], new, wanted)


def follow_count(
    live: Live[Any], settings: tuple[Any, ...], count: int, new: Callable[[int], Any], wanted: bool
) -> None:
    """More realizations of the same settings add to the result on show."""
    key: Any = live.key
    shown = live.value if key and key[:-1] == settings else None
    if shown and shown.realizations > count:
        shown = None
    live.follow((*settings, count), partial(shown.job if shown else new, count), wanted, shown)
