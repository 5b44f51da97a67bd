"""The analysis of one matrix on the page, stage by stage, and the sweep of its family."""

from functools import partial
from typing import Any

import numpy as np

from wbrm_core import Analysis, Family, FamilySweep, InputError, Result
from wbrm_core.doors.jobs import (
    Job,
    RegionSample,
    Spectrum,
    Task,
    chosen_search,
    even_lams,
    family_sweep_job,
    regions_job,
    shapes_job,
    spectrum_job,
)
from wbrm_core.doors.models import Ints

from ...drawing.formatting import duration
from ..live import Live, clear
from ..session import Session
from ..subjects.choice import MatrixChoice
from ..subjects.upload import sweep_costs
from ..tab import Jobs
from .disorder import DisorderJobs

#: One state's search is one task, as is one point of the sweep. Neither may keep a shared worker
#: from others for longer.
MAX_TASK_SECONDS = 120
#: A sweep with longer points pauses while the matrix under the slider needs the workers.
SHORT_POINT_SECONDS = 0.5


class MatrixJobs:
    """First the spectrum, then the averages and the NPT regions side by side, then the sweep.

    Where exact regions would take long, a quick sample stands in until they are asked for and done.
    In a disorder average, all but the sweep are of the first realization.
    """

    def __init__(self, session: Session) -> None:
        self._choice = session.shared(MatrixChoice)
        self.energy_range: tuple[float, float] | None = None
        #: None until the averages over the present range are complete.
        self.analysis: Analysis | None = None
        self._assembled_from: tuple[Any, ...] = ()
        self._exact_asked_of: Spectrum | None = None
        self._is_costly = False
        self._eigenstates: Live[Spectrum] = session.live()
        self._averages: Live[Result] = session.live()
        self._sample: Live[Ints] = session.live()
        self._exact: Live[Ints] = session.live()
        self._costs: Live[list[float]] = session.live(background=True)
        self._disorder = DisorderJobs(session)
        self._sweep: Live[FamilySweep] = session.live(background=True)
        self._stages: Jobs = {
            self._eigenstates: "Eigenstates",
            self._averages: "Averages",
            self._sample: "Quick windows",
            self._exact: "NPT regions",
        }

    @property
    def spectrum(self) -> Spectrum | None:
        return self._eigenstates.finished

    @property
    def is_sampled(self) -> bool:
        return bool(self._choice.matrix) and self._is_costly and not self._exact.status.done

    @property
    def finished_analysis(self) -> Analysis | None:
        """None while its ⟨N_p⟩ may still change."""
        return self.analysis if self._regions.status.done else None

    @property
    def result(self) -> Analysis | Result | None:
        """What the cards and the averaged plots show."""
        return self._disorder.run.value if self._choice.average else self.analysis

    @property
    def finished_result(self) -> Analysis | Result | None:
        return self._disorder.run.value if self._choice.average else self.finished_analysis

    @property
    def sweep(self) -> Live[FamilySweep]:
        return self._disorder.sweep if self._choice.average else self._sweep

    @property
    def _regions(self) -> Live[Ints]:
        return self._sample if self.is_sampled else self._exact

    def follow(self) -> Jobs:
        """Bring every stage in line with the choice. Raises if its range holds no state."""
        self._follow_matrix()
        self._assemble()
        averaging = self._disorder.follow_run(self._choice.average if self.spectrum else None)
        return averaging | self._stages | self._follow_sweep()

    def ask_for_exact(self) -> None:
        self._exact_asked_of = self.spectrum

    @property
    def errors(self) -> list[str]:
        errors = {name: stage.error for stage, name in self._stages.items()}
        errors["Realizations"] = self._disorder.run_error
        return [f"{name}: {error}" for name, error in errors.items() if error]

    @property
    def sweep_error(self) -> str:
        return self._costs.error or self._disorder.sweep_error or self._sweep.error

    @property
    def offer(self) -> str:
        """The caption of the button that asks for exact regions, if there is one."""
        spectrum = None if self._choice.average else self.spectrum
        if spectrum and self.is_sampled and self._exact.key is None:
            return f"Exact regions: about {duration(spectrum.matrix.exact_seconds)}"
        return ""

    def _follow_matrix(self) -> None:
        matrix, self.energy_range = self._choice.matrix, None
        if matrix and matrix is not self._eigenstates.key:
            self._is_costly = chosen_search(matrix.h) == "quick"
        self._eigenstates.follow(matrix, partial(spectrum_job, matrix) if matrix else None)
        if (spectrum := self.spectrum) is None:
            self._exact_asked_of = None
            clear(self._averages, self._sample, self._exact)
            return
        ends = self.energy_range = spectrum.settled(self._choice.settings.energy_range)
        self._averages.follow((spectrum, ends), partial(shapes_job, spectrum, ends))
        if self._exact_asked_of is spectrum or not self._is_costly:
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
        costs = self._costs.value
        averaging = self._disorder.follow_sweep(choice.average if costs else None, lams)
        if origin is None or costs is None or averaging:
            self._sweep.clear()
            return {self._costs: "Sweep"} | averaging

        def sweeping() -> Job[FamilySweep]:
            _check_task("One λ", max(costs), "sweep")
            return family_sweep_job(origin.family, lams, ends, seconds=sum(costs))

        self._sweep.follow(key, sweeping)
        first_look = self._eigenstates, self._averages, self._regions
        is_busy = not choice.matrix or any(stage.pending for stage in first_look)
        return {} if is_busy and max(costs) > SHORT_POINT_SECONDS else {self._sweep: "Sweep"}

    def _assemble(self) -> None:
        shapes = self._averages.finished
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
