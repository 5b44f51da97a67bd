"""Figures on the paper's main relation, w_L ≈ N_p + 2ηb, along λ."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from wbrm_core import Result

from ...drawing.chart import Axis, Chart, Layer, Line, Marker, Points, Role, Rules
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
from ..figure import FEW_REALIZATIONS, Figure, real, whole
from ..studies import Results, Study
from .layers import LAM, MEAN_WIDTH

#: The main relation is put to the test from this λ on.
RELATION_FROM = 3
_POINTS = 15
_SPIKE = " The spike makes this depend on the estimator."


@dataclass(frozen=True)
class _Width:
    """One of a `Result`'s widths."""

    name: str
    error_name: str
    symbol: str
    role: Role
    marker: Marker
    size: float = 1.0

    def of(self, result: Result) -> tuple[float, float]:
        return getattr(result, self.name), getattr(result, self.error_name)

    def points(self, results: list[Result]) -> Points:
        lam = [result.model.lam for result in results]
        value, error = np.reshape([self.of(result) for result in results], (-1, 2)).T
        style: dict[str, Any] = {"size": self.size, "role": self.role, "label": self.symbol}
        return Points(self.name, lam, value, error, self.marker, **style)


_NP = _Width("np_mean", "np_err", MEAN_WIDTH, "npt", "square")
_W_L = _Width("w_l", "w_l_err", "$w_L$", "ldos", "triangle")
_W_F = _Width("w_f", "w_f_err", "$w_F$", "eigenfunction", "circle", size=1.4)  # behind w_L
_L = _Width("loc_length", "loc_length_err", "$L$", "localization", "diamond")
_ETA = _Width("eta", "eta_err", "Simulation", "shoulder", "circle")


def over_prediction(result: Result) -> tuple[float, float]:
    """w_L/(N_p + 2b), and its error."""
    predicted = result.predicted_width()
    return result.w_l / predicted, 2 * result.model.b * result.eta_err / predicted


@dataclass(frozen=True, kw_only=True)
class AlongLambda(Figure):
    fills_in = True

    b: int = whole(8, 1, 100, "b")
    lam: float = real(15.0, 1.5, 60, "Largest λ")
    realizations: int = whole(24, 2, 500, "Realizations")

    def studies(self) -> list[Study]:
        lams = (round(self.lam * point / _POINTS, 6) for point in range(1, _POINTS + 1))
        models = (studies.with_bulk(self.b, lam) for lam in lams)
        return [studies.ensemble(model, self.realizations, self.seed) for model in models]

    def _so_far(self, results: Results) -> list[Result]:
        found = (results[study] for study in self.studies() if study in results)
        return [result for result in found if result.realizations]

    def _published(self, quantity: _Width) -> dict[float, float]:
        theirs = published.widths(self.b, quantity.name)
        return {lam: value for lam, value in theirs.items() if lam <= self.lam}

    @property
    def _why_not_strong(self) -> str:
        """Strong coupling needs a shell that is several times as wide as the band."""
        needed = max(10, math.ceil(2 * math.sqrt(self.b)))
        return "" if self.lam >= needed else rf"Strong coupling needs $\lambda \geq {needed}$."

    @property
    def _axis(self) -> Axis:
        return Axis(LAM, limits=(0, 1.05 * self.lam))


@dataclass(frozen=True, kw_only=True)
class Widths(AlongLambda):
    name = "widths"
    title = "$N_p$, $w_L$, $w_F$ and $L$"
    caption = (
        r"Both half-widths follow the NPT width from above, while the localization length $L$ "
        r"falls far behind: each state fills only part of the energy shell. In the bulk $\Pi$ and "
        r"$\rho_L$ are one function, so our $w_F$ and $w_L$ coincide, unlike the authors'. For "
        r"$b \leq 3$ the LDOS has a narrow spike on a broad body. We give the body's width, which "
        r"depends on how its height is judged, and the authors do not say how they did. Their $L$ "
        r"at $b = 50$ flattens beyond $\lambda = 7$, as it would in too small a matrix."
    )
    cases = (
        {"b": 1, "realizations": FEW_REALIZATIONS},
        {"b": 8},
        {"b": 50, "realizations": FEW_REALIZATIONS},
    )

    def charts(self, results: Results) -> list[Chart]:
        found = self._so_far(results)
        lam, predicted = [r.model.lam for r in found], [r.predicted_width() for r in found]
        layers: list[Layer] = [
            Line("N_p + 2b", lam, predicted, role="shoulder", label="$N_p + 2b$")
        ]
        quantities = _NP, _W_F, _W_L, _L
        layers += [quantity.points(found) for quantity in quantities]
        for quantity in quantities:
            label = f"Hollow: {published.LABEL}" if quantity is _L else None
            theirs = self._published(quantity)
            layers.append(published.points(quantity.name, theirs, quantity.marker, label))
        title = f"Four widths, $b = {self.b}$"
        return [Chart("widths", title, self._axis, Axis("Width in level spacings"), tuple(layers))]

    def claims(self, results: Results) -> Iterator[Claim]:
        found = self._so_far(results)
        if self.b in published.WIDTH_READING:
            yield from self._as_published(found, _NP, SAME_QUANTITY, 1, 15)
            yield from self._as_published(
                found, _L, SAME_QUANTITY, 1, published.LOCALIZATION_UP_TO[self.b]
            )
            # At λ = 1 the published half-widths are limited by their resolution.
            yield from self._as_published(found, _W_L, APPROXIMATION, 2, 15)
            yield from self._as_published(found, _W_F, APPROXIMATION, 2, 15)
        statement = rf"$w_L \approx N_p + 2b$ from $\lambda = {RELATION_FROM}$ up: their ratio."
        yield from worst(
            Claim(statement, InWords(1, LOOSE), *over_prediction(each), worst_at(each.model.lam))
            for each in found
            if each.model.lam >= RELATION_FROM
        ) or [Claim.out_of_reach(statement, InWords(1, LOOSE), "Raise the largest λ.")]
        last, at_last = found[-1], rf"$\lambda = {self.lam:g}$."
        ratio = last.w_l / last.loc_length
        at_strong_coupling = (
            Claim(
                rf"$w_L \approx N_p + 2b$ at strong coupling: their ratio at {at_last}",
                InWords(1, LOOSE),
                *over_prediction(last),
            ),
            Claim(
                rf"States localize in the energy shell: $w_L/L$ at {at_last}",
                InWords(3, LOOSE, "at least"),
                ratio,
                ratio * math.hypot(last.w_l_err / last.w_l, last.loc_length_err / last.loc_length),
            ),
        )
        yield from untestable(at_strong_coupling, self._why_not_strong)

    def _as_published(
        self, found: list[Result], width: _Width, share: float, lowest: float, highest: float
    ) -> list[Claim]:
        """At those of our couplings from `lowest` to `highest` that the authors have too."""
        theirs = published.widths(self.b, width.name)
        ours = {r.model.lam: r for r in found if lowest <= r.model.lam <= highest}
        reading, statement = published.WIDTH_READING[self.b], f"{width.symbol} has the published"
        if not (lams := sorted(theirs.keys() & ours.keys())):
            reason = "No point lies at one of the authors' couplings. Set the largest λ to 15."
            target = Target(theirs[lowest], share, reading=reading)
            return [
                Claim.out_of_reach(rf"{statement} value at $\lambda = {lowest}$.", target, reason)
            ]
        span = rf"values from $\lambda = {lams[0]:g}$ to {lams[-1]:g}."
        remark = _SPIKE if width in (_W_L, _W_F) and self.b <= 3 else ""
        return worst(
            Claim(
                f"{statement} {span if len(lams) > 1 else 'value.'}",
                Target(theirs[lam], share, reading=reading),
                *width.of(ours[lam]),
                worst_at(lam) + remark,
            )
            for lam in lams
        )


@dataclass(frozen=True, kw_only=True)
class Eta(AlongLambda):
    name = "eta"
    title = r"$\eta$ against $\lambda$"
    caption = (
        r"The measured $\eta = (w_L - \langle N_p\rangle)/2b$ says how far into the shoulders the "
        r"half-width reaches. It is small at weak coupling, where the LDOS is a narrow "
        r"Lorentzian, and falls again at strong coupling, where $N_p$ outgrows the semicircle. "
        r"The authors' points here are formed from their $w_L$ and $N_p$."
    )

    def charts(self, results: Results) -> list[Chart]:
        np_mean, w_l = self._published(_NP), self._published(_W_L)
        theirs = {lam: (w_l[lam] - np_mean[lam]) / (2 * self.b) for lam in w_l}
        layers = (
            Rules("zero and one", [0, 1], vertical=False, dash="dotted"),
            published.points("eta", theirs, "circle", published.LABEL),
            _ETA.points(self._so_far(results)),
        )
        title = rf"The share of the shoulders, $b = {self.b}$"
        return [Chart("eta", title, self._axis, Axis(r"$\eta$"), layers)]

    def claims(self, results: Results) -> Iterator[Claim]:
        found = self._so_far(results)
        # The highest of many noisy points would be biased upward, so average three neighbours.
        # They share their random numbers, so their errors do not shrink.
        etas = sliding_window_view([_ETA.of(result) for result in found], 3, axis=0).mean(axis=-1)
        top = int(etas[:, 0].argmax())
        where = rf"around $\lambda = {found[top + 1].model.lam:.3g}$."
        peak, error = etas[top]
        statement = rf"$\eta \approx 1$ at medium coupling: its peak, {where}"
        of_peak = [Claim(statement, InWords(1, LOOSE), peak, error)]
        if self.b in published.ETA_PEAK:
            target = Target(published.ETA_PEAK[self.b], LOOSE)
            of_peak.append(Claim("The peak has the published height.", target, peak, error))
        misses_peak = {
            0: "The points lie too far apart to trace the peak. Lower the largest λ.",
            len(etas) - 1: r"$\eta$ is still rising at the last point. Raise the largest λ.",
        }.get(top, "")
        yield from untestable(of_peak, misses_peak)
        # Coupling is weak while the golden rule's width 2πλ² fits into the band.
        weakest = min(1, math.sqrt(self.b / (2 * math.pi)))
        no_point = rf"No point has $\lambda \leq {weakest:.2g}$. Lower the largest λ."
        not_weak = "" if found[0].model.lam <= weakest else no_point
        not_strong = self._why_not_strong or (misses_peak if top else "")
        for regime, result, reason in (
            ("weak", found[0], not_weak),
            ("strong", found[-1], not_strong),
        ):
            yield Claim(
                rf"$\eta$ is small at {regime} coupling: at $\lambda = {result.model.lam:.3g}$.",
                InWords(0.5, LOOSE, "at most"),
                *_ETA.of(result),
                untestable=reason,
            )
