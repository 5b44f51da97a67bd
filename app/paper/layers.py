"""Layers and labels that several figures share."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wbrm_core.arrays import Floats
from wbrm_core.sweeps.sweep import SweepResult
from wbrm_core.theory.fits import Fit

from ..drawing.chart import Line, Points, Role
from ..plots.parts import fit_lines

LAM = r"$\lambda$"
MEAN_WIDTH = r"$\langle N_p\rangle$"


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


def fitted(name: str, fit: Fit | None, lam: Floats, role: Role, label: str) -> tuple[Line, Line]:
    """`label` may name the fit's parameters."""
    return fit_lines(name, fit, lam, role, label % fit.parameters if fit else "")
