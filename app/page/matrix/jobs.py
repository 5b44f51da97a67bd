"""The analysis of one matrix on the page, stage by stage, and the sweep of its family."""

from functools import partial
from typing import Any

import numpy as np

from wbrm_core import Analysis, Family, FamilySweep, InputError, Result
from wbrm_core.arrays import Ints
from wbrm_core.jobs.job import Job, Task
from wbrm_core.one_matrix.analysis import shapes_job
from wbrm_core.one_matrix.region_sample import RegionSample, worth_sampling
from wbrm_core.runs.spectrum import Spectrum, regions_job, spectrum_job
from wbrm_core.sweeps.family_sweep import even_lams, family_sweep_job

from ...drawing.formatting import duration
from ..live import Live
from ..session import Session
from ..subjects.choice import MatrixChoice
from ..subjects.upload import sweep_costs
from ..tab import Jobs

#: One state's search is one task, as is one point of the sweep. Neither may keep a shared worker
#: from others for longer.
MAX_TASK_SECONDS = 120
#: A sweep with longer points pauses while the matrix under the slider needs the workers.
SHORT_POINT_SECONDS = 0.5


class MatrixJobs:
    """First the spectrum, then the averages and the NPT regions side by side, then the sweep.

    Where exact regions would take long, a quick sample stands in until they are asked for and done.
    """

    def __init__(self, session: Session) -> None:
        self._choice = session.shared(MatrixChoice)
        self.energy_range: tuple[float, float] | None = None
        #: None until the averages over the present range are complete.
        self.analysis: Analysis | None = None
        self._assembled_from: tuple[Any, ...] = ()
        self._exact_asked_of: Spectrum | None = None
        self._eigenstates: Live[Spectrum] = session.live()
        self._averages: Live[Result] = session.live()
        self._sample: Live[Ints] = session.live()
        self._exact: Live[Ints] = session.live()
        self._costs: Live[list[float]] = session.live(background=True)
        self.sweep: Live[FamilySweep] = session.live(background=True)
        self._stages: Jobs = {
            self._eigenstates: "Eigenstates",
            self._averages: "Averages",
            self._sample: "Quick windows",
            self._exact: "NPT regions",
        }

    @property
    def spectrum(self) -> Spectrum | None:
        return self._eigenstates.value if self._eigenstates.status.done else None

    @property
    def is_sampled(self) -> bool:
        matrix = self._choice.matrix
        return bool(matrix and worth_sampling(matrix)) and not self._exact.status.done

    @property
    def finished_analysis(self) -> Analysis | None:
        """None while its ⟨N_p⟩ may still change."""
        return self.analysis if self._regions.status.done else None

    @property
    def _regions(self) -> Live[Ints]:
        return self._sample if self.is_sampled else self._exact

    def follow(self) -> Jobs:
        """Bring every stage in line with the choice. Raises if its range holds no state."""
        self._follow_matrix()
        self._assemble()
        return self._stages | self._follow_sweep()

    def ask_for_exact(self) -> None:
        self._exact_asked_of = self.spectrum

    @property
    def errors(self) -> list[str]:
        return [f"{name}: {stage.error}" for stage, name in self._stages.items() if stage.error]

    @property
    def sweep_error(self) -> str:
        return self._costs.error or self.sweep.error

    @property
    def offer(self) -> str:
        """The caption of the button that asks for exact regions, if there is one."""
        if self.is_sampled and (spectrum := self.spectrum) and self._exact.key is None:
            return f"Exact regions: about {duration(spectrum.matrix.exact_seconds)}"
        return ""

    def _follow_matrix(self) -> None:
        matrix, self.energy_range = self._choice.matrix, None
        self._eigenstates.follow(matrix, partial(spectrum_job, matrix) if matrix else None)
        if (spectrum := self.spectrum) is None:
            self._exact_asked_of = None
            for stage in self._averages, self._sample, self._exact:
                stage.clear()
            return
        ends = self.energy_range = spectrum.settled(self._choice.settings.energy_range)
        self._averages.follow((spectrum, ends), partial(shapes_job, spectrum, ends))
        if self._exact_asked_of is spectrum or not worth_sampling(spectrum.matrix):
            self._exact.follow(spectrum, partial(_regions_job, spectrum))
        if self.is_sampled:
            self._sample.follow((spectrum, ends), partial(RegionSample, spectrum, ends))
        else:
            self._sample.clear()

    def _follow_sweep(self) -> Jobs:
        """It does not depend on the slider's λ. A new one waits until the matrix is accepted."""
        choice, ends = self._choice, self._choice.settings.energy_range
        key = origin, lams, _ = choice.origin, even_lams(choice.max_lam), ends
        if origin and (choice.matrix or key == self._costs.key):
            arguments = origin.family, lams, ends, choice.limits
            is_private = isinstance(origin.family, Family)
            self._costs.follow_task(key, Task(sweep_costs, arguments, private=is_private))
        else:
            self._costs.clear()
        if origin is None or (costs := self._costs.value) is None:
            self.sweep.clear()
            return {self._costs: "Sweep"}

        def sweeping() -> Job[FamilySweep]:
            _check_task("One λ", max(costs), "sweep")
            return family_sweep_job(origin.family, lams, ends, seconds=sum(costs))

        self.sweep.follow(key, sweeping)
        first_look = self._eigenstates, self._averages, self._regions
        is_busy = not choice.matrix or any(stage.pending for stage in first_look)
        return {} if is_busy and max(costs) > SHORT_POINT_SECONDS else {self.sweep: "Sweep"}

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
