"""The run, the sweep and the pinned run that a page's settings call for."""

from typing import TYPE_CHECKING, Any

import param

from wbrm_core import Model, Result, SweepResult
from wbrm_core.runs.run import Ensemble
from wbrm_core.runs.sweep import Sweep, default_lams

from ..drawing.formatting import duration
from ..settings.page import RUN_SETTINGS, pin_text, pinned_run, run_of
from .live_job import LiveJob

if TYPE_CHECKING:
    from .session import Session

#: A sweep has some 25 points, and its error bars are within their markers by this count.
SWEEP_REALIZATIONS = 100


class _FittedSweep(Sweep):
    def result(self) -> SweepResult:
        """The runner calls this in a thread. Left to the plot, the fits would block every page."""
        result = super().result()
        _ = result.erfc_fit, result.log_fit
        return result


class Computations(param.Parameterized):
    """Fills in the session's `result`, `sweep` and `pinned`."""

    status = param.Dict({}, doc="`state`, `progress`, and the texts `count` and `time`.")
    notes = param.Dict({}, doc='For "run" and "sweep", what to write across their plots.')

    def __init__(self, session: "Session") -> None:
        super().__init__()
        self._session = session
        self._run = LiveJob(session.runner(), self._publish)
        self._sweep = LiveJob(session.runner(background=True), self._publish)
        self._pinned = LiveJob(session.runner(), self._publish)
        self._jobs = self._run, self._pinned, self._sweep
        self._stopped = False
        self._opened_sweep: SweepResult | None = None
        watch = session.settings.param.watch
        watch(self.resume, list(RUN_SETTINGS))
        watch(self._follow, ["pin", "tab", "lessons"])
        self._follow()

    @property
    def sweep_realizations(self) -> int:
        count = self._session.settings.realizations
        return count if self._opened_sweep else min(count, SWEEP_REALIZATIONS)

    @property
    def sweep_lams(self) -> tuple[float, ...]:
        if self._opened_sweep:
            return tuple(point.lam for point in self._opened_sweep.points)
        return default_lams(self._session.settings.b)

    def stop(self) -> None:
        self._stopped = True
        for job in self._jobs:
            job.stop()
        self._publish()

    def resume(self, *_: Any) -> None:
        self._stopped = False
        self._follow()

    def toggle_pin(self) -> None:
        session, result = self._session, self._run.result
        if session.settings.pin:
            session.apply(pin="")
        elif result and result.realizations:
            self._pinned.adopt((result.model, result.seed), result)
            session.apply(pin=pin_text(run_of(result)))
        else:
            session.notify("There is nothing to pin yet. Wait for the first whole realization.")

    def reopen(self, saved: Result | SweepResult) -> None:
        """Take a saved run's settings, and show it. Raising the count then adds to it."""
        if isinstance(saved, Result):
            if self._session.apply(tab="explore", **run_of(saved)):
                self._run.adopt((saved.model, saved.seed), saved)
        else:
            count = max((point.realizations for point in saved.points), default=1)
            if self._session.apply(tab="explore", b=saved.b, seed=saved.seed, realizations=count):
                self._sweep.adopt((saved.b, saved.seed), saved)
                self._opened_sweep = saved
        self.resume()

    def _follow(self, *_: Any) -> None:
        settings = self._session.settings
        _aim_at_run(self._run, settings.run)
        if settings.pin:
            _aim_at_run(self._pinned, pinned_run(settings.pin))
        else:
            self._pinned.clear()
        b, seed = settings.b, settings.seed
        if not self._sweep.is_about((b, seed)):
            self._opened_sweep = None
        lams, count = self.sweep_lams, self.sweep_realizations
        self._sweep.aim((b, seed), count, lambda: _FittedSweep(b, lams, count, seed))
        if not self._stopped and (settings.tab == "explore" or settings.lessons):
            for job in self._jobs:
                job.start()
        self._publish()

    def _publish(self) -> None:
        session = self._session
        if self._pinned.error:
            session.notify(f"The pinned run cannot be shown. {self._pinned.error}")
            self._pinned.clear()
            session.apply(pin="")
        notes = {"run": self._note(self._run), "sweep": self._note(self._sweep)}
        results = {"result": self._run, "sweep": self._sweep, "pinned": self._pinned}
        # param would count any two results as different, even one and the same.
        news = {
            name: job.result
            for name, job in results.items()
            if job.result is not getattr(session, name)
        }
        with param.parameterized.batch_call_watchers(self):
            self.param.update(status=self._status(), notes=notes)
            session.param.update(**news)

    def _note(self, job: LiveJob) -> str:
        if job.error or job.result:
            return job.error
        return "Stopped" if self._stopped else "Computing…"

    def _status(self) -> dict[str, Any]:
        run = self._run
        done = run.result.realizations if run.result else 0
        count = f"{done:,} of {self._session.settings.realizations:,} realizations"
        busy = next((job for job in self._jobs if job.running), None)
        if busy is None:
            unfinished = [job for job in self._jobs if job.unfinished or job.error]
            state, time = ("stopped", "Stopped") if unfinished else ("done", "Done")
            progress = _progress(unfinished[0]) if unfinished else 1.0
        else:
            left = busy.status.seconds_left if busy.status else None
            state, progress = "running", _progress(busy)
            time = "Computing…" if left is None else f"{duration(left)} left"
            time = {self._sweep: "Sweep: ", self._pinned: "Pinned: "}.get(busy, "") + time
        return {"state": state, "count": count, "time": time, "progress": progress}


def _aim_at_run(job: LiveJob, run: dict[str, Any]) -> None:
    model, count, seed = Model(run["b"], run["lam"], run["n"]), run["realizations"], run["seed"]
    job.aim((model, seed), count, lambda: Ensemble(model, count, seed))


def _progress(job: LiveJob) -> float:
    return job.status.progress if job.status else 0.0
