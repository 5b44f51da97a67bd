"""The averaged eigenfunction, with its NPT region and shoulders."""

import math

import numpy as np

from wbrm_core import Averages, Curve, Result

from ..drawing.chart import Axis, Chart, Layer, Line, Notes, Points
from .parts import (
    EPSILON,
    body_reach,
    conditions,
    drawn_curve,
    in_levels,
    peak_reach,
    pinned_line,
    region_spans,
    rounded_up,
    width_bar,
)

SCALES = ("log", "linear")
#: For each way to line the states up: the result's curve, and the label of the x axis.
CENTRES = {
    "energy": ("eigenfunction", EPSILON),
    "centroid": ("centred", r"$\varepsilon$, from each state's centroid"),
    "edges": ("aligned", r"$\varepsilon$, with each state's NPT edges aligned"),
}
#: A logarithmic plot reaches down this many decades below the peak.
DECADES = 22


def eigenfunction_chart(
    averages: Averages | None,
    scale: str = "log",
    centre: str = "energy",
    pinned: Result | None = None,
) -> Chart:
    """Without averages, the chart has the same layers and no data in them."""
    log = scale == "log"
    field, x_label = CENTRES[centre]
    runs = averages, pinned
    curve, pinned_curve = (drawn_curve(run, field) for run in runs)
    # w_F belongs to the curve that is centred on the energy, so that one stays in view.
    plain = drawn_curve(averages if centre != "energy" else None, "eigenfunction")
    # Its peak at weak coupling would flatten the others, whose bins are whole levels.
    in_view = [curve, pinned_curve, *([plain] if log or not plain.has_fine_bins else [])]
    x_limits, y_limits = _limits([run for run in runs if run], in_view, log, centre == "energy")
    x_axis, y_axis = (
        Axis(in_levels(x_label, averages), limits=x_limits),
        Axis(r"$\Pi(\varepsilon)$", log, y_limits),
    )
    bar = (averages.w_f, averages.eigenfunction_half_maximum) if averages else (math.nan, math.nan)
    # On a logarithmic scale, no line reaches a bin between two empty ones.
    filled = np.pad(curve.density > 0, 1)
    lone = log & filled[1:-1] & ~filled[:-2] & ~filled[2:]
    layers = (
        *_regions(averages, curve, x_axis, y_axis),
        pinned_line(pinned, pinned_curve),
        Line("eigenfunction", curve.epsilon, curve.density, role="eigenfunction", label=r"$\Pi$"),
        Line(
            "centred on the energy",
            plain.epsilon,
            plain.density,
            dash="dotted",
            weight=0.8,
            role="eigenfunction",
            label="Centred on the energy",
        ),
        *width_bar("w_F", *bar, "eigenfunction", ", its width at half height"),
        Points("lone bins", curve.epsilon[lone], curve.density[lone], role="eigenfunction"),
    )
    title, settings = "Averaged eigenfunction", conditions(averages)
    return Chart("eigenfunction", title, x_axis, y_axis, layers, conditions=settings)


def _regions(averages: Averages | None, curve: Curve, x: Axis, y: Axis) -> tuple[Layer, ...]:
    spans, is_narrow = region_spans([], []), True
    middles = heights = np.empty(0)
    if averages and x.limits and y.limits and math.isfinite(averages.np_mean):
        inner, outer = averages.np_mean / 2, averages.predicted_width() / 2
        spans, is_narrow = region_spans([-inner, inner], [-outer, outer]), inner < 0.3 * x.limits[1]
        # The names go where the curve is not: under it, or over its flanks on a linear scale.
        shares = np.array(
            [0.36 if is_narrow else 0.1, 0.42, 0.42]
            if y.log
            else [0.25 if is_narrow else 0.1, 0.77, 0.77]
        )
        low, high = y.limits
        heights = low * (high / low) ** shares if y.log else high * shares
        # Names stay a line's height apart, even where the shaded strips are narrower.
        middles = np.array([0, -1, 1]) * max((inner + outer) / 2, 0.08 * x.limits[1])
        flank = curve.density[np.abs(curve.epsilon) > inner / 3]
        if not (y.log or is_narrow) and np.nanmax(flank, initial=0) < 0.25 * high:
            middles[0], heights[0] = -inner / 2, 0.5 * high  # beside a narrow peak
    names = ("NPT region", "shoulder", "shoulder")[: len(middles)]
    return (
        *spans,
        Notes("name of the region", middles[:1], heights[:1], names[:1], upright=is_narrow),
        Notes("names of the shoulders", middles[1:], heights[1:], names[1:], upright=True),
    )


def _limits(
    runs: list[Averages], curves: list[Curve], log: bool, shows_peak: bool
) -> tuple[tuple[float, float], tuple[float, float]] | tuple[None, None]:
    epsilon = np.concatenate([curve.epsilon for curve in curves])
    density = np.concatenate([curve.density for curve in curves])
    if not (peak := float(np.nanmax(density, initial=0))):
        return None, None
    zoomed = shows_peak and not log
    reach = max(min(body_reach(run), peak_reach(run) if zoomed else math.inf) for run in runs)
    y_limits = 0.0, rounded_up(1.05 * peak)
    if log:
        floor = 10.0 ** (math.floor(math.log10(peak)) - DECADES)
        shown = density > floor
        reach = max(reach, np.abs(epsilon[shown]).max())
        # Tails that the matrix's size cuts short leave no empty decades below them.
        lowest = density[shown].min()
        y_limits = floor if lowest < 1e6 * floor else rounded_up(lowest / 30), rounded_up(30 * peak)
    return (-rounded_up(reach), rounded_up(reach)), y_limits
