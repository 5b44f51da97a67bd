"""`wbrm estimate`: the predicted and the measured width at one energy, without diagonalization."""

from dataclasses import dataclass
from typing import Annotated, Any

from wbrm_core import Estimation, InputError, estimate, estimate_ensemble
from wbrm_core.doors.jobs import estimate_in_stages, estimations_job

from .flags import flag
from .measurement import Measurement
from .report import Report
from .runner import Runner
from .source import Matrices
from .states import Initial, initial_state


@dataclass(frozen=True)
class Estimate(Measurement):
    """Predict and measure the LDOS width near one energy, without diagonalizing the matrix.

    With --initial, the LDOS is that state's strength function, with a Gaussian and a Breit–Wigner
    curve fitted. With --realizations, each number is the mean over the matrices.
    """

    source: Matrices
    energy: Annotated[
        float | None,
        flag("--energy", "E, in the units of the matrix.", show_default="that of --initial"),
    ] = None
    resolution: Annotated[
        float | None,
        flag(
            "--resolution",
            "Of the LDOS, in energy. The time grows as its inverse.",
            show_default="a fifth of w_L or less",
        ),
    ] = None
    initial: Initial = None

    @property
    def function(self) -> Any:
        return estimate_ensemble if self.source.is_disordered else estimate

    @property
    def subject(self) -> Any:
        return self.source.matrices

    @property
    def keywords(self) -> dict[str, Any]:
        if self.energy is None and self.initial is None:
            raise InputError("Give --energy, or a state with --initial.")
        initial = initial_state(self.initial, self.source)
        return {"energy": self.energy, "resolution": self.resolution, "initial": initial}

    def compute(self, runner: Runner) -> Any:
        if self.source.is_disordered:
            return self.averaged(runner, estimations_job)
        runner.start_anew()
        return estimate_in_stages(self.subject, run=runner.run, **self.arguments)

    def report(self, result: Any) -> Report:
        if isinstance(result, Estimation):
            region, averaged = result.region, result.averaged
            kind = "NPT region" if result.proved else "Quick window"
            yield f"{kind} at E = {result.energy:.10g}: levels {region.p1} to {region.p2}"
            yield (
                f"LDOS of {'a state on ' if self.initial else ''}levels {averaged.p1} to "
                f"{averaged.p2}, from {result.moments} Chebyshev moments"
            )
        yield from result.overview()
