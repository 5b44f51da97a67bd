"""The analysis of one matrix on the page, stage by stage, and the sweep of its family."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from wbrm_core import Analysis, Family, FamilySweep, InputError, Result
from wbrm_core.arrays import Ints
from wbrm_core.jobs.job import Job, Task, alone
from wbrm_core.one_matrix.analysis import shapes_job
from wbrm_core.one_matrix.region_sample import RegionSample, worth_sampling
from wbrm_core.runs.spectrum import Spectrum, regions_job, spectrum_job
from wbrm_core.sweeps.family_sweep import even_lams, family_sweep_job

from ...drawing.formatting import duration
from ..live import Live
from .choice import MatrixChoice
from .source import Member, sweep_costs

if TYPE_CHECKING:
    from ..session import Session

#: One state's search is one task, as is one point of the sweep. Neither may keep a shared worker
#: from others for longer.
MAX_TASK_SECONDS = 120
#: A sweep with longer points pauses while the matrix under the slider needs the workers.
SHORT_POINT_SECONDS = 0.5


class MatrixJobs:
    """First the spectrum, then the averages and the NPT regions side by side, then the sweep.

    Where exact regions would take long, a quick sample stands in until they are asked for and done.
    """

    def __init__(self, session: "Session", on_change: Callable[[], None]) -> None:
        self._choice: MatrixChoice = session.matrix
        self.energy_range: tuple[float, float] | None = None
        #: None until the averages over the present range are complete.
        self.analysis: Analysis | None = None
        self._assembled_from: tuple[Any, ...] = ()
        #: The settings at which the visitor pressed Stop. Any others start the work again.
        self._stopped_at: tuple[Any, ...] | None = None
        self._exact_asked_of: Member | None = None
        self._eigenstates: Live[Spectrum] = session.live(on_change)
        self._averages: Live[Result] = session.live(on_change)
        self._sample: Live[Ints] = session.live(on_change)
        self._exact: Live[Ints] = session.live(on_change)
        self._costs: Live[list[float]] = session.live(on_change, background=True)
        self.sweep: Live[FamilySweep] = session.live(on_change, background=True)
        self._stages: dict[str, Live[Any]] = {
            "Eigenstates": self._eigenstates,
            "Averages": self._averages,
            "Quick windows": self._sample,
            "NPT regions": self._exact,
        }

    @property
    def spectrum(self) -> Spectrum | None:
        return self._eigenstates.value if self._eigenstates.status.done else None

    @property
    def is_sampled(self) -> bool:
        member = self._choice.current
        return bool(member and worth_sampling(member.matrix)) and not self._exact.status.done

    @property
    def finished_analysis(self) -> Analysis | None:
        """None while its ⟨N_p⟩ may still change."""
        return self.analysis if self._regions.status.done else None

    @property
    def _regions(self) -> Live[Ints]:
        return self._sample if self.is_sampled else self._exact

    @property
    def _settings(self) -> tuple[Any, ...]:
        choice = self._choice
        return choice.source, choice.lam, choice.max_lam, choice.settings.energy_range

    def follow(self, visible: bool) -> None:
        """Bring every stage in line with the choice. Raises if its range holds no state."""
        if self._stopped_at != self._settings:
            self._stopped_at = None
        wanted = visible and not self._stopped_at
        self._follow_matrix(wanted)
        self._assemble()
        self._follow_sweep(wanted)

    def ask_for_exact(self) -> None:
        self._exact_asked_of, self._stopped_at = self._choice.current, None

    def stop(self) -> None:
        self._stopped_at = self._settings

    def resume(self) -> None:
        self._stopped_at = None

    @property
    def errors(self) -> list[str]:
        return [f"{name}: {stage.error}" for name, stage in self._stages.items() if stage.error]

    @property
    def sweep_error(self) -> str:
        return self._costs.error or self.sweep.error

    @property
    def status(self) -> dict[str, Any]:
        """`offer` is the caption of the button that asks for exact regions."""
        offer, analysis = "", self.finished_analysis
        if self.is_sampled and (spectrum := self.spectrum) and self._exact.key is None:
            offer = f"Exact regions: about {duration(spectrum.matrix.exact_seconds)}"
        sweeping = self._costs if self._costs.pending else self.sweep
        for name, stage in (*self._stages.items(), ("Sweep over λ", sweeping)):
            if stage.pending:
                progress = 0.0 if stage is self._costs else stage.status.progress
                return {
                    "state": "running" if stage.running else "stopped",
                    "text": f"{name}: {progress:.0%}",
                    "time": stage.time_left if stage.running else "Stopped",
                    "progress": progress,
                    "offer": offer,
                }
        text = "All states analysed" if analysis else "Not finished"
        if analysis and analysis.regions == "quick":
            text = f"Quick windows for {analysis.searched:,} states"
        return {"state": "done", "text": text, "offer": offer}

    def _follow_matrix(self, wanted: bool) -> None:
        member, self.energy_range = self._choice.current, None
        self._eigenstates.follow(member, member and partial(spectrum_job, member.matrix), wanted)
        if (spectrum := self.spectrum) is None:
            for stage in self._averages, self._sample, self._exact:
                stage.clear()
            return
        ends = self.energy_range = spectrum.settled(self._choice.settings.energy_range)
        self._averages.follow((spectrum, ends), partial(shapes_job, spectrum, ends), wanted)
        if self._exact_asked_of is member or not worth_sampling(spectrum.matrix):
            self._exact.follow(spectrum, partial(_regions_job, spectrum), wanted)
        if self.is_sampled:
            self._sample.follow((spectrum, ends), partial(RegionSample, spectrum, ends), wanted)
        else:
            self._sample.clear()

    def _follow_sweep(self, wanted: bool) -> None:
        """It does not depend on the slider's λ. A new one waits until the matrix is accepted."""
        choice, ends = self._choice, self._choice.settings.energy_range
        key = family, lams, _ = choice.source.family, even_lams(choice.max_lam), ends
        if choice.current or key == self._costs.key:
            task = Task(sweep_costs, (*key, choice.limits), private=isinstance(family, Family))
            self._costs.follow(key, partial(alone, task), wanted)
        else:
            self._costs.clear()
        if (costs := self._costs.value) is None:
            self.sweep.clear()
            return

        def sweeping() -> Job[FamilySweep]:
            _check_task("One λ", max(costs), "sweep")
            return family_sweep_job(family, lams, ends, seconds=sum(costs))

        first_look = self._eigenstates, self._averages, self._regions
        is_busy = bool(choice.activity) or any(stage.running for stage in first_look)
        self.sweep.follow(
            key, sweeping, wanted and not (is_busy and max(costs) > SHORT_POINT_SECONDS)
        )

    def _assemble(self) -> None:
        shapes = self._averages.value if self._averages.status.done else None
        parts = spectrum, regions, _ = self.spectrum, self._regions.value, shapes
        if spectrum is None or shapes is None:
            self.analysis, self._assembled_from = None, ()
        elif list(map(id, parts)) != list(map(id, self._assembled_from)):
            if regions is None:
                regions = np.zeros((len(spectrum.energies), 2), dtype=np.int64)
            self._assembled_from = parts
            self.analysis = Analysis(
                spectrum, regions, shapes, "quick" if self.is_sampled else "exact"
            )


def _regions_job(spectrum: Spectrum) -> Job[Ints]:
    _check_task("The band is so wide that one state", spectrum.matrix.region_seconds, "analyze")
    return regions_job(spectrum)


def _check_task(what: str, seconds: float, command: str) -> None:
    if seconds > MAX_TASK_SECONDS:
        raise InputError(
            f"{what} would take about {duration(seconds)}, over the page's limit of "
            f"{duration(MAX_TASK_SECONDS)}. Cut the basis, or use wbrm {command}."
        )
