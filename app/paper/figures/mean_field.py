"""A figure that the paper lacks: ⟨N_p⟩ predicted with no fit, against simulation."""

from collections.abc import Iterator
from dataclasses import dataclass

from wbrm_core import mean_field_np

from ...drawing.chart import Axis, Band, Chart
from .. import studies
from ..claims import APPROXIMATION, Claim, OurTest, worst, worst_at
from ..figure import Figure, real, whole
from ..studies import Results, Study
from .layers import LAM, joined_points

_BANDS = (2, 8, 20, 50, 100)
_LAMS = (1.5, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100)
#: The prediction is judged where the simulated ⟨N_p⟩ exceeds this many band widths.
_JUDGED_FROM = 2


@dataclass(frozen=True, kw_only=True)
class MeanField(Figure):
    name = "mean-field"
    title = r"$\langle N_p\rangle$ with no fit"
    caption = (
        r"Not in the paper: a prediction with no free parameter, from the same averaging as "
        r"Wigner's equation. It is a limit of large $b$, and is drawn where it gives $N_p > b$. "
        rf"Each $b$ is judged at its worst point with $\langle N_p\rangle > {_JUDGED_FROM}b$. A "
        r"narrow band falls short of the prediction at first, and catches up at large "
        r"$\lambda$, where rare large elements widen the window."
    )
    fills_in = True

    b: int = whole(50, 2, 100, "Largest b")
    lam: float = real(30.0, 3, 100, "Largest λ")
    realizations: int = whole(24, 2, 500, "Realizations")

    def _studies(self) -> dict[int, Study]:
        reached = [lam for lam in _LAMS if lam <= self.lam]
        lams = {b: [lam for lam in reached if mean_field_np(b, lam) > b] for b in _BANDS}
        return {
            b: studies.sweep(b, lams[b], self.realizations, self.seed)
            for b in _BANDS
            if b <= self.b and lams[b]
        }

    def studies(self) -> list[Study]:
        return list(self._studies().values())

    def _ratios(self, results: Results, b: int, least: float) -> list[tuple[float, float, float]]:
        """λ, the prediction over the simulation, and its error, where ⟨N_p⟩ exceeds `least`."""
        sweep = results.get(self._studies().get(b))  # type: ignore[arg-type]
        rows = []
        for point in sweep.points if sweep else ():
            if point.np_mean > least:
                ratio = mean_field_np(b, point.lam) / point.np_mean
                rows.append((point.lam, ratio, ratio * point.np_err / point.np_mean))
        return rows

    def charts(self, results: Results) -> list[Chart]:
        ends = _LAMS[0] / 1.15, 1.15 * self.lam
        low, high, label = [1 - APPROXIMATION] * 2, [1 + APPROXIMATION] * 2, "Within 5%"
        layers = (
            Band("tolerance", ends, low, high, role="shoulder", label=label),
            *joined_points({f"$b$ = {b}": self._ratios(results, b, 0) for b in self._studies()}),
        )
        axes = Axis(LAM, log=True, limits=ends), Axis("Prediction ÷ simulation")
        return [Chart("mean-field", r"The mean field's $\langle N_p\rangle$", *axes, layers)]

    def claims(self, results: Results) -> Iterator[Claim]:
        target = OurTest(1, APPROXIMATION)
        too_weak = rf"No point has $\langle N_p\rangle > {_JUDGED_FROM}b$. Raise the largest λ."
        for b in (b for b in _BANDS if b <= self.b):
            statement = rf"The prediction over the simulation at $b = {b}$."
            claims = worst(
                Claim(statement, target, ratio, error, worst_at(lam))
                for lam, ratio, error in self._ratios(results, b, _JUDGED_FROM * b)
            )
            yield from claims or [Claim.out_of_reach(statement, target, too_weak)]
