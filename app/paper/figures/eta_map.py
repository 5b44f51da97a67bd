"""A figure that the paper lacks: η over the (b, λ) plane."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from wbrm_core.doors.models import Floats

from ...drawing.chart import Axis, Chart, Heatmap, Points
from .. import studies
from ..claims import LOOSE, Claim, OurTest, worst
from ..figure import FEW_REALIZATIONS, Figure, real, whole
from ..studies import Results, Study
from .layers import LAM
from .widths import over_prediction

_STILL_RISING = r"In that row $\eta$ is still rising at the last cell. Raise the largest λ."


@dataclass(frozen=True, kw_only=True)
class EtaMap(Figure):
    name = "map"
    title = r"A map of $\eta$"
    caption = (
        r"Not in the paper: $\eta$ over the plane of $b$ and $\lambda$. White is $\eta = 1$. A dot "
        r"marks each model in which $w_L$ is within 10% of $N_p + 2b$. That happens where $\eta$ "
        r"is near 1, and also at strong coupling, where $N_p$ dwarfs $2b$ and $\eta$ hardly "
        r"matters. There $\eta$ is a small difference of large widths, and noisy."
    )
    hint = "Click a cell to open that model in Explore."
    fills_in = True

    b: int = whole(50, 2, 100, "Largest b")
    lam: float = real(15.0, 1, 50, "Largest λ")
    realizations: int = whole(FEW_REALIZATIONS, 2, 200, "Realizations")

    @property
    def _bs(self) -> list[int]:
        return [b for b in (1, 2, 4, 8, 15, 30, 50, 100) if b <= self.b]

    @property
    def _lams(self) -> list[float]:
        return [lam for lam in (0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30, 50) if lam <= self.lam]

    def studies(self) -> list[Study]:
        models = (studies.with_bulk(b, lam) for b in self._bs for lam in self._lams)
        return [studies.ensemble(model, self.realizations, self.seed) for model in models]

    def _grid(self, results: Results) -> Floats:
        """η, its error and w_L/(N_p + 2b), each with a row for every b."""
        found = (results.get(study) for study in self.studies())
        cells = [
            (r.eta, r.eta_err, over_prediction(r)[0]) if r and r.realizations else [math.nan] * 3
            for r in found
        ]
        return np.transpose(cells).reshape(3, len(self._bs), len(self._lams))

    def charts(self, results: Results) -> list[Chart]:
        eta, _, ratio = self._grid(results)
        x, y = _log_edges(self._lams), _log_edges(self._bs)
        lam, b = np.meshgrid(self._lams, self._bs)
        near, far = np.abs(ratio - 1) <= LOOSE, np.abs(ratio - 1) > LOOSE
        label = "$w_L$ within 10% of $N_p + 2b$"
        layers = (
            Heatmap("eta", x, y, eta, (0, 2), diverging=True, label=r"$\eta$"),
            Points("within 10%", lam[near], b[near], size=1.6, role="npt", label=label),
            Points("further off", lam[far], b[far], marker="cross", size=0.8, label="Further off"),
        )
        axes = Axis(LAM, True, (x[0], x[-1])), Axis("$b$", True, (y[0], y[-1]))
        return [Chart("eta-map", r"Where $w_L \approx N_p + 2b$", *axes, layers)]

    def claims(self, results: Results) -> Iterator[Claim]:
        eta, error, _ = self._grid(results)
        rows = []
        for row, b in enumerate(self._bs):
            column = np.abs(eta[row] - 1).argmin()
            is_rising = column == len(self._lams) - 1 and eta[row, column] < 1 - LOOSE
            rows.append(
                Claim(
                    r"$\eta \approx 1$ carries over to other $b$ than 8: the nearest in each row.",
                    OurTest(1, LOOSE),
                    eta[row, column],
                    error[row, column],
                    f"Worst at $b = {b}$.",
                    untestable=_STILL_RISING if is_rising else "",
                )
            )
        yield from worst(rows)

    def model_at(self, x: float, y: float) -> dict[str, Any] | None:
        column = int(np.searchsorted(_log_edges(self._lams), x)) - 1
        row = int(np.searchsorted(_log_edges(self._bs), y)) - 1
        if not (0 <= column < len(self._lams) and 0 <= row < len(self._bs)):
            return None
        model = studies.with_bulk(self._bs[row], self._lams[column])
        return {"b": model.b, "lam": model.lam, "n": 100 * math.ceil((model.needed_n + 200) / 100)}


def _log_edges(centres: list[int] | list[float]) -> Floats:
    logs = np.log(centres)
    between = (logs[:-1] + logs[1:]) / 2
    return np.exp(np.r_[2 * logs[0] - between[0], between, 2 * logs[-1] - between[-1]])
