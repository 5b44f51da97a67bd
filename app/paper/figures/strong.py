"""Figures on the block theory: the distribution h(t), and the ladders P(n) that follow from it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wbrm_core.doors.derivations import BlockTheory, fit_gaussian_tail
from wbrm_core.doors.models import Floats
from wbrm_core.doors.results import jackknifed

from ...drawing.chart import Axis, Chart, Dash, Layer, Line, Rules
from .. import published, studies
from ..claims import APPROXIMATION, LOOSE, SAME_QUANTITY, Claim, InWords, Target, untestable, worst
from ..figure import real, whole
from ..studies import Results, Study
from .layers import histogram, power_of_ten
from .truncation import BlockFigure

SAMPLES = 200_000


@dataclass(frozen=True, kw_only=True)
class SampledBlocks(BlockFigure):
    cases = ({"b": 1, "m": 5}, {"b": 8, "m": 40, "samples": 40_000})

    samples: int = whole(SAMPLES, 2000, 2_000_000, "Samples")

    def studies(self) -> list[Study]:
        return [studies.radius_samples(self.b, self.m, self.samples, self.seed)]


@dataclass(frozen=True, kw_only=True)
class RadiusDensity(SampledBlocks):
    name = "h"
    title = "The distribution $h(t)$"
    caption = (
        r"$h(t)$ is the density of the spectral radius of an $m \times m$ band matrix with unit "
        r"Gaussian elements and an empty diagonal. Its tail is fitted by $\exp[-a(t - t_0)^2]$ on "
        r"the top 5% of the samples, and the fit carries $H(t)$ beyond their reach. This Gaussian "
        r"tail is where $\sqrt{\ln\lambda}$ comes from. The paper gives no $m$ for $b = 8$; we "
        r"take $5b$."
    )

    def charts(self, results: Results) -> list[Chart]:
        t: Floats = results[self.studies()[0]]
        tail, end = fit_gaussian_tail(t), float(np.quantile(t, 1 - 3 / len(t)))
        far = np.linspace(tail.start, end, 60)
        label = f"Gaussian tail: $a = {tail.a:.2f}$, $t_0 = {tail.centre:.2f}$"
        mean = published.RADIUS_MOMENTS.get((self.b, self.m), ())[:1]
        layers = (
            Rules("published mean", mean, dash="dotted", role="published", label=_THEIR_MEAN),
            histogram("h", t, np.linspace(t.min(), end, 51), role="theory", label="Monte Carlo"),
            Line("tail", far, np.exp(tail.log_density(far)), role="strong", label=label),
        )
        return [
            Chart(
                f"h-{scale.lower()}",
                f"{scale} scale, $b = {self.b}$, $m = {self.m}$",
                Axis("$t$"),
                Axis("$h(t)$", log=scale != "Linear"),
                layers,
            )
            for scale in ("Linear", "Logarithmic")
        ]

    def claims(self, results: Results) -> Iterator[Claim]:
        samples: Floats = results[self.studies()[0]]
        far = np.quantile(samples, 0.995)
        if theirs := published.RADIUS_MOMENTS.get((self.b, self.m)):
            mean, spread = (Target(value, SAME_QUANTITY) for value in theirs)
            yield Claim("$h(t)$ has the published mean.", mean, *jackknifed(np.mean, samples))
            yield Claim("It has the published spread.", spread, *jackknifed(np.std, samples))
        yield Claim(
            "The tail of $h(t)$ is Gaussian: the fit's weight beyond the 99.5th percentile, over "
            "the true weight.",
            InWords(1, LOOSE),
            *jackknifed(lambda t: fit_gaussian_tail(t).beyond(far) / np.mean(t > far), samples),
        )
        yield Claim(
            "The tail is $e^{-t^2}$, as Appendix A prints it: the fitted $a$.",
            InWords(1, LOOSE),
            *jackknifed(lambda t: fit_gaussian_tail(t).a, samples),
        )


_THEIR_MEAN = f"{published.LABEL}, mean"


@dataclass(frozen=True, kw_only=True)
class Ladders(SampledBlocks):
    name = "ladders"
    title = "The ladders $P(n)$"
    caption = (
        r"$P(n)$ is the chance, in the block theory, that a window of width $n$ is still too "
        r"narrow. It is drawn for the chosen $\lambda$, and for 100 and 10,000 times that. The "
        r"step sharpens and creeps outward as $\sqrt{\ln\lambda}$. Once it is sharp, "
        r"$\langle N_p\rangle = \sum_n P(n)$ is close to the midpoint $n_c$."
    )

    lam: float = real(100.0, 30, 1e6, "Smallest λ")

    @property
    def _lams(self) -> tuple[float, ...]:
        return self.lam, 1e2 * self.lam, 1e4 * self.lam

    def charts(self, results: Results) -> list[Chart]:
        theory = BlockTheory(results[self.studies()[0]], self.m)
        midpoints = [theory.midpoint(lam) / (2 * lam) for lam in self._lams]
        x = np.linspace(max(midpoints[0] - 1.5, 0), midpoints[-1] + 1.3, 400)
        dashes: tuple[Dash, ...] = ("solid", "dashed", "dashdot")
        layers: list[Layer] = [Rules("one half", [0.5], vertical=False, dash="dotted")]
        for rung, (lam, dash) in enumerate(zip(self._lams, dashes, strict=True)):
            label = rf"$\lambda = {power_of_ten(lam)}$: $n_c/2\lambda = {midpoints[rung]:.2f}$"
            p = theory.p_wider(2 * lam * x, lam)
            layers.append(Line(f"ladder {rung + 1}", x, p, dash, role="strong", label=label))
        halves = dict.fromkeys(self._published().values(), 0.5)
        layers.append(published.points("midpoints", halves, "circle", published.LABEL))
        title = f"Block theory, $b = {self.b}$, $m = {self.m}$"
        return [Chart("ladders", title, Axis(r"$n/2\lambda$"), Axis("$P(n)$"), tuple(layers))]

    def _published(self) -> dict[float, float]:
        theirs = published.MIDPOINTS.get((self.b, self.m), {})
        return {lam: theirs[lam] for lam in self._lams if lam in theirs}

    def claims(self, results: Results) -> Iterator[Claim]:
        def measures(samples: Floats) -> list[list[float]]:
            theory = BlockTheory(samples, self.m)
            return [
                [n_c / (2 * lam), theory.mean_width(lam) / n_c if n_c else math.nan]
                for lam in self._lams
                for n_c in [theory.midpoint(lam)]
            ]

        values, errors = jackknifed(measures, results[self.studies()[0]])
        theirs, sums = self._published(), []
        for lam, (midpoint, ratio), error in zip(self._lams, values, errors, strict=True):
            where = rf"at $\lambda = {power_of_ten(lam)}$."
            if lam in theirs:
                target = Target(theirs[lam], APPROXIMATION)
                yield Claim(rf"The midpoint $n_c/2\lambda$ {where}", target, midpoint, error[0])
            statement = r"$P(n)$ is a sharp step: $\sum_n P(n)$ over $n_c$."
            claim = Claim(statement, InWords(1, APPROXIMATION), ratio, error[1], f"Worst {where}")
            sums += untestable([claim], self.why_not_blocks(lam))
        yield from worst(sums)
