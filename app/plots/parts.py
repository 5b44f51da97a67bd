"""What the main page's charts share."""

import math
from collections.abc import Sequence

import numpy as np

from wbrm_core import Model, Result
from wbrm_core.runs.result import Curve

from ..drawing.chart import Line, Points, Role

NO_CURVE = Curve(np.empty(0), np.empty(0), np.empty(0))


def rounded_up(value: float) -> float:
    """A limit in steps of 12%, so that noise does not shake the axes."""
    return 10 ** (math.ceil(20 * math.log10(value)) / 20)


def body_reach(result: Result) -> float:
    """How far from ε = 0 a linear plot must go to show the peak, the region and the shoulders."""
    return max(0.85 * result.w_90, 0.6 * np.nan_to_num(result.predicted_width()), 4.0)


def width_bar(
    name: str, width: float, height: float, role: Role, label: str
) -> Sequence[Line | Points]:
    """A width as a bar about ε = 0, with a mark at each end."""
    ends = [-width / 2, width / 2] if math.isfinite(width + height) else []
    heights = [height] * len(ends)
    return (
        Line(name, ends, heights, weight=0.8, role=role, label=label),
        Points(f"{name} ends", ends, heights, marker="diamond", size=1.3, role=role, label=label),
    )


def conditions(result: Result | None) -> str:
    if result is None:
        return ""
    return f"{_described(result.model)}, realizations = {result.realizations}, seed = {result.seed}"


def _described(model: Model) -> str:
    return rf"$b$ = {model.b}, $\lambda$ = {model.lam:g}, $N$ = {model.n}"


def pinned_line(pinned: Result | None, curve: Curve) -> Line:
    label = f"Pinned: {_described(pinned.model)}" if pinned else None
    return Line("pinned", curve.epsilon, curve.density, dash="dashed", label=label)
