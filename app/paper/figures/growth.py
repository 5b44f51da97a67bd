"""Figures on how ⟨N_p⟩ grows with λ, from weak coupling to λ = 10⁵."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wbrm_core import Fit, SweepResult
from wbrm_core.doors.derivations import BlockTheory
from wbrm_core.doors.models import Floats
from wbrm_core.doors.theory import (
    erfc_law,
    fit_slope_and_intercept,
    linear_law,
    log_law_with_intercept,
)

from ...drawing.chart import Axis, Chart, Line
from .. import published, studies
from ..claims import (
    APPROXIMATION,
    LOOSE,
    SAME_QUANTITY,
    Claim,
    InWords,
    Target,
    untestable,
    worst,
    worst_at,
)
from ..figure import Figure, real, whole
from ..studies import Results, Study
from .layers import LAM, MEAN_WIDTH, fitted, simulated, sweep_columns
from .strong import SAMPLES

WEAK_LAMS = tuple(tenths / 10 for tenths in range(1, 21))
_LINEAR_FROM, _LINEAR_TO = 9, 15
_LARGE_FROM = 100.0
_TOO_SHORT = r"A line in $\sqrt{\ln\lambda}$ needs two decades. Raise the largest λ to 10,000."


def _fit_claims(
    statement: str, sweep: SweepResult, fit: Fit, lam_max: float = math.inf
) -> list[Claim]:
    return worst(
        Claim(
            f"{statement}: simulated over fitted.",
            InWords(1, APPROXIMATION),
            point.np_mean / float(fit(point.lam)),
            point.np_err / float(fit(point.lam)),
            worst_at(point.lam),
        )
        for point in sweep.points
        if fit.lam_min <= point.lam <= min(fit.lam_max, lam_max)
    )


def _constant_claims(
    what: str, fit: Fit, names: list[str], theirs: tuple[float, ...]
) -> Iterator[Claim]:
    for name, key, value in zip(names, fit.parameters, theirs, strict=False):
        statement = f"The {what} has the published {name}."
        yield Claim(statement, Target(value, LOOSE), fit.parameters[key], fit.errors[key])


@dataclass(frozen=True, kw_only=True)
class Growth(Figure):
    name = "growth"
    title = "From weak to strong coupling"
    caption = (
        r"The mean NPT width, with $1 + C\sqrt{\pi/\beta}\,\mathrm{erfc}(\sqrt{\beta}/\lambda)$ "
        r"fitted up to $\lambda = 2$ and a straight line from 9 to 15. Fits are dashed outside "
        r"their range. $C$ and $\beta$ trade off against each other, so two fits can differ in "
        r"both and still draw nearly the same curve. All points share their random numbers."
    )
    cases = ({"b": 1}, {"b": 8, "realizations": 60})

    b: int = whole(1, 1, 50, "b")
    realizations: int = whole(400, 2, 5000, "Realizations")

    def studies(self) -> list[Study]:
        ranges = WEAK_LAMS, range(3, _LINEAR_TO + 1)
        return [studies.sweep(self.b, lams, self.realizations, self.seed) for lams in ranges]

    def charts(self, results: Results) -> list[Chart]:
        weak, strong = (results[study] for study in self.studies())
        columns = sweep_columns(weak, strong)
        near, far = np.arange(1, 111) / 50, np.arange(1, 161) / 10
        erfc = r"erfc fit: $C = %(c).3g$, $\beta = %(beta).3g$"
        line = fit_slope_and_intercept(linear_law, strong.samples, _LINEAR_FROM)
        theirs = published.weak(self.b)
        their_law = published.ERFC_LAW.get(self.b, (math.nan, math.nan))
        whole_range = (
            *fitted("erfc fit", weak.erfc_fit, far[far <= 4], "weak", erfc),
            *fitted(
                "linear fit", line, far, "strong", r"Line: $%(slope).2f\lambda %(intercept)+.1f$"
            ),
            published.points("N_p", published.widths(self.b, "np_mean"), "square", published.LABEL),
            simulated(*columns),
        )
        enlarged = (
            *fitted("erfc fit", weak.erfc_fit, near, "weak", erfc),
            published.curve("fit", near, erfc_law(near, *their_law)),
            published.points("N_p", theirs, "square", published.LABEL),
            simulated(*sweep_columns(weak)),
        )
        return [
            Chart(
                "growth",
                f"The whole range, $b = {self.b}$",
                Axis(LAM, limits=(0, 16)),
                Axis(MEAN_WIDTH, limits=(0, 1.1 * columns[1].max())),
                whole_range,
            ),
            Chart(
                "growth-weak",
                f"Weak coupling, enlarged, $b = {self.b}$",
                Axis(LAM, limits=(0, 2.2)),
                Axis(MEAN_WIDTH),
                enlarged,
            ),
        ]

    def claims(self, results: Results) -> Iterator[Claim]:
        weak, strong = (results[study] for study in self.studies())
        theirs = published.weak(self.b)
        yield from worst(
            Claim(
                r"$\langle N_p\rangle$ has the published values up to $\lambda = 2$.",
                Target(theirs[point.lam], SAME_QUANTITY, reading=published.WEAK_READING),
                point.np_mean,
                point.np_err,
                worst_at(point.lam),
            )
            for point in weak.points
            if point.lam in theirs
        )
        if fit := weak.erfc_fit:
            yield from _fit_claims(r"The erfc law fits up to $\lambda = 2$", weak, fit)
            constants = published.ERFC_LAW.get(self.b, ())
            yield from _constant_claims("erfc fit", fit, ["$C$", r"$\beta$"], constants)
        if fit := fit_slope_and_intercept(linear_law, strong.samples, _LINEAR_FROM):
            yield from _fit_claims(r"The growth is linear from $\lambda = 9$ to 15", strong, fit)
            constants = published.LINEAR_LAW.get(self.b, ())
            yield from _constant_claims("line", fit, ["slope", "intercept"], constants)


@dataclass(frozen=True, kw_only=True)
class VeryStrong(Figure):
    name = "very-strong"
    title = r"Very large $\lambda$"
    caption = (
        r"On these axes linear growth would be flat, and $C'\lambda\sqrt{\ln\lambda}$ a line "
        r"through the origin. The authors fit a line with an intercept, which their formula "
        r"lacks. The block theory, with $m = 5b$, is not fitted to these points at all. It lies "
        r"low because the largest block underestimates $s(U)$."
    )

    b: int = whole(1, 1, 4, "b")
    lam: float = real(1e5, 1e3, 1e5, "Largest λ")
    realizations: int = whole(60, 2, 1000, "Realizations")

    def studies(self) -> list[Study]:
        lams = [float(f"{lam:.3g}") for lam in np.geomspace(_LARGE_FROM, self.lam, 7)]
        return [
            studies.sweep(self.b, lams, self.realizations, self.seed),
            studies.radius_samples(self.b, 5 * self.b, SAMPLES, self.seed),
        ]

    def charts(self, results: Results) -> list[Chart]:
        sweep, samples = (results[study] for study in self.studies())
        lam, theory = np.geomspace(_LARGE_FROM, self.lam, 40), BlockTheory(samples, 5 * self.b)
        x, their_law = np.sqrt(np.log(lam)), published.LOG_LAW.get(self.b, (math.nan, math.nan))
        plain = sweep.log_fit
        shifted = fit_slope_and_intercept(log_law_with_intercept, sweep.samples, _LARGE_FROM)
        at, mean, error = sweep_columns(sweep)

        def curve(fit: Fit | None, label: str) -> tuple[Floats, str | None]:
            return (fit(lam) / lam, label % fit.parameters) if fit else (lam * np.nan, None)

        plain_y, plain_label = curve(plain, r"$%(c).2f\sqrt{\ln\lambda}$")
        shifted_y, shifted_label = curve(
            shifted, r"$%(slope).2f\sqrt{\ln\lambda} %(intercept)+.2f$"
        )
        blocks = [theory.mean_width(value) / value for value in lam]
        layers = (
            Line("without intercept", x, plain_y, "dashed", role="strong", label=plain_label),
            Line("with intercept", x, shifted_y, role="strong", label=shifted_label),
            Line(
                "block theory",
                x,
                blocks,
                "dashdot",
                role="theory",
                label=r"Block theory, $\sum P(n)$",
            ),
            published.curve("fit", x, log_law_with_intercept(lam, *their_law) / lam),
            simulated(np.sqrt(np.log(at)), mean / at, error / at),
        )
        title = rf"$b = {self.b}$, $\lambda$ from {_LARGE_FROM:.0f} to {self.lam:,.0f}"
        axes = Axis(r"$\sqrt{\ln\lambda}$"), Axis(r"$\langle N_p\rangle/\lambda$")
        return [Chart("very-strong", title, *axes, layers)]

    def claims(self, results: Results) -> Iterator[Claim]:
        sweep, samples = (results[study] for study in self.studies())
        too_short = "" if self.lam >= 1e4 else _TOO_SHORT
        if fit := sweep.log_fit:
            statement = r"$\langle N_p\rangle = C'\lambda\sqrt{\ln\lambda}$, with no intercept"
            yield from untestable(_fit_claims(statement, sweep, fit), too_short)
        if fit := fit_slope_and_intercept(log_law_with_intercept, sweep.samples, _LARGE_FROM):
            constants = published.LOG_LAW.get(self.b, ())
            claims = _constant_claims("line", fit, ["slope", "intercept"], constants)
            yield from untestable(claims, too_short)
        theory = BlockTheory(samples, 5 * self.b)
        yield from worst(
            Claim(
                r"$\langle N_p\rangle = n_c$: the simulation over the block theory.",
                InWords(1, APPROXIMATION),
                point.np_mean / n_c,
                point.np_err / n_c,
                worst_at(point.lam),
            )
            for point in sweep.points
            if (n_c := theory.midpoint(point.lam))
        )
