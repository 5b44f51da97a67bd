"""Layers and labels that several figures share."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wbrm_core import Fit, SweepResult
from wbrm_core.doors.models import Floats

from ...drawing.chart import Layer, Line, Marker, Points, Role
from ...plots.parts import fit_lines

LAM = r"$\lambda$"
MEAN_WIDTH = r"$\langle N_p\rangle$"
_STYLES: tuple[tuple[Role, Marker], ...] = (
    ("eigenfunction", "circle"),
    ("ldos", "triangle"),
    ("npt", "square"),
    ("localization", "diamond"),
    ("theory", "cross"),
)


def at(b: int, lam: float) -> str:
    return rf"$b = {b}$, $\lambda = {lam:g}$"


def power_of_ten(value: float) -> str:
    exponent = math.log10(value)
    return f"10^{{{exponent:.0f}}}" if exponent % 1 == 0 and exponent > 1 else f"{value:.7g}"


def histogram(name: str, samples: Floats, edges: Floats, **style: Any) -> Points:
    """A density with Poisson errors. Empty bins are left out."""
    counts, _ = np.histogram(samples, edges)
    filled = counts > 0
    scale = (len(samples) * np.diff(edges))[filled]
    centres = (edges[:-1] + edges[1:])[filled] / 2
    counts = counts[filled]
    return Points(name, centres, counts / scale, np.sqrt(counts) / scale, size=0.75, **style)


def sweep_columns(*sweeps: SweepResult) -> Floats:
    """Three rows: λ, ⟨N_p⟩ and its error."""
    rows = [(p.lam, p.np_mean, p.np_err) for sweep in sweeps for p in sweep.points]
    return np.reshape(rows, (-1, 3)).T


def simulated(lam: ArrayLike, mean: ArrayLike, error: ArrayLike) -> Points:
    return Points("simulation", lam, mean, error, marker="square", role="npt", label="Simulation")


def joined_points(rows_by_label: Mapping[str, ArrayLike]) -> Iterator[Layer]:
    """Each row is x, y and the error of y."""
    for (label, rows), (role, marker) in zip(rows_by_label.items(), _STYLES, strict=False):
        x, y, error = np.reshape(rows, (-1, 3)).T
        name = label.replace("$", "")
        yield Line(f"{name}, joined", x, y, weight=0.6, role=role, label=label)
        yield Points(name, x, y, error, marker, role=role, label=label)


def fitted(name: str, fit: Fit | None, lam: Floats, role: Role, label: str) -> tuple[Line, Line]:
    """`label` may name the fit's parameters."""
    return fit_lines(name, fit, lam, role, label % fit.parameters if fit else "")
