"""The analysis of one matrix on the page, stage by stage."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from wbrm_core import Analysis
from wbrm_core.runs.analysis import EnergyRange
from wbrm_core.runs.analysis_shapes import ShapesJob
from wbrm_core.runs.jobs import Job
from wbrm_core.runs.spectrum import RegionsJob, Selection, Spectrum, SpectrumJob

from ..drawing.formatting import duration
from .matrix_upload import Source
from .page_runner import PageRunner

if TYPE_CHECKING:
    from ..workers.runner import Status

#: One state's search is one task, and must not keep a shared worker from others for longer.
MAX_REGION_SECONDS = 120


class _Stage:
    """One job and its result so far."""

    def __init__(self, label: str, runner: PageRunner, on_change: Callable[[], None]) -> None:
        self.label, self.runner, self._on_change = label, runner, on_change
        self.aim(None)

    def aim(self, job: Job[Any] | None) -> None:
        self.runner.stop()
        self.job = job
        self.result: Any = None
        self.status: Status | None = None
        self.error = ""
        self.resume()

    @property
    def done(self) -> bool:
        return bool(self.status and self.status.done)

    @property
    def pending(self) -> bool:
        return bool(self.job) and not self.done and not self.error

    def resume(self) -> None:
        if self.job and self.pending and not self.runner.running:
            self.runner.start(self.job, self._update, self._fail)

    def _update(self, result: Any, status: "Status") -> None:
        self.result, self.status = result, status
        self._on_change()

    def _fail(self, message: str) -> None:
        self.error = message
        self._on_change()


class Study:
    """First the spectrum, then the averages and the NPT regions side by side."""

    def __init__(self, new_runner: Callable[[], PageRunner], on_change: Callable[[], None]) -> None:
        self.source: Source | None = None
        self.spectrum: Spectrum | None = None
        self.selection: Selection | None = None
        #: None until the averages over the present selection are complete.
        self.analysis: Analysis | None = None
        self._on_change = on_change
        self._eigenstates = _Stage("Eigenstates", new_runner(), self._take_spectrum)
        self._averages = _Stage("Averages", new_runner(), self._assemble)
        self._regions = _Stage("NPT regions", new_runner(), self._assemble)
        self._stages = self._eigenstates, self._averages, self._regions

    def begin(self, source: Source) -> None:
        self.source, self.spectrum, self.selection, self.analysis = source, None, None, None
        self._averages.aim(None)
        self._regions.aim(None)
        self._eigenstates.aim(SpectrumJob(source.problem))

    def select(self, energy_range: EnergyRange) -> None:
        """Average over this range. If it is refused, nothing changes."""
        if self.spectrum and (selection := self.spectrum.select(*energy_range)) != self.selection:
            self.selection, self.analysis = selection, None
            self._averages.aim(ShapesJob(self.spectrum, selection))

    def stop(self) -> None:
        for stage in self._stages:
            stage.runner.stop()

    def resume(self) -> None:
        for stage in self._stages:
            stage.resume()

    @property
    def errors(self) -> list[str]:
        return [f"{stage.label}: {stage.error}" for stage in self._stages if stage.error]

    @property
    def status(self) -> dict[str, Any]:
        stage = next((stage for stage in self._stages if stage.pending), None)
        if stage is None:
            text = "Not finished" if self.errors else "All states analysed"
            return {"state": "done", "text": text, "time": "", "progress": int(not self.errors)}
        progress, left = (
            (stage.status.progress, stage.status.seconds_left) if stage.status else (0, 0)
        )
        running = stage.runner.running
        return {
            "state": "running" if running else "stopped",
            "text": f"{stage.label}: {progress:.0%}",
            "time": (f"{duration(left)} left" if left else "") if running else "Stopped",
            "progress": progress,
        }

    def _take_spectrum(self) -> None:
        if self._eigenstates.done:
            self.spectrum = spectrum = self._eigenstates.result
            self._on_change()  # which selects a range, so that the averages are first in line
            if (seconds := spectrum.problem.region_seconds) <= MAX_REGION_SECONDS:
                self._regions.aim(RegionsJob(spectrum))
            else:
                self._regions.error = (
                    f"The band is so wide that one state would take about {duration(seconds)}, "
                    f"over the page's limit of {duration(MAX_REGION_SECONDS)}. Cut the basis, or "
                    "use wbrm analyze."
                )
        self._on_change()

    def _assemble(self) -> None:
        if self.spectrum and self._averages.done:
            regions = self._regions.result
            if regions is None:
                regions = np.zeros((len(self.spectrum.energies), 2), dtype=np.int64)
            self.analysis = Analysis(self.spectrum, regions, self._averages.result)
        self._on_change()
