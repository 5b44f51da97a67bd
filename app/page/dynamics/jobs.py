"""What the Dynamics tab computes: only what the view on show needs, and only while it is shown."""

from collections.abc import Callable
from functools import partial
from typing import Any

from wbrm_core import LevelStatistics, Quench
from wbrm_core.doors.jobs import (
    EnergyRange,
    Job,
    Plan,
    PreparedMatrix,
    Run,
    Task,
    gap_ratio_sweep,
    quench_run,
    region_size_job,
    statistics_run,
    times_for,
)
from wbrm_core.doors.models import BuiltIn, Ensemble, Single
from wbrm_core.doors.theory import RegionSize

from ..live import Live, clear
from ..session import Session
from ..subjects.choice import MatrixChoice
from ..subjects.model_runs import ModelRuns
from ..tab import Jobs


class DynamicsJobs:
    """For the model, N_p and its sweep are Explore's own."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.runs = session.shared(ModelRuns)
        self.quench: Live[Quench] = session.live()
        self.statistics: Live[LevelStatistics] = session.live()
        self.gap_ratios: Live[dict[float, LevelStatistics]] = session.live(background=True)
        self._size: Live[RegionSize] = session.live()
        #: A plan for a visitor's matrix reads all its elements, so a worker makes it.
        self._plans: dict[Live[Any], Live[Plan]] = {
            run: session.live() for run in (self.quench, self.statistics)
        }

    @property
    def of_model(self) -> bool:
        return bool(self._session.settings.subject == "model")

    @property
    def matrix(self) -> PreparedMatrix | None:
        """None for the model, and while a visitor's matrix is not at hand."""
        return None if self.of_model else self._session.shared(MatrixChoice).matrix

    @property
    def main(self) -> Live[Any]:
        is_quench = self._session.settings.dynamics in ("survival", "packet")
        return self.quench if is_quench else self.statistics

    @property
    def chain(self) -> BuiltIn | None:
        """The subject's family, if it has a Néel state."""
        origin = None if self.of_model else self._session.shared(MatrixChoice).origin
        family = origin.family if origin else None
        return family if isinstance(family, BuiltIn) and family.neel else None

    @property
    def neel_chain(self) -> BuiltIn | None:
        """The same, if the quench starts in that state."""
        return self.chain if self._session.settings.start == "neel" else None

    @property
    def region_size(self) -> RegionSize | None:
        if not self.of_model:
            return self._size.value
        result = self.runs.run.value
        return RegionSize.of(result.in_levels, result.in_energy) if result else None

    @property
    def problem(self) -> str:
        """Why there will be no main result."""
        return self._plans[self.main].error or self.main.error

    @property
    def side_problems(self) -> list[str]:
        """Why a result that stands beside the main one is missing."""
        if self._session.settings.dynamics == "long_range":
            return []
        if self.main is self.statistics:
            name, error = "⟨r⟩(λ)", self.gap_ratios.error
        else:
            name = "The NPT region"
            error = self.runs.run.error if self.of_model else self._size.error
        return [f"{name} is not shown. {error}"] if error and not self.problem else []

    def follow(self) -> Jobs:
        """If the main job is refused, those that would stand beside it rest."""
        building = {} if self.of_model else self._session.shared(MatrixChoice).follow()
        beside = self._follow_model() if self.of_model else self._follow_matrix()
        return {self.main: ""} | building | ({} if self.main.error else beside)

    def _follow_model(self) -> Jobs:
        settings, limits = self._session.settings, self._session.services.limits
        model, seed = settings.model, settings.seed
        starts: dict[Live[Any], Callable[[int], Job[Any]]] = {
            self.quench: lambda count: quench_run(model, times_for(model), count, seed=seed),
            self.statistics: partial(statistics_run, model, seed=seed),
        }
        for live, start in starts.items():
            live.follow_count((model, seed), settings.realizations, start)
        self.runs.follow()
        lams = self.runs.sweep_lams
        sweep = partial(gap_ratio_sweep, model, lams, seed, limits.max_n)
        self.gap_ratios.follow((model.b, model.variant, lams, seed), sweep)
        clear(self._size, *self._plans.values())
        if self.main is self.quench:
            return {self.runs.run: "NPT region"}
        if settings.dynamics == "long_range":
            return {}
        return {self.gap_ratios: "Sweep", self.runs.sweep: "Sweep"}

    def _follow_matrix(self) -> Jobs:
        choice = self._session.shared(MatrixChoice)
        self.gap_ratios.clear()
        if (matrix := choice.matrix) is None:
            clear(self._size, *self._plans, *self._plans.values())
            return {}
        h, ends = matrix.given, choice.settings.energy_range
        subject = choice.average
        ensemble = subject.families.at(subject.lam) if subject else Single(h)
        count = subject.realizations if subject else 1
        starts = (None, self.chain) if self.neel_chain else (ends, None)
        plannings: dict[Live[Any], Task] = {
            self.quench: Task(_quench_plan, (ensemble, *starts), private=True),
            self.statistics: Task(_statistics_plan, (ensemble, ends), private=True),
        }
        for run, planning in plannings.items():
            self._plans[run].follow_task(planning.args, planning)
            if plan := self._plans[run].value:
                run.follow_count(planning.args, count, partial(Run, ensemble, plan))
            else:
                run.clear()
        if (plan := self._plans[self.quench].value) and not self.neel_chain:
            self._size.follow((matrix, ends), lambda: region_size_job(matrix, plan.levels(h)))
        else:
            self._size.clear()
        jobs: Jobs = {self._plans[self.main]: ""}
        return jobs | {self._size: "NPT region"} if self.main is self.quench else jobs


def _quench_plan(ensemble: Ensemble, ends: EnergyRange | None, chain: BuiltIn | None) -> Plan:
    """From the levels in a range, or from the chain's Néel state."""
    initial = chain.vector("neel") if chain else None
    times = times_for(ensemble.sample(), chosen=chain is not None)
    return quench_run(ensemble, times, 1, energy_range=ends, initial=initial).plan


def _statistics_plan(ensemble: Ensemble, ends: EnergyRange) -> Plan:
    return statistics_run(ensemble, 1, energy_range=ends).plan
