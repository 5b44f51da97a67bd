"""The authors' values, read from the vector figures of their draft. For comparison only."""

import csv
from functools import cache
from importlib.resources import files

import numpy as np
from numpy.typing import ArrayLike

from ..drawing.chart import Chart, Layer, Line, Marker, Points, Rules

LABEL = "Zou et al. (2015)"
CITATION = (
    "Y. Zou, Y. Ma, P. Zhu, J. Wang and W. Wang, “Half-width of local spectral density of states "
    "given by width of nonperturbative parts of eigenfunctions: The Wigner-band-matrix model”, "
    "arXiv:1512.02701"
)
CREDIT = (
    f"Published values: {CITATION}. They were read from the figures of the "
    "draft of 15 November 2015, and have no error bars."
)

#: How precisely `widths` and `weak` could be read; the first by b.
WIDTH_READING = {1: 0.05, 8: 0.15, 50: 0.35}
WEAK_READING = 0.02
#: The authors' L at b = 50 looks limited by their matrix's size beyond this λ.
LOCALIZATION_UP_TO = {1: 15, 8: 15, 50: 7}

#: |ε| and log₁₀Π, by (b, λ).
LOG_EIGENFUNCTION = {
    (8, 5.0): {0: -1.78, 30: -1.99, 40: -2.63, 50: -3.97, 60: -5.9, 80: -10.5, 100: -16, 120: -22}
}
#: C and β, by b: from the fit of p(X), and from the fit of ⟨N_p⟩(λ).
X_LAW = {1: (1.91, 1.52)}
ERFC_LAW = {1: (9.17, 2.95), 8: (32.4, 2.03)}
#: Slope and intercept, by b: of N_p against λ from 9 to 15, and of N_p/λ against √lnλ.
LINEAR_LAW = {1: (4.87, -12.5), 8: (14.27, -22.2)}
LOG_LAW = {1: (2.98, -0.78)}
#: By (b, m): the mean and standard deviation of h(t), and n_c/2λ for each λ.
RADIUS_MOMENTS = {(1, 5): (1.71, 0.64)}
MIDPOINTS = {(1, 5): {1e2: 2.59, 1e4: 3.93, 1e6: 4.93}}
#: The largest η, by b.
ETA_PEAK = {8: 0.89}


def widths(b: int, quantity: str) -> dict[float, float]:
    """np_mean, w_l, w_f or loc_length for each λ. Empty if the authors have none for this b."""
    return {row["lam"]: row[quantity] for row in _rows("published_widths.csv") if row["b"] == b}


def weak(b: int) -> dict[float, float]:
    """⟨N_p⟩ for each λ up to 2."""
    return {row["lam"]: row["np_mean"] for row in _rows("published_weak.csv") if row["b"] == b}


def points(name: str, values: dict[float, float], marker: Marker, label: str | None) -> Points:
    """Always hollow and large, so that our own point shows inside."""
    x, y = list(values), list(values.values())
    return Points(
        f"published {name}",
        x,
        y,
        marker=marker,
        hollow=True,
        size=1.8,
        role="published",
        label=label,
    )


def curve(name: str, x: ArrayLike, y: ArrayLike) -> Line:
    return Line(f"published {name}", x, y, dash="dotted", role="published", label=f"{LABEL}, fit")


def is_in(chart: Chart) -> bool:
    """Whether the authors have any values for this chart."""
    theirs = (layer for layer in chart.layers if layer.role == "published")
    return any(
        np.isfinite(vars(layer)["at" if isinstance(layer, Rules) else "y"]).any()
        for layer in theirs
    )


def emptied(layer: Layer) -> Layer:
    return layer.emptied() if layer.role == "published" else layer


@cache
def _rows(name: str) -> list[dict[str, float]]:
    text = files("wbrm_app.assets").joinpath("published", name).read_text(encoding="utf-8")
    return [{k: float(v) for k, v in row.items()} for row in csv.DictReader(text.splitlines())]
