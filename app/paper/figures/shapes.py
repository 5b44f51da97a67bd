"""Figures on averaged shapes: the eigenfunction and the LDOS."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from wbrm_core import Model, Result
from wbrm_core.doors.theory import wigner_curve, wigner_distance

from ...drawing.chart import Band, Chart
from ...plots.eigenfunction import eigenfunction_chart
from ...plots.ldos import ldos_chart
from .. import published, studies
from ..claims import APPROXIMATION, LOOSE, Claim, InWords, OurTest, Target, worst
from ..figure import Figure, real, whole
from ..studies import Results, Study
from .layers import at

#: A narrower NPT region has no inside that a state could fill.
_FEWEST_LEVELS = 3
_TOO_NARROW = f"The region spans fewer than {_FEWEST_LEVELS} levels. Raise λ."
_TOO_SHORT = r"The matrix ends before the tail does. Make N at least $3|\varepsilon|$."


@dataclass(frozen=True, kw_only=True)
class Eigenfunction(Figure):
    name = "eigenfunction"
    title = "The averaged eigenfunction"
    caption = (
        r"$\Pi(\varepsilon)$ is the weight that an eigenstate has, on average, on the level a "
        r"distance $\varepsilon$ from its energy. The shaded NPT region is $\langle N_p\rangle$ "
        r"wide, and each shoulder $b$. On a linear scale the half-width $w_F$ ends on the "
        r"shoulders. On a logarithmic scale the tails bend downward: they fall faster than any "
        r"one exponential."
    )

    b: int = whole(8, 1, 100, "b")
    lam: float = real(5.0, 0.1, 50, "λ")
    n: int = whole(500, 120, 5000, "N")
    realizations: int = whole(100, 2, 2000, "Realizations")

    def studies(self) -> list[Study]:
        return [studies.ensemble(Model(self.b, self.lam, self.n), self.realizations, self.seed)]

    def why_untestable(self) -> str:
        model = Model(self.b, self.lam, self.n)
        if model.has_bulk:
            return super().why_untestable()
        return f"This matrix is too small for the energy shell. Raise N to {model.needed_n}."

    def warnings(self, results: Results) -> tuple[str, ...]:
        return results[self.studies()[0]].warnings

    def charts(self, results: Results) -> list[Chart]:
        result: Result = results[self.studies()[0]]
        theirs = published.LOG_EIGENFUNCTION.get((self.b, self.lam), {})
        mirrored = {float(side * x): 10.0**y for x, y in theirs.items() for side in (-1, 1)}
        pi = result.eigenfunction
        low, high = pi.density - pi.error, pi.density + pi.error
        added = (
            Band("error", pi.epsilon, low, high, role="eigenfunction"),
            published.points("eigenfunction", mirrored, "circle", published.LABEL),
        )
        return [
            replace(
                chart := eigenfunction_chart(result, scale),
                name=f"eigenfunction-{scale}",
                title=f"{word} scale, {at(self.b, self.lam)}",
                layers=(*chart.layers, *added),
                conditions="",
            )
            for scale, word in (("linear", "Linear"), ("log", "Logarithmic"))
        ]

    def claims(self, results: Results) -> Iterator[Claim]:
        result: Result = results[self.studies()[0]]
        pi, body = result.eigenfunction, result.predicted_width()
        yield Claim(
            r"An eigenfunction is no wider than its NPT region and shoulders: $w_F/(N_p + 2b)$.",
            InWords(1, APPROXIMATION, "at most"),
            result.w_f / body,
            math.hypot(result.w_f_err, result.np_err) / body,
        )

        def height(epsilon: float) -> tuple[float, float]:
            """log₁₀Π, averaged over both signs of ε, and its error. NaN where no weight fell."""
            sides, positive = [-epsilon, epsilon], np.where(pi.density > 0, pi.density, np.nan)
            logs = np.interp(sides, pi.epsilon, np.log10(positive), np.nan, np.nan)
            errors = np.interp(sides, pi.epsilon, pi.error / positive) / math.log(10)
            return float(logs.mean()), float(errors.mean())

        (rim, rim_error), (centre, centre_error) = height(result.np_mean / 2), height(0)
        ratio = 10 ** (rim - centre)
        yield Claim(
            r"It nearly fills the NPT region: $\Pi$ at the region's edge over $\Pi(0)$.",
            InWords(0.5, LOOSE, "at least"),
            ratio,
            ratio * math.log(10) * math.hypot(rim_error, centre_error),
            untestable="" if result.np_mean >= _FEWEST_LEVELS else _TOO_NARROW,
        )
        yield from worst(
            Claim(
                r"$\log_{10}\Pi$ has the published values over 20 decades.",
                Target(theirs, APPROXIMATION),
                *height(epsilon),
                where=rf"Worst at $|\varepsilon| = {epsilon}$.",
                untestable="" if self.n >= 3 * epsilon else _TOO_SHORT,
            )
            for epsilon, theirs in published.LOG_EIGENFUNCTION.get((self.b, self.lam), {}).items()
        )


@dataclass(frozen=True, kw_only=True)
class WignerEquation(Figure):
    name = "wigner"
    title = "Wigner's equation for the LDOS"
    caption = (
        r"Not in the paper: a prediction of the whole LDOS with nothing fitted, from "
        r"$g(z) = 1/(z - \lambda^2\sum_d g(z - d))$. It becomes the Breit–Wigner curve where "
        r"$1 \ll 2\pi\lambda^2 \ll b$, and the semicircle where $\lambda^2 \gg b \gg 1$. It leaves "
        r"out crossed diagrams, which matter at small $b$: try $b = 1$."
    )
    cases = ({"b": 8, "lam": 5}, {"b": 8, "lam": 1}, {"b": 50, "lam": 1})

    b: int = whole(8, 1, 100, "b")
    lam: float = real(5.0, 0.5, 50, "λ")
    realizations: int = whole(16, 2, 1000, "Realizations")

    def studies(self) -> list[Study]:
        return [studies.ensemble(studies.with_bulk(self.b, self.lam), self.realizations, self.seed)]

    def charts(self, results: Results) -> list[Chart]:
        result: Result = results[self.studies()[0]]
        wigner = wigner_curve(self.b, self.lam)
        chart = ldos_chart(result, wigner=wigner, breit_wigner=True, semicircle=True)
        return [replace(chart, name="wigner", title=f"LDOS, {at(self.b, self.lam)}", conditions="")]

    def claims(self, results: Results) -> Iterator[Claim]:
        ldos = results[self.studies()[0]].ldos
        yield Claim(
            "Wigner's equation gives the LDOS: the $L^1$ distance, noise included.",
            OurTest(0, 0.06),
            *wigner_distance(self.b, self.lam, ldos),
        )
