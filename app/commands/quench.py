"""`wbrm quench`: how a state decays, and how its packet spreads."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from wbrm_core import InputError, quench
from wbrm_core.doors.jobs import quench_run, times_for

from .flags import Only, flag
from .lists import clear_numbers, in_steps
from .measurement import Measurement
from .report import Report, curve_columns, sampled
from .runner import Runner
from .source import AnyMatrices
from .states import Initial, States, initial_state


@dataclass(frozen=True)
class Quench(Measurement):
    """Start in one level or in a chosen state, and measure its survival F(t) and spread δE(t).

    Without a file or --model, this is for the random band model.
    """

    source: AnyMatrices
    states: Annotated[States, Only("without --initial", lambda given: not given["initial"])]
    initial: Initial = None
    times: Annotated[
        str | None,
        flag(
            "--times",
            "A list, such as 0,0.05,0.2, or FIRST:LAST:COUNT in equal steps.",
            show_default="the page's",
        ),
    ] = None
    log_times: Annotated[
        str | None, flag("--log-times", "FIRST:LAST:COUNT in equal steps of ln t.")
    ] = None
    no_spread: Annotated[
        bool,
        flag("--no-spread", "Leave out δE(t) and the packet, which take most of the time."),
        Only("with --initial", lambda given: given["initial"]),
    ] = False

    @property
    def function(self) -> Any:
        return quench

    @property
    def subject(self) -> Any:
        return self.source.matrices if self.initial else self.source.solvable

    @property
    def keywords(self) -> dict[str, Any]:
        initial = {"initial": initial_state(self.initial, self.source)}
        return (
            {"times": self._times(), "spread": not self.no_spread} | initial | self.states.keywords
        )

    def _times(self) -> Any:
        if self.times is not None and self.log_times is not None:
            raise InputError("Give --times or --log-times, not both.")
        if self.log_times is not None:
            return in_steps("--log-times", self.log_times, np.geomspace)
        if self.times is None:
            return Quench._usual_times
        return clear_numbers("--times", self.times)

    def _usual_times(self) -> Any:
        first = self.subject.sample(self.source.seed) if self.source.is_disordered else self.subject
        return times_for(first, chosen=bool(self.initial))

    def compute(self, runner: Runner) -> Any:
        return self.averaged(runner, quench_run)

    def report(self, result: Any) -> Report:
        times = [f"{time:.4g}" for time in result.times]
        yield from sampled("", {"t": times} | curve_columns(result, "times"))
        yield from result.overview()
