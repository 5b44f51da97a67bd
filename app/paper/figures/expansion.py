"""The figure on the Brillouin–Wigner series, and on the decay that it implies."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wbrm_core import Model
from wbrm_core.doors.derivations import DecayTrial, SeriesTrial, try_decay, try_series
from wbrm_core.doors.models import random_reach
from wbrm_core.doors.results import jackknifed

from ...drawing.chart import Axis, Chart, Line, Points
from ...plots.parts import region_spans
from .. import studies
from ..claims import APPROXIMATION, LOOSE, Claim, InWords
from ..figure import Figure, real, whole
from ..studies import Results, Study
from .layers import at

#: Single states are drawn and judged down to this |C|², which is well above their rounding.
SMALLEST_WEIGHT = 1e-22


@dataclass(frozen=True, kw_only=True)
class Expansion(Figure):
    name = "expansion"
    title = "The series and its decay"
    caption = (
        r"Outside its NPT region a state is a Brillouin–Wigner series whose error goes as "
        r"$s(U)^n$: it barely converges there, diverges for a narrower window, and is faster once "
        r"the shoulders are taken in. Each order reaches $b$ levels further, so $|C|^2$ must fall "
        r"by at least $s(U)^2$ every $b$ levels. That is the paper's exponential decay, and it is "
        r"a weak bound. Taking $s(U)$ afresh at each step gives one that bends, as the state "
        r"does. One state is drawn; the claims use one from each realization."
    )

    b: int = whole(8, 1, 30, "b")
    lam: float = real(5.0, 0.5, 20, "λ")
    realizations: int = whole(20, 2, 500, "Realizations")

    def studies(self) -> list[Study]:
        model = Model(self.b, self.lam, 2 * math.ceil(random_reach(self.b, self.lam)) + 20)
        every = range(self.realizations)
        return [
            studies.trials(try_decay, model, indices=every, seed=self.seed, effort=30),
            studies.trials(try_series, model, indices=range(1), seed=self.seed, effort=30),
        ]

    def charts(self, results: Results) -> list[Chart]:
        decay, series = (results[study][0] for study in self.studies())
        return [self._series(series), self._decay(decay)]

    def _series(self, trial: SeriesTrial) -> Chart:
        orders = np.arange(1, len(trial.region) + 1)
        layers = (
            Line("narrower", orders, trial.narrower, "dashed", label="A narrower window"),
            Line("NPT region", orders, trial.region, role="npt", label="NPT region"),
            Line("with shoulders", orders, trial.wider, role="shoulder", label="With shoulders"),
        )
        axes = (
            Axis("Order $n$", log=True),
            Axis("Error of the partial sum", log=True, limits=(1e-12, 1e4)),
        )
        return Chart("series", f"The series of one state, {at(self.b, self.lam)}", *axes, layers)

    def _decay(self, trial: DecayTrial) -> Chart:
        offsets, region = np.arange(1, len(trial.weights) + 1) - trial.energy, trial.region
        far = 1.05 * float(np.abs(offsets[trial.weights > SMALLEST_WEIGHT]).max())
        low, high = region.p1 - 0.5 - trial.energy, region.p2 + 0.5 - trial.energy
        layers = (
            *region_spans([low, high], [low - self.b, high + self.b]),
            Points(
                "state",
                offsets,
                trial.weights,
                size=0.5,
                role="eigenfunction",
                label="One eigenstate",
            ),
            Line("bound", offsets, trial.bound, "dashed", role="theory", label="Bound from $s(U)$"),
            Line(
                "stepwise bound",
                offsets,
                trial.stepwise_bound,
                role="theory",
                label="Bound with $s(U)$ renewed each step",
            ),
        )
        x = Axis(r"$E^0_k - E_\alpha$", limits=(-far, far))
        y = Axis(r"$|C_{\alpha k}|^2$", log=True, limits=(SMALLEST_WEIGHT, 10))
        return Chart("decay", f"One state and its bounds, {at(self.b, self.lam)}", x, y, layers)

    def claims(self, results: Results) -> Iterator[Claim]:
        trials: list[DecayTrial] = results[self.studies()[0]]
        errors = [t.series_error for t in trials if not math.isnan(t.series_error)]
        yield Claim(
            "The series converges to the exact tails: the largest relative error left once "
            "$s(U)^n = 10^{-4}$.",
            InWords(0, 0.01),
            max(errors, default=math.nan),
            where=f"Summed for {len(errors)} of {len(trials)} states; any others are too slow."
            if len(errors) < len(trials)
            else "",
        )
        excess = [np.nanmax(t.weights / np.maximum(t.bound, SMALLEST_WEIGHT)) for t in trials]
        yield Claim(
            "The tails fall at least as fast as the series implies: the largest $|C|^2$ over its "
            "bound.",
            InWords(1, APPROXIMATION, "at most"),
            max(excess),
        )
        drops = np.array([trial.decades_lost(self.b) for trial in trials]).T
        yield Claim(
            "The decay is exponential in the strict sense: decades lost in the fourth step beyond "
            "a shoulder, over those lost in the first.",
            InWords(1, LOOSE),
            *jackknifed(lambda d: d[3].mean() / d[0].mean(), drops),
        )
