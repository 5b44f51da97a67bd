"""Figures that the paper lacks: w_L ≈ N_p + 2ηb in other ensembles, and in physical models."""

import math
from collections.abc import Container, Iterator
from dataclasses import dataclass, replace
from itertools import count, takewhile
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wbrm_core import Averages, FamilyPoint, FamilySweep, Result
from wbrm_core.doors.jobs import even_lams
from wbrm_core.doors.models import MODELS, PAPER, BuiltIn, Variant

from ...drawing.chart import Axis, Band, Chart
from ...plots.parts import rounded_up
from .. import studies
from ..claims import LOOSE, Claim, OurTest, untestable, worst, worst_at
from ..figure import FEW_REALIZATIONS, Figure, real, whole
from ..studies import Results, Study
from .layers import joined_points
from .widths import RELATION_FROM, over_prediction

_RATIO = "$w_L/(N_p + 2b)$"
_TOO_WIDE = "The band is too wide for the relation: $N_p + 2b$ exceeds $N$."
#: Below it, the central half holds too few states to trace an LDOS.
_SMALLEST_N = 60
_TOO_SMALL = "This matrix has too few states for a width. Raise the largest N."
_VARIANTS = {
    "Unitary": Variant(symmetry="unitary"),
    "Decay 1": Variant(decay=1),
    "Fill 0.5": Variant(fill=0.5),
    "Poisson levels": Variant(levels="poisson"),
    "The paper's": PAPER,
}
#: How each model is made larger.
_SIZES = {
    "lipkin": lambda step: {"particles": 2 * step},
    "dicke": lambda step: {"atoms": step, "photons": 6 * step},
    "xxz": lambda step: {"sites": 2 * step},
    "bose-hubbard": lambda step: {"bosons": step},
}


def _ratio_chart(name: str, title: str, x: Axis, rows_by_label: dict[str, Any]) -> Chart:
    ratios = [row[1] for rows in rows_by_label.values() for row in rows]
    y = Axis(_RATIO, limits=(0, rounded_up(1.05 * np.nanmax([1 + LOOSE, *ratios]))))
    low, high, label = [1 - LOOSE] * 2, [1 + LOOSE] * 2, f"Within {LOOSE:.0%}"
    within = Band("tolerance", x.limits or (), low, high, role="shoulder", label=label)
    return Chart(name, title, x, y, (within, *joined_points(rows_by_label)))


def _judged(
    subject: str,
    ratios: list[tuple[float, float, float]],
    first_lam: float,
    decimals: int,
    too_wide: Container[float] = (),
) -> list[Claim]:
    """At the worst point from `first_lam` up, and at the last. A ratio is λ, value and error.

    At the couplings `too_wide`, the window and its shoulders do not fit into the matrix.
    """
    statement = rf"{subject}: {_RATIO} from $\lambda = {first_lam:g}$ up."
    claims = [
        Claim(
            statement,
            OurTest(1, LOOSE),
            ratio,
            error,
            worst_at(lam),
            most_digits=decimals + 1 if ratio >= 1 else decimals,
            untestable=_TOO_WIDE if lam in too_wide else "",
        )
        for lam, ratio, error in ratios
        if lam >= first_lam
    ]
    if len(claims) == 1:
        return claims
    at_last = rf"{subject}: the same at $\lambda = {ratios[-1][0]:g}$."
    return [*worst(claims), replace(claims[-1], statement=at_last, where="")]


@dataclass(frozen=True, kw_only=True)
class OtherEnsembles(Figure):
    name = "ensembles"
    title = "Other ensembles"
    caption = (
        r"Not in the paper: its ensemble with one thing changed. $V$ is complex, or its variance "
        r"falls as one over the distance, or half of it is missing, or the levels are spaced at "
        r"random. Each is taken at the coupling that gives it the energy shell of the paper's "
        r"ensemble at $\lambda$. Each is judged as the paper's is: with $\eta = 1$, in levels, at "
        rf"its worst point from $\lambda = {RELATION_FROM}$ up, and again at the last point."
    )
    fills_in = True

    b: int = whole(8, 1, 50, "b")
    lam: float = real(15.0, RELATION_FROM, 50, "Largest λ")
    realizations: int = whole(FEW_REALIZATIONS, 2, 200, "Realizations")

    @property
    def _lams(self) -> list[float]:
        return [*(lam for lam in (1, 2, 3, 5, 7, 10, 15, 20, 30) if lam < self.lam), self.lam]

    def _study(self, variant: Variant, lam: float) -> Study:
        own_lam = lam * math.sqrt(self.b / variant.effective_band(self.b))
        model = studies.with_bulk(self.b, own_lam, variant)
        return studies.ensemble(model, self.realizations, self.seed)

    def studies(self) -> list[Study]:
        variants = reversed(_VARIANTS.values())  # unitary last: its kernels may need compiling
        return [self._study(variant, lam) for variant in variants for lam in self._lams]

    def _so_far(self, results: Results) -> dict[str, dict[float, Result]]:
        return {
            label: {
                lam: result
                for lam in self._lams
                if (result := results.get(self._study(variant, lam))) and result.realizations
            }
            for label, variant in _VARIANTS.items()
        }

    def _ratios(self, results: Results) -> dict[str, list[tuple[float, float, float]]]:
        return {
            label: [(lam, *over_prediction(result)) for lam, result in found.items()]
            for label, found in self._so_far(results).items()
        }

    def charts(self, results: Results) -> list[Chart]:
        x = Axis(r"$\lambda$, at equal shell radius", limits=(0, 1.05 * self.lam))
        etas: dict[str, ArrayLike] = {
            label: [(lam, result.eta, result.eta_err) for lam, result in found.items()]
            for label, found in self._so_far(results).items()
        }
        title = f"Measured over predicted, $b = {self.b}$"
        return [
            _ratio_chart("ensembles", title, x, self._ratios(results)),
            Chart(
                "ensembles-eta", r"The measured $\eta$", x, Axis(r"$\eta$"), (*joined_points(etas),)
            ),
        ]

    def claims(self, results: Results) -> Iterator[Claim]:
        for label, ratios in self._ratios(results).items():
            yield from _judged(label, ratios, RELATION_FROM, decimals=3)


@dataclass(frozen=True, kw_only=True)
class PhysicalModels(Figure):
    name = "models"
    title = "Physical models"
    caption = (
        r"Not in the paper: the built-in models, each as one matrix, averaged over the central "
        r"half of its states. Each is judged with $\eta = 1$, at its worst point from its usual "
        r"coupling to the end of its range, and again at the last point. It is judged in levels, "
        r"or in energy if many of its levels are equal. $N_p$ is an estimate, from quick windows "
        r"for a sample of states. The errors are that sample's alone: one matrix's $w_L$ is good "
        r"to a few percent. The seed draws the chains' random fields."
    )
    fills_in = True

    n: int = whole(400, 20, 800, "Largest N")
    points: int = whole(6, 1, 24, "Couplings")
    seed: int = whole(0, 0, 2**31 - 1, "Seed")

    def _largest(self, name: str) -> BuiltIn:
        is_random = any(parameter.name == "seed" for parameter in MODELS[name].parameters)
        seed = {"seed": self.seed} if is_random else {}
        sizes = (BuiltIn.of(name, **_SIZES[name](step), **seed) for step in count(1))
        return [*takewhile(lambda model: model.n <= self.n, sizes)][-1]

    def _studies(self) -> dict[BuiltIn, Study]:
        return {
            model: studies.family(model, even_lams(model.model.max_lam, self.points))
            for model in map(self._largest, _SIZES)
        }

    def studies(self) -> list[Study]:
        return list(self._studies().values())

    def _so_far(self, results: Results) -> Iterator[tuple[str, BuiltIn, FamilySweep]]:
        for model, study in self._studies().items():
            label = f"{model.model.title}, N = {model.n}"
            yield label, model, results.get(study, FamilySweep(model.n, (), ()))

    def charts(self, results: Results) -> list[Chart]:
        x = Axis(r"$\lambda$, as a share of the model's range", limits=(0, 1.05))
        return [
            _ratio_chart(
                f"models-{units}",
                f"In {units}, with $N_p$ estimated",
                x,
                {
                    label: [(p.lam / model.model.max_lam, *_ratio(p, units)) for p in sweep.points]
                    for label, model, sweep in self._so_far(results)
                },
            )
            for units in ("levels", "energy")
        ]

    def claims(self, results: Results) -> Iterator[Claim]:
        for label, model, sweep in self._so_far(results):
            units = "energy" if sweep.many_equal_levels else "levels"
            ratios = [(point.lam, *_ratio(point, units)) for point in sweep.points]
            too_wide = {point.lam for point in sweep.points if not point.in_levels.band_fits}
            # One matrix's w_L moves by a few percent with the range and the bins.
            claims = _judged(f"{label}, in {units}", ratios, model.model.lam, 2, too_wide)
            yield from untestable(claims, _TOO_SMALL if model.n < _SMALLEST_N else "")


def _ratio(point: FamilyPoint, units: str) -> tuple[float, float]:
    """w_L/(N_p + 2b), and the error that a sample of states leaves in their difference."""
    found: Averages = getattr(point, f"in_{units}")
    return found.w_l / found.predicted_width(), found.np_err / found.predicted_width()
