"""Figures on the paper's main relation, w_L ≈ N_p + 2ηb, along λ."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from wbrm_core.runs.result import Result

from ..drawing.chart import Axis, Chart, Layer, Line, Marker, Points, Role, Rules
from . import published, studies
from .claims import APPROXIMATION, LOOSE, SAME_QUANTITY, Claim, InWords, Target, worst, worst_at
from .figure import Figure, real, whole
from .layers import LAM, MEAN_WIDTH
from .studies import Results, Study

#: Used wherever a figure is dear, so that those figures share their ensembles.
FEW_REALIZATIONS = 8
#: The main relation is put to the test from this λ on.
RELATION_FROM = 3
_POINTS = 15
#: What the paper says of strong coupling is put to the test only from this λ on.
_STRONG_FROM = 10
_SPIKE = " The spike makes this depend on the estimator."


@dataclass(frozen=True)
class Quantity:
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


_NP = Quantity("np_mean", "np_err", MEAN_WIDTH, "npt", "square")
_W_L = Quantity("w_l", "w_l_err", "$w_L$", "ldos", "triangle")
_W_F = Quantity("w_f", "w_f_err", "$w_F$", "eigenfunction", "circle", size=1.4)  # behind w_L
_L = Quantity("loc_length", "loc_length_err", "$L$", "localization", "diamond")
_ETA = Quantity("eta", "eta_err", "Simulation", "shoulder", "circle")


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

    def _published(self, quantity: Quantity) -> dict[float, float]:
        theirs = published.widths(self.b, quantity.name)
        return {lam: value for lam, value in theirs.items() if lam <= self.lam}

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
        for quantity, share, lowest, highest in (
            (_NP, SAME_QUANTITY, 1, 15),
            (_L, SAME_QUANTITY, 1, published.LOCALIZATION_UP_TO.get(self.b, 0)),
            # At λ = 1 the published half-widths are limited by their resolution.
            (_W_L, APPROXIMATION, 2, 15),
            (_W_F, APPROXIMATION, 2, 15),
        ):
            theirs = self._published(quantity)
            yield from worst(
                Claim(
                    rf"{quantity.symbol} has the published values from $\lambda = {lowest}$ to "
                    f"{highest}.",
                    Target(theirs[lam], share, reading=published.WIDTH_READING[self.b]),
                    *quantity.of(result),
                    worst_at(lam) + _SPIKE * (quantity in (_W_L, _W_F) and self.b <= 3),
                )
                for result in found
                if (lam := result.model.lam) in theirs and lowest <= lam <= highest
            )
        yield from worst(
            Claim(
                rf"$w_L \approx N_p + 2b$ from $\lambda = {RELATION_FROM}$ up: their ratio.",
                InWords(1, LOOSE),
                *over_prediction(result),
                worst_at(result.model.lam),
            )
            for result in found
            if result.model.lam >= RELATION_FROM
        )
        if self.lam < _STRONG_FROM:
            return
        last = found[-1]
        yield Claim(
            rf"$w_L \approx N_p + 2b$ at $\lambda = {self.lam:g}$: their ratio.",
            InWords(1, LOOSE),
            *over_prediction(last),
        )
        ratio = last.w_l / last.loc_length
        yield Claim(
            rf"States localize in the energy shell: $w_L/L$ at $\lambda = {self.lam:g}$.",
            InWords(3, LOOSE, "at least"),
            ratio,
            ratio * math.hypot(last.w_l_err / last.w_l, last.loc_length_err / last.loc_length),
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
        where = rf"around $\lambda = {found[top + 1].model.lam:g}$."
        peak, error = etas[top]
        statement = rf"$\eta \approx 1$ at medium coupling: its peak, {where}"
        yield Claim(statement, InWords(1, LOOSE), peak, error)
        if self.b in published.ETA_PEAK:
            target = Target(published.ETA_PEAK[self.b], LOOSE)
            yield Claim("The peak has the published height.", target, peak, error)
        ends = {"weak": found[0]} if found[0].model.lam <= 1 else {}
        ends |= {"strong": found[-1]} if self.lam >= _STRONG_FROM else {}
        for regime, result in ends.items():
            yield Claim(
                rf"$\eta$ is small at {regime} coupling: at $\lambda = {result.model.lam:g}$.",
                InWords(0.5, LOOSE, "at most"),
                *_ETA.of(result),
            )
