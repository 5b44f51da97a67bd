"""The analysis of one matrix on the page, stage by stage, and the sweep of its family."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from wbrm_core import Analysis, FamilySweep, InputError, Result
from wbrm_core.arrays import Ints
from wbrm_core.runs.analysis import shapes_job
from wbrm_core.runs.family_sweep import even_lams, family_sweep_job, point_seconds
from wbrm_core.runs.jobs import Job
from wbrm_core.runs.spectrum import EnergyRange, Spectrum, regions_job, spectrum_job

from ..drawing.formatting import duration
from .live import Live
from .matrix_choice import MatrixChoice
from .matrix_source import Member

if TYPE_CHECKING:
    from .session import Session

#: One state's search is one task, as is one point of the sweep. Neither may keep a shared worker
#: from others for longer.
MAX_TASK_SECONDS = 120


class MatrixJobs:
    """First the spectrum, then the averages and the NPT regions side by side, then the sweep."""

    def __init__(self, session: "Session", on_change: Callable[[], None]) -> None:
        self._choice: MatrixChoice = session.matrix
        self.energy_range: tuple[float, float] | None = None
        #: None until the averages over the present range are complete.
        self.analysis: Analysis | None = None
        self._assembled_from: tuple[Any, ...] = ()
        #: The settings at which the visitor pressed Stop. Any others start the work again.
        self._stopped_at: tuple[Any, ...] | None = None
        self._eigenstates: Live[Spectrum] = session.live(on_change)
        self._averages: Live[Result] = session.live(on_change)
        self._regions: Live[Ints] = session.live(on_change)
        self.sweep: Live[FamilySweep] = session.live(on_change, background=True)
        self._stages: dict[str, Live[Any]] = {
            "Eigenstates": self._eigenstates,
            "Averages": self._averages,
            "NPT regions": self._regions,
            "Sweep over λ": self.sweep,
        }

    @property
    def spectrum(self) -> Spectrum | None:
        return self._eigenstates.value if self._eigenstates.status.done else None

    @property
    def _settings(self) -> tuple[Any, ...]:
        choice = self._choice
        return choice.source, choice.lam, choice.max_lam, choice.settings.energy_range

    def follow(self, visible: bool) -> None:
        """Bring every stage in line with the choice. Raises if its range holds no state."""
        choice, member = self._choice, self._choice.current
        if self._stopped_at != self._settings:
            self._stopped_at = None
        wanted, chosen = visible and not self._stopped_at, choice.settings.energy_range
        self._eigenstates.follow(member, member and partial(spectrum_job, member.matrix), wanted)

        self.energy_range = None
        if spectrum := self.spectrum:
            ends = self.energy_range = spectrum.settled(chosen)
            self._averages.follow((spectrum, ends), partial(shapes_job, spectrum, ends), wanted)
            self._regions.follow(spectrum, partial(_regions_job, spectrum), wanted)
        else:
            self._averages.clear()
            self._regions.clear()
        self._assemble()

        # The sweep does not depend on λ, but a new one takes its cost from the matrix at hand.
        key = choice.source, choice.max_lam, chosen
        if spectrum or key == self.sweep.key:
            self.sweep.follow(key, partial(_sweep_job, member, choice.max_lam, chosen), wanted)
        else:
            self.sweep.clear()

    def stop(self) -> None:
        self._stopped_at = self._settings

    def resume(self) -> None:
        self._stopped_at = None

    @property
    def errors(self) -> list[str]:
        stages = (item for item in self._stages.items() if item[1] is not self.sweep)
        return [f"{name}: {stage.error}" for name, stage in stages if stage.error]

    @property
    def status(self) -> dict[str, Any]:
        for name, stage in self._stages.items():
            if stage.pending:
                return {
                    "state": "running" if stage.running else "stopped",
                    "text": f"{name}: {stage.status.progress:.0%}",
                    "time": stage.time_left if stage.running else "Stopped",
                    "progress": stage.status.progress,
                }
        text = "Not finished" if self.errors else "All states analysed"
        return {"state": "done", "text": text, "time": "", "progress": int(not self.errors)}

    def _assemble(self) -> None:
        shapes = self._averages.value if self._averages.status.done else None
        parts = spectrum, regions, _ = self.spectrum, self._regions.value, shapes
        if spectrum is None or shapes is None:
            self.analysis, self._assembled_from = None, ()
        elif list(map(id, parts)) != list(map(id, self._assembled_from)):
            if regions is None:
                regions = np.zeros((len(spectrum.energies), 2), dtype=np.int64)
            self.analysis, self._assembled_from = Analysis(spectrum, regions, shapes), parts


def _regions_job(spectrum: Spectrum) -> Job[Ints]:
    _check_task("The band is so wide that one state", spectrum.matrix.region_seconds, "analyze")
    return regions_job(spectrum)


def _sweep_job(member: Member, max_lam: float, energy_range: EnergyRange) -> Job[FamilySweep]:
    _check_task("Each λ", seconds := point_seconds(member.matrix), "sweep")
    return family_sweep_job(member.source.family, even_lams(max_lam), energy_range, seconds)


def _check_task(what: str, seconds: float, command: str) -> None:
    if seconds > MAX_TASK_SECONDS:
        raise InputError(
            f"{what} would take about {duration(seconds)}, over the page's limit of "
            f"{duration(MAX_TASK_SECONDS)}. Cut the basis, or use wbrm {command}."
        )
