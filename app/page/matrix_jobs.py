"""The analysis of one matrix on the page, stage by stage."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from wbrm_core import Analysis, InputError, Result
from wbrm_core.arrays import Ints
from wbrm_core.runs.analysis import shapes_job
from wbrm_core.runs.jobs import Job
from wbrm_core.runs.spectrum import EnergyRange, Spectrum, regions_job, spectrum_job

from ..drawing.formatting import duration
from .live import Live
from .matrix_upload import Source

if TYPE_CHECKING:
    from .session import Session

#: One state's search is one task, and must not keep a shared worker from others for longer.
MAX_REGION_SECONDS = 120


class MatrixJobs:
    """First the spectrum, then the averages and the NPT regions side by side."""

    def __init__(self, session: "Session", on_change: Callable[[], None]) -> None:
        self.source: Source | None = None
        self.spectrum: Spectrum | None = None
        self.energy_range: tuple[float, float] | None = None
        #: None until the averages over the present range are complete.
        self.analysis: Analysis | None = None
        self._on_change = on_change
        self._eigenstates: Live[Spectrum] = session.live(self._take_spectrum)
        self._averages: Live[Result] = session.live(self._assemble)
        self._regions: Live[Ints] = session.live(self._assemble)
        self._stages: dict[str, Live[Any]] = {
            "Eigenstates": self._eigenstates,
            "Averages": self._averages,
            "NPT regions": self._regions,
        }

    def begin(self, source: Source) -> None:
        self.source, self.spectrum, self.energy_range, self.analysis = source, None, None, None
        self._averages.clear()
        self._regions.clear()
        self._eigenstates.follow(source, partial(spectrum_job, source.matrix))

    def select(self, energy_range: EnergyRange) -> None:
        """Average over this range. If it is refused, nothing changes."""
        if self.spectrum and (ends := self.spectrum.settled(energy_range)) != self.energy_range:
            self.energy_range, self.analysis = ends, None
            self._averages.follow(ends, partial(shapes_job, self.spectrum, ends))

    def stop(self) -> None:
        for stage in self._stages.values():
            stage.stop()

    def resume(self) -> None:
        for stage in self._stages.values():
            stage.resume()

    @property
    def errors(self) -> list[str]:
        return [f"{name}: {stage.error}" for name, stage in self._stages.items() if stage.error]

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

    def _take_spectrum(self) -> None:
        if self._eigenstates.status.done and (spectrum := self._eigenstates.value):
            self.spectrum = spectrum
            self._on_change()  # which selects a range, so that the averages are first in line
            self._regions.follow(spectrum, partial(_regions_job, spectrum))
        self._on_change()

    def _assemble(self) -> None:
        if self.spectrum and self._averages.status.done and (shapes := self._averages.value):
            regions = self._regions.value
            if regions is None:
                regions = np.zeros((len(self.spectrum.energies), 2), dtype=np.int64)
            self.analysis = Analysis(self.spectrum, regions, shapes)
        self._on_change()


def _regions_job(spectrum: Spectrum) -> Job[Ints]:
    if (seconds := spectrum.matrix.region_seconds) > MAX_REGION_SECONDS:
        raise InputError(
            f"The band is so wide that one state would take about {duration(seconds)}, over the "
            f"page's limit of {duration(MAX_REGION_SECONDS)}. Cut the basis, or use wbrm analyze."
        )
    return regions_job(spectrum)
