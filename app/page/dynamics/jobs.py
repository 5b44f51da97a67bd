"""What the Dynamics tab computes: only what the view on show needs, and only while it is shown."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from wbrm_core import LevelStatistics, Quench
from wbrm_core.ensembles.ensemble import Single
from wbrm_core.jobs.job import Job, Task, alone
from wbrm_core.one_matrix.region_size import region_size_job
from wbrm_core.runs.level_statistics import gap_ratio_sweep, statistics_plan, statistics_run
from wbrm_core.runs.plan import Plan
from wbrm_core.runs.quench import quench_plan, quench_run, times_for
from wbrm_core.runs.run import Run
from wbrm_core.theory.decay import RegionSize

from ...settings.page import run_of
from ..explore.computations import follow_count
from ..live import Live

if TYPE_CHECKING:
    from ..matrix.source import Member
    from ..session import Session


class DynamicsJobs:
    """For the model, N_p and its sweep are Explore's own, which `Computations` keeps going."""

    def __init__(self, session: "Session", on_change: Callable[[], None]) -> None:
        self._session = session
        self.quench: Live[Quench] = session.live(on_change)
        self.statistics: Live[LevelStatistics] = session.live(on_change)
        self.gap_ratios: Live[dict[float, LevelStatistics]] = session.live(on_change, True)
        self._size: Live[RegionSize] = session.live(on_change)
        #: A plan for a visitor's matrix reads all its elements, so a worker makes it.
        self._plans: dict[Live[Any], Live[Plan]] = {
            run: session.live(on_change) for run in (self.quench, self.statistics)
        }

    @property
    def of_model(self) -> bool:
        return bool(self._session.settings.subject == "model")

    @property
    def member(self) -> "Member | None":
        """The matrix of the "Your matrix" tab, if that is the subject and is at hand."""
        return None if self.of_model else self._session.matrix.current

    @property
    def main(self) -> Live[Any]:
        return self.statistics if self._session.settings.dynamics == "levels" else self.quench

    @property
    def region_size(self) -> RegionSize | None:
        if not self.of_model:
            return self._size.value
        result = self._session.result
        return result and RegionSize.of(result.in_levels, result.in_energy)

    @property
    def problem(self) -> str:
        """Why there will be no main result."""
        if self.of_model:
            return self.main.error
        return self._session.matrix.error or self._plans[self.main].error or self.main.error

    @property
    def side_problems(self) -> list[str]:
        """Why a result that stands beside the main one is missing."""
        if self.main is self.statistics:
            name, error = "⟨r⟩(λ)", self.gap_ratios.error * self.of_model
        else:
            name = "The NPT region"
            error = self._session.computations.run_error if self.of_model else self._size.error
        return [f"{name} is not shown. {error}"] if error and not self.problem else []

    def follow(self, visible: bool) -> None:
        computations, needed = self._session.computations, self._needed() if visible else {}
        wanted = () if computations.stopped else tuple(needed)
        if self.of_model:
            self._follow_model(wanted)
        else:
            self._follow_matrix(wanted)
        computations.include(needed, refused=visible and bool(self.problem))

    def reopen(self, saved: Quench | LevelStatistics) -> None:
        """A quench keeps its own times for as long as the model and the seed stay."""
        view, is_quench = self._session.settings.dynamics, isinstance(saved, Quench)
        view = "levels" if not is_quench else "packet" if view == "packet" else "survival"
        if self._session.apply(tab="dynamics", dynamics=view, subject="model", **run_of(saved)):
            self.main.follow((saved.model, saved.seed, None), saved.job, False, saved)

    def _needed(self) -> dict[Live[Any], str]:
        needed = {self.main: ""}
        if not self.of_model:
            needed[self._plans[self.main]] = ""
            if self.main is self.quench:
                needed[self._size] = "NPT region: "
        elif self.main is self.statistics:
            needed[self.gap_ratios] = "Sweep: "
        return needed

    def _follow_model(self, wanted: tuple[Live[Any], ...]) -> None:
        settings, limits = self._session.settings, self._session.services.limits
        model, seed = settings.model, settings.seed
        starts: dict[Live[Any], Callable[[int], Job[Any]]] = {
            self.quench: partial(quench_run, model, times_for(model), seed=seed),
            self.statistics: partial(statistics_run, model, seed=seed),
        }
        for live, start in starts.items():
            follow_count(live, (model, seed), settings.realizations, start, live in wanted)
        lams = self._session.computations.sweep_lams
        sweep = partial(gap_ratio_sweep, model, lams, seed, limits.max_n)
        key = model.b, model.variant, lams, seed
        self.gap_ratios.follow(key, sweep, self.gap_ratios in wanted)
        _clear(self._size, *self._plans.values())

    def _follow_matrix(self, wanted: tuple[Live[Any], ...]) -> None:
        self.gap_ratios.stop()
        if (member := self.member) is None:
            _clear(self._size, *self._plans, *self._plans.values())
            return
        h, ends = member.matrix.given, self._session.matrix.settings.energy_range
        for run, planning in (self.quench, quench_plan), (self.statistics, statistics_plan):
            planner, task = self._plans[run], Task(planning, (h, ends), private=True)
            planner.follow((member, ends), partial(alone, task), planner in wanted)
            if plan := planner.value:
                run.follow((member, ends), partial(Run, Single(h), plan, 1), run in wanted)
            else:
                run.clear()
        if plan := self._plans[self.quench].value:
            sizing = partial(region_size_job, member.matrix, plan.levels(h))
            self._size.follow((member, ends), sizing, self._size in wanted)
        else:
            self._size.clear()


def _clear(*lives: Live[Any]) -> None:
    for live in lives:
        live.clear()
