"""The run, the sweep and the pinned run that a page's settings call for. Tabs share them."""

from dataclasses import asdict
from functools import partial
from typing import Any

from wbrm_core import Caution, InputError, Result, SweepResult
from wbrm_core.doors.jobs import model_run, sweep_job

from ...settings.page import model_of, pin_text, pinned_run, run_of
from ...settings.sweep import SWEEP_PRECISION, SWEEP_REALIZATIONS, lams_of_sweep, notes_on_sweep
from ..live import Live
from ..session import Session


class ModelRuns:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.run: Live[Result] = session.live()
        self.sweep: Live[SweepResult] = session.live(background=True)
        self.pinned: Live[Result] = session.live()
        self._opened_sweep: SweepResult | None = None
        #: The page's seed and count when the last file was opened.
        self._seed_and_count = 0, 0

    @property
    def results(self) -> dict[str, Any]:
        return {
            "model": self._session.settings.model,
            "result": self.run.value,
            "pinned": self.pinned.value,
            "sweep": self.sweep.value,
        }

    @property
    def sweep_lams(self) -> tuple[float, ...]:
        if self._opened_sweep:
            return tuple(point.lam for point in self._opened_sweep.points)
        model, max_n = self._session.settings.model, self._session.services.limits.max_n
        return lams_of_sweep(model.b, model.variant, max_n)

    @property
    def sweep_arguments(self) -> dict[str, Any]:
        """An opened sweep keeps its own, but for a count that is set afterwards."""
        settings = self._session.settings
        count, seed = min(settings.realizations, SWEEP_REALIZATIONS), settings.seed
        if not (opened := self._opened_sweep):
            return {"realizations": count, "seed": seed, "precision": SWEEP_PRECISION}
        is_untouched = settings.realizations == self._seed_and_count[1]
        count = max(opened.realizations, 1) if is_untouched else settings.realizations
        return {"realizations": count, "seed": opened.seed, "precision": opened.precision}

    @property
    def sweep_warnings(self) -> list[Caution]:
        b = self._session.settings.b
        return [] if self._opened_sweep else notes_on_sweep(b, self.sweep_lams[-1])

    def follow(self) -> dict[Live[Any], str]:
        """As `Tab.follow`."""
        session, settings = self._session, self._session.settings
        if self.pinned.error:
            session.notify(f"The pinned run cannot be shown. {self.pinned.error}")
            session.apply(pin="")
        _follow_run(self.run, settings.run)
        jobs: dict[Live[Any], str] = {self.run: ""}
        if settings.pin:
            _follow_run(self.pinned, pinned_run(settings.pin))
            jobs[self.pinned] = "Pinned"
        else:
            self.pinned.clear()
        self._follow_sweep()
        return jobs | {self.sweep: "Sweep"}

    def toggle_pin(self) -> None:
        result = self.run.value
        if self._session.settings.pin:
            self._session.apply(pin="")
        elif result and result.realizations:
            self._pin(result)
        else:
            raise InputError("There is nothing to pin yet. Wait for the first whole realization.")

    def reopen(self, saved: Result | SweepResult, file: str) -> None:
        """Take a saved result's settings, and show it. Raising the count then adds to it."""
        session, settings = self._session, self._session.settings
        if isinstance(saved, Result):
            session.change(**run_of(saved))
            self.run.begin_from((saved.model, saved.seed), saved, file)
        else:
            run = self.run.value if self.run.file else None
            if not (run and _fits(saved, run.model)):
                count, options = max(saved.realizations, 1), asdict(saved.variant)
                session.change(b=saved.b, seed=saved.seed, realizations=count, **options)
                if run and run.realizations:
                    self._pin(run)
                    session.notify("The sweep is of another model, so the opened run is pinned.")
            self.sweep.begin_from((saved.b, saved.variant, saved.seed), saved, file)
            self._opened_sweep = saved
        self._seed_and_count = settings.seed, settings.realizations

    def _pin(self, result: Result) -> None:
        self._session.change(pin=pin_text(run_of(result)))
        self.pinned.begin_from((result.model, result.seed), result, self.run.file)

    def _follow_sweep(self) -> None:
        settings, opened = self._session.settings, self._opened_sweep
        model = settings.model
        if opened and not (_fits(opened, model) and settings.seed == self._seed_and_count[0]):
            self._opened_sweep = None
            self.sweep.clear()
        arguments = self.sweep_arguments
        count = arguments.pop("realizations")

        def new(count: int) -> Any:
            return sweep_job(model.b, self.sweep_lams, count, variant=model.variant, **arguments)

        self.sweep.follow_count((model.b, model.variant, arguments["seed"]), count, new)


def _fits(sweep: SweepResult, model: Any) -> bool:
    return (sweep.b, sweep.variant) == (model.b, model.variant)


def _follow_run(live: Live[Result], run: dict[str, Any]) -> None:
    model, seed = model_of(run), run["seed"]
    live.follow_count((model, seed), run["realizations"], partial(model_run, model, seed=seed))
