"""The averaged eigenfunction, with its NPT region and shoulders."""

import math

import numpy as np

from wbrm_core import Result
from wbrm_core.runs.result import Curve

from ..drawing.chart import Axis, Chart, Layer, Line, Notes, Spans
from .parts import NO_CURVE, body_reach, conditions, pinned_line, rounded_up, width_bar

SCALES = ("log", "linear")
#: For each way to line the states up: the result's curve, and the label of the x axis.
CENTRES = {
    "energy": ("eigenfunction", r"$\varepsilon = E_\alpha - E_k$"),
    "centroid": ("centred", r"$\varepsilon$, from each state's centroid"),
    "edges": ("aligned", r"$\varepsilon$, with each state's NPT edges aligned"),
}
LOWEST_DENSITY = 1e-24


def eigenfunction_chart(
    result: Result | None, scale: str = "log", centre: str = "energy", pinned: Result | None = None
) -> Chart:
    """Without a result, the chart has the same layers and no data in them."""
    log = scale == "log"
    field, x_label = CENTRES[centre]
    curve, pinned_curve = (getattr(run, field) if run else NO_CURVE for run in (result, pinned))
    # w_F belongs to the curve that is centred on the energy, so that one stays in view.
    plain = result.eigenfunction if result and centre != "energy" else NO_CURVE
    runs = [run for run in (result, pinned) if run]
    x_limits, y_limits = _limits(runs, [curve, pinned_curve, plain], log)
    x_axis, y_axis = Axis(x_label, limits=x_limits), Axis(r"$\Pi(\varepsilon)$", log, y_limits)
    w_f, half_maximum = (
        (result.w_f, result.eigenfunction_half_maximum) if result else [math.nan] * 2
    )
    layers = (
        *_regions(result, x_axis, y_axis),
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
        *width_bar("w_F", w_f, half_maximum, "eigenfunction", f"$w_F$ = {w_f:.1f}"),
    )
    return Chart(
        "eigenfunction",
        "Averaged eigenfunction",
        x_axis,
        y_axis,
        layers,
        conditions=conditions(result),
    )


def _regions(result: Result | None, x: Axis, y: Axis) -> tuple[Layer, ...]:
    left = right = middles = heights = np.empty(0)
    is_narrow = True
    if result and x.limits and y.limits and math.isfinite(result.np_mean):
        inner, outer = result.np_mean / 2, result.np_mean / 2 + result.model.b
        left, right = np.array([-inner, -outer, inner]), np.array([inner, -inner, outer])
        is_narrow = inner < 0.3 * x.limits[1]
        # The names go where the curve is not: under it, or over its flanks on a linear scale.
        shares = np.array([0.38, 0.3, 0.3] if y.log else [0.25 if is_narrow else 0.1, 0.77, 0.77])
        low, high = y.limits
        heights = low * (high / low) ** shares if y.log else high * shares
        # Names stay a line's height apart, even where the shaded strips are narrower.
        middles = np.array([0, -1, 1]) * max((inner + outer) / 2, 0.08 * x.limits[1])
    names = ("NPT region", "shoulder", "shoulder")[: len(left)]
    return (
        Spans("NPT region", left[:1], right[:1], role="npt", label="NPT region"),
        Spans("shoulders", left[1:], right[1:], role="shoulder", label="Shoulders"),
        Notes("name of the region", middles[:1], heights[:1], names[:1], upright=is_narrow),
        Notes("names of the shoulders", middles[1:], heights[1:], names[1:], upright=True),
    )


def _limits(
    runs: list[Result], curves: list[Curve], log: bool
) -> tuple[tuple[float, float], tuple[float, float]] | tuple[None, None]:
    epsilon = np.concatenate([curve.epsilon for curve in curves])
    density = np.concatenate([curve.density for curve in curves])
    shown = density > LOWEST_DENSITY
    if not shown.any():
        return None, None
    reach, peak = max(map(body_reach, runs)), float(density[shown].max())
    if log:
        reach = max(reach, np.abs(epsilon[shown]).max())
    y_limits = (LOWEST_DENSITY, rounded_up(30 * peak)) if log else (0, rounded_up(1.05 * peak))
    return (-rounded_up(reach), rounded_up(reach)), y_limits
