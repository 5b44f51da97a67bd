"""The figure on weak coupling: the distribution of X, and the ⟨N_p⟩ that it predicts."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wbrm_core import SweepResult
from wbrm_core.doors.derivations import XLaw, fit_x_law, tail_start, width_from_samples
from wbrm_core.doors.models import Floats
from wbrm_core.doors.results import jackknifed
from wbrm_core.doors.theory import erfc_law

from ...drawing.chart import Axis, Chart, Line, Rules
from .. import published, studies
from ..claims import APPROXIMATION, LOOSE, Claim, InWords, Target, worst, worst_at
from ..figure import Figure, whole
from ..studies import Results, Study
from .growth import WEAK_LAMS
from .layers import LAM, MEAN_WIDTH, fitted, histogram, simulated, sweep_columns

_DIRECT_FIT = r"Direct fit: $C = %(c).3g$, $\beta = %(beta).3g$"


@dataclass(frozen=True, kw_only=True)
class WeakCoupling(Figure):
    name = "weak"
    title = "The distribution of $X$"
    caption = (
        r"Keep only the $5b$ levels on each side of the narrowest window, and the lowest "
        r"coefficient $A = \lambda^2 X$ of their characteristic polynomial. Then $N_p$ exceeds 1 "
        r"where $X > 1/\lambda^2$. Fitting the tail of $p(X)$ with $CX^{-1/2}e^{-\beta X}$ "
        r"predicts $\langle N_p\rangle$ without any eigenstate; the curve is dashed where it "
        r"needs $X$ below the fitted tail. Fitting the same form straight to the simulation gives "
        r"other constants. The theory counts only $N_p = 1$ and 2. At larger $b$ it also misses "
        r"the higher coefficients, and the coupling across the window."
    )
    cases = ({"b": 1}, {"b": 8, "samples": 10_000, "realizations": 60})

    b: int = whole(1, 1, 15, "b")
    samples: int = whole(100_000, 2000, 1_000_000, "Samples of X")
    realizations: int = whole(400, 2, 5000, "Realizations")

    def studies(self) -> list[Study]:
        return [
            studies.x_samples(self.b, self.samples, self.seed),
            studies.sweep(self.b, WEAK_LAMS, self.realizations, self.seed),
        ]

    def charts(self, results: Results) -> list[Chart]:
        (x, exact), sweep = (results[study] for study in self.studies())
        law = fit_x_law(x, tail_start(x))
        return [self._density(x, law), self._prediction(law, exact, sweep)]

    def _density(self, x: Floats, law: XLaw) -> Chart:
        end = float(np.quantile(x, 1 - 10 / len(x)))
        tail = np.linspace(law.x_min, end, 100)
        theirs = XLaw(*published.X_LAW.get(self.b, (math.nan, math.nan)), x_min=1)
        label = rf"Fit: $C = {law.c:.3g}$, $\beta = {law.beta:.3g}$"
        layers = (
            Rules("start of the fit", [law.x_min], dash="dotted"),
            histogram("density", x, np.linspace(0, end, 46), role="theory", label="Monte Carlo"),
            Line("fit", tail, law(tail), role="weak", label=label),
            published.curve("fit", tail, theirs(tail)),
        )
        title = f"Distribution of $X$, $b = {self.b}$"
        return Chart("x-density", title, Axis("$X$"), Axis("$p(X)$", log=True), layers)

    def _prediction(self, law: XLaw, exact: Floats, sweep: SweepResult) -> Chart:
        lam, direct = np.linspace(0.1, 1.55, 146), sweep.erfc_fit
        predicted, in_tail = erfc_law(lam, law.c, law.beta), lam <= law.x_min**-0.5
        label = "Predicted from the fit of $p(X)$"
        layers = (
            Line("predicted", lam[in_tail], predicted[in_tail], role="weak", label=label),
            Line("predicted, extrapolated", lam, predicted, "dashed", 0.6, role="weak"),
            Line(
                "whole blocks",
                lam,
                width_from_samples(exact, lam),
                "dashdot",
                role="theory",
                label="Same blocks, nothing dropped",
            ),
            *fitted("direct fit", direct, lam, "npt", _DIRECT_FIT),
            simulated(*sweep_columns(sweep)),
        )
        axes = Axis(LAM, limits=(0.1, 1.55)), Axis(MEAN_WIDTH, limits=(0.92, 2.4))
        return Chart("x-prediction", f"The width that $X$ predicts, $b = {self.b}$", *axes, layers)

    def claims(self, results: Results) -> Iterator[Claim]:
        samples, sweep = (results[study] for study in self.studies())
        x_min = tail_start(samples[0])
        far = float(np.quantile(samples[0], 0.99))

        def measures(samples: Floats) -> Floats:
            x, exact = samples
            law = fit_x_law(x, x_min)
            fitted_beyond = float(erfc_law(far**-0.5, law.c, law.beta)) - 1
            kept = np.mean(exact > x_min)
            dropped = np.mean(x > x_min) / kept if kept else math.nan
            return np.array([law.c, law.beta, fitted_beyond / np.mean(x > far), dropped])

        values, errors = jackknifed(measures, samples)
        c, beta, tail, dropped = zip(values, errors, strict=True)
        if theirs := published.X_LAW.get(self.b):
            yield Claim("The fit of $p(X)$ gives the published $C$.", Target(theirs[0], LOOSE), *c)
            yield Claim(r"It gives the published $\beta$.", Target(theirs[1], LOOSE), *beta)
        yield Claim(
            r"$CX^{-1/2}e^{-\beta X}$ fits the tail: its weight beyond the 99th percentile, over "
            "the true weight.",
            InWords(1, LOOSE),
            *tail,
        )
        yield Claim(
            "$B$ may be dropped: the chance that a block diverges without it, over that with it, "
            rf"at $\lambda = {x_min**-0.5:.2g}$.",
            InWords(1, LOOSE),
            *dropped,
        )
        yield from worst(
            Claim(
                r"$X$ predicts $\langle N_p\rangle$ for $\lambda \leq 1$: simulated over "
                r"$1 + P(X > 1/\lambda^2)$.",
                InWords(1, APPROXIMATION),
                point.np_mean / predicted,
                point.np_err / predicted,
                worst_at(point.lam),
            )
            for point in sweep.points
            if point.lam <= 1 and (predicted := float(width_from_samples(samples[0], point.lam)))
        )
        if direct := sweep.erfc_fit:
            yield Claim(
                r"One $\beta$ serves both fits: that of $\langle N_p\rangle$ over that of $p(X)$.",
                InWords(1, LOOSE),
                direct.parameters["beta"] / beta[0],
                math.hypot(direct.errors["beta"], beta[1]) / beta[0],
            )
