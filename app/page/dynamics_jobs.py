"""What the Dynamics tab computes: only what the view on show needs, and only while it is shown."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from wbrm_core import LevelStatistics, Quench
from wbrm_core.runs.jobs import Job, Task, alone
from wbrm_core.runs.level_statistics import gap_ratio_sweep, statistics_run
from wbrm_core.runs.quench import quench_run, region_size, times_for
from wbrm_core.theory.decay import RegionSize

from ..settings.page import run_of
from .computations import follow_count
from .live import Live

if TYPE_CHECKING:
    from .session import Session


class DynamicsJobs:
    """For the model, N_p and its sweep are Explore's own, which `Computations` keeps going."""

    def __init__(self, session: "Session", on_change: Callable[[], None]) -> None:
        self._session = session
        self.quench: Live[Quench] = session.live(on_change)
        self.statistics: Live[LevelStatistics] = session.live(on_change)
        self.gap_ratios: Live[dict[float, LevelStatistics]] = session.live(on_change, True)
        self._size: Live[RegionSize] = session.live(on_change)

    @property
    def member(self) -> Any:
        """The matrix of the "Your matrix" tab, if that is the subject and is at hand."""
        return self._session.matrix.current if self._session.settings.subject == "matrix" else None

    @property
    def main(self) -> Live[Any]:
        return self.statistics if self._session.settings.dynamics == "levels" else self.quench

    @property
    def region_size(self) -> RegionSize | None:
        if self._session.settings.subject == "matrix":
            return self._size.value
        result = self._session.result
        return result and RegionSize.of(result.in_levels, result.in_energy)

    @property
    def errors(self) -> list[str]:
        return [job.error for job in self._needed() if job.error]

    def follow(self, visible: bool) -> None:
        computations, needed = self._session.computations, self._needed() if visible else {}
        wanted = () if computations.stopped else tuple(needed)
        if self._session.settings.subject == "model":
            self._follow_model(wanted)
        else:
            self._follow_matrix(wanted)
        computations.include(needed)

    def reopen(self, saved: Quench | LevelStatistics) -> None:
        """A quench keeps its own times for as long as the model and the seed stay."""
        view, is_quench = self._session.settings.dynamics, isinstance(saved, Quench)
        view = "levels" if not is_quench else "packet" if view == "packet" else "survival"
        if self._session.apply(tab="dynamics", dynamics=view, subject="model", **run_of(saved)):
            self.main.follow((saved.model, saved.seed, None), saved.job, False, saved)

    def _needed(self) -> dict[Live[Any], str]:
        settings = self._session.settings
        if settings.subject == "model":
            others = {self.gap_ratios: "Sweep: "} if settings.dynamics == "levels" else {}
        else:
            others = {} if settings.dynamics == "levels" else {self._size: "NPT region: "}
        return {self.main: "", **others}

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
        self._size.clear()

    def _follow_matrix(self, wanted: tuple[Live[Any], ...]) -> None:
        self.gap_ratios.stop()
        h = self.member and self.member.matrix.given
        starts: dict[Live[Any], Callable[[], Job[Any]]] = {
            self.quench: lambda: quench_run(h, times_for(h), 1),
            self.statistics: lambda: statistics_run(h, 1),
            self._size: lambda: alone(Task(region_size, (h,), private=True)),
        }
        for live, start in starts.items():
            live.follow((h,), h and start, live in wanted)
