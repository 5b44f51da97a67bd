"""One eigenstate: its shape, its perturbation series and its pivots."""

from dataclasses import replace

import numpy as np

from wbrm_core import Region
from wbrm_core.doors.models import BORDERLINE, Floats, Ints
from wbrm_core.doors.one_state import FAINTEST_WEIGHT, Expansion, PivotRun, StateDetail

from ..drawing.chart import Axis, Chart, Layer, Line, Notes, Points, Rules
from .parts import region_spans

LEVEL = "Level $k$"
WEIGHT = r"$|C_{\alpha k}|^2$"
#: The series' plot has room above 1, for a sum that blows up and for the window's handles.
_TOP_WEIGHT, _HANDLE_WEIGHT = 1e6, 1e3
_LOWEST_PIVOT = -0.5
_MOST_ERROR_POINTS = 600


def region_layers(region: Region, b: int, n: int) -> tuple[Layer, ...]:
    """The NPT region between dashed edges, and a shoulder on each side."""
    body = region.widened(b, n)
    low, high = region.p1 - 0.5, region.p2 + 0.5
    return (
        *region_spans([low, high], [body.p1 - 0.5, body.p2 + 0.5]),
        Rules("NPT edges", [low, high], role="npt", label="NPT region"),
    )


def weight_axis(weights: Floats, log: bool, faintest: float) -> Axis:
    return Axis(WEIGHT, log, (faintest, 2.0) if log else (0.0, 1.1 * float(weights.max())))


def _shown(detail: StateDetail) -> tuple[Ints, Floats]:
    rows = detail.index(detail.shown)
    return detail.levels[rows], detail.weights[rows]


def _level_axis(stretch: Region) -> Axis:
    return Axis(LEVEL, limits=(stretch.p1 - 1.0, stretch.p2 + 1.0))


def _close_up(detail: StateDetail) -> Region:
    region = detail.region
    return region.widened(2 * detail.b + 3 + region.width // 8, detail.n)


def state_chart(detail: StateDetail, log: bool) -> Chart:
    levels, weights = _shown(detail)
    name = r"$|C_{\alpha k}|^2$"
    dots = slice(None if len(levels) <= 300 else 0)
    return Chart(
        "state",
        f"State {detail.state}, level by level",
        _level_axis(detail.shown if log else _close_up(detail)),
        weight_axis(weights, log, FAINTEST_WEIGHT),
        (
            *region_layers(detail.region, detail.b, detail.n),
            Line("state", levels, weights, role="eigenfunction", label=name, weight=0.8),
            Points("components", levels[dots], weights[dots], role="eigenfunction", size=0.55),
        ),
    )


def window_chart(detail: StateDetail, window: Region, expansion: Expansion, frame: int) -> Chart:
    """The partial sum over the exact state. `window` may be ahead of the expansion's."""
    levels, weights = _shown(detail)
    tails = (levels < expansion.window.p1) | (levels > expansion.window.p2)
    edges = [window.p1 - 0.5, window.p2 + 0.5]
    order = expansion.orders[frame]
    return Chart(
        "window",
        f"State {detail.state}, rebuilt from a window. Drag its edges",
        _level_axis(detail.shown),
        Axis(WEIGHT, log=True, limits=(FAINTEST_WEIGHT, _TOP_WEIGHT)),
        (
            *region_layers(detail.region, detail.b, detail.n),
            Line("exact", levels, weights, role="eigenfunction", label="Exact state"),
            Points(
                "partial sum",
                levels[tails],
                # A sum that has left the plot stays in sight, along its top.
                np.minimum(expansion.weights[frame, tails], _TOP_WEIGHT / 3),
                role="theory",
                label=f"Series to order {order:,}",
                hollow=True,
                size=0.75,
            ),
            Rules("window", edges, dash="solid", role="theory", label="Window"),
            Points(
                "handles",
                edges,
                [_HANDLE_WEIGHT] * 2,
                role="theory",
                label="Window",
                marker="square",
                size=1.6,
            ),
        ),
    )


def spectrum_chart(expansion: Expansion) -> Chart:
    values = expansion.eigenvalues
    outside = np.abs(values) >= 1 - BORDERLINE
    inner, outer = values[~outside], values[outside]
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 181))
    reach = 1.15 * max(1.0, expansion.radius)
    return Chart(
        "spectrum",
        "Eigenvalues of $U$" + (", near the window" if expansion.truncated else ""),
        Axis("Real", limits=(-reach, reach)),
        Axis("Imaginary", limits=(-reach, reach)),
        (
            Line("unit circle", circle.real, circle.imag, label="Unit circle"),
            Points("inside", inner.real, inner.imag, role="npt", label="Inside", size=0.8),
            Points(
                "outside",
                outer.real,
                outer.imag,
                role="theory",
                label=f"Not inside: {len(outer)}",
                marker="cross",
                size=2,
            ),
        ),
        equal_aspect=True,
    )


def error_chart(expansion: Expansion, frame: int) -> Chart:
    errors, last = expansion.errors, len(expansion.errors) - 1
    orders = np.unique(np.r_[expansion.orders, 0 : last : 1 + last // _MOST_ERROR_POINTS])
    now = expansion.orders[frame]
    ends, rate = _predicted_errors(expansion)
    sizes = np.r_[errors[errors > 0], rate, 1.0]
    return Chart(
        "errors",
        "Error, against the slope of $s(U)^n$",
        Axis("Order $n$", limits=(-0.02 * last - 0.1, 1.02 * last + 0.1)),
        Axis("Error", True, (sizes.min() / 3, sizes.max() * 3)),
        (
            Line("error", orders, errors[orders], role="theory", label="Measured"),
            Line("rate", ends, rate, "dashed", role="npt", label=r"Slope of $s(U)^n$"),
            Points("shown order", [now], [errors[now]], role="theory", label="Shown", size=1.5),
        ),
    )


def _predicted_errors(expansion: Expansion) -> tuple[Floats, Floats]:
    """s(U)ⁿ, a little above the last error that is not mere rounding, so as not to hide it."""
    above_rounding = np.flatnonzero(expansion.errors > 1e-13)
    if not len(above_rounding) or not expansion.radius:
        return np.zeros(0), np.zeros(0)
    last = above_rounding[-1]
    decades = np.log10(2 * expansion.errors[last]) - np.log10(expansion.radius) * np.r_[last, 0]
    if np.abs(decades).max() > 100:
        return np.zeros(0), np.zeros(0)
    return np.r_[0.0, last], 10**decades


def pivot_chart(detail: StateDetail, runs: list[PivotRun]) -> Chart:
    layers: list[Layer] = [*region_layers(detail.region, detail.b, detail.n)]
    layers.append(Rules("zero", [0], vertical=False, dash="solid"))
    for sign, name in (1, "I + S"), (-1, "I - S"):
        both_ends = [run for run in runs if run.sign == sign]
        x = np.concatenate([np.r_[run.levels, np.nan] for run in both_ends])
        y = np.concatenate([np.r_[run.values, np.nan] for run in both_ends]).clip(_LOWEST_PIVOT)
        line = Line(name, x, y, "solid", 0.7, role="npt", label=f"Pivots of ${name}$")
        dots = Points(f"{name} pivots", x, y, role="npt", label=line.label, size=0.7)
        if sign < 0:
            line = replace(line, role="guide", dash="dashed")
            dots = replace(dots, role="guide", marker="triangle", hollow=True, size=0.9)
        layers += [line, dots]

    stopped = [run for run in runs if run.stop]
    stops = [run.levels[-1] for run in stopped]
    depths = np.clip([run.values[-1] for run in stopped], _LOWEST_PIVOT, None)
    axis = _level_axis(detail.shown)
    first, last = detail.shown.p1, detail.shown.p2
    places = [first + (last - first) / 8, last - (last - first) / 8]
    layers += [
        Points("stops", stops, depths, role="theory", label="Not positive", marker="cross", size=2),
        Notes("directions", places, [-0.3, -0.3], ("from row 1 →", "← from row N")),
    ]
    pivot = Axis("Pivot", limits=(_LOWEST_PIVOT - 0.1, 1.1))
    return Chart("pivots", "The elimination, from both ends", axis, pivot, tuple(layers))
