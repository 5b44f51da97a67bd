"""The plots of one given matrix. Without an analysis, each has its layers and no data in them."""

import math
from collections.abc import Sequence
from itertools import compress

import numpy as np

from wbrm_core import Analysis
from wbrm_core.runs.analysis import Averages, Body
from wbrm_core.runs.result import Curve

from ..drawing.chart import Axis, Chart, Layer, Line, Notes, Points, Role, Rules, Spans
from .parts import NO_CURVE, rounded_up, width_bar

#: What widths are measured in, and the label of ε for each.
UNITS = {
    "levels": r"$\varepsilon = E_\alpha - E_k$, in levels",
    "energy": r"$\varepsilon = E_\alpha - E_k$, in energy",
}
#: A logarithmic plot reaches down to this share of the peak.
DEPTH = 1e-21


def matrix_charts(
    analysis: Analysis | None, units: str, scale: str, eta: float
) -> tuple[Chart, Chart, Chart]:
    averages = None
    if analysis:
        averages = analysis.in_levels if units == "levels" else analysis.in_energy
    return (
        _eigenfunction_chart(averages, units, scale == "log"),
        _ldos_chart(averages, units, eta),
        _states_chart(analysis, units),
    )


def _eigenfunction_chart(averages: Averages | None, units: str, log: bool) -> Chart:
    curve = averages.eigenfunction if averages else NO_CURVE
    x_limits = y_limits = None
    left = right = heights = np.empty(0)
    named = np.empty(0, bool)
    if averages:
        peak, reach = curve.density.max(), _reach(curve, averages.predicted_width())
        shown = curve.density > DEPTH * peak
        if log:
            reach = max(reach, rounded_up(np.abs(curve.epsilon[shown]).max(initial=reach)))
        low, high = (curve.density[shown].min(initial=peak) / 30, 5 * peak) if log else (0, peak)
        x_limits, y_limits = (-reach, reach), (low, 1.08 * high)
        if math.isfinite(averages.np_mean):
            inner, outer = averages.np_mean / 2, averages.predicted_width() / 2
            left, right = np.array([-inner, -outer, inner]), np.array([inner, -inner, outer])
            heights = np.full(3, low**0.62 * high**0.38 if log else 0.3 * high)
            named = right - left > 0.05 * reach  # elsewhere a name would not fit
    names = tuple(compress(("NPT region", "shoulder", "shoulder"), named))
    # On a logarithmic scale, no line reaches a bin between two empty ones.
    filled = np.pad(curve.density > 0, 1)
    lone = log & filled[1:-1] & ~filled[:-2] & ~filled[2:]
    layers = (
        Spans("NPT region", left[:1], right[:1], role="npt", label="NPT region"),
        Spans("shoulders", left[1:], right[1:], role="shoulder", label="Shoulders"),
        Notes("names", (left + right)[named] / 2, heights[named], names, upright=True),
        Line("eigenfunction", curve.epsilon, curve.density, role="eigenfunction", label=r"$\Pi$"),
        Points("lone bins", curve.epsilon[lone], curve.density[lone], role="eigenfunction"),
        *_half_width("w_F", averages.w_f if averages else math.nan, curve, "eigenfunction"),
    )
    x, y = Axis(UNITS[units], limits=x_limits), Axis(r"$\Pi(\varepsilon)$", log, y_limits)
    return Chart("matrix-eigenfunction", "Averaged eigenfunction", x, y, layers)


def _ldos_chart(averages: Averages | None, units: str, eta: float) -> Chart:
    curve = averages.ldos if averages else NO_CURVE
    x_limits = y_limits = None
    prediction = Rules("N_p + 2ηb", [])
    if averages:
        width = averages.predicted_width(eta)
        reach = _reach(curve, width)
        x_limits, y_limits = (-reach, reach), (0, 1.08 * curve.density.max())
        if width > 0:
            excess = averages.w_l / width - 1
            side = "wider" if excess > 0 else "narrower"
            label = rf"$N_p + 2\eta b$ = {width:.4g} ($w_L$ is {abs(excess):.0%} {side})"
            prediction = Rules("N_p + 2ηb", [-width / 2, width / 2], role="shoulder", label=label)
    layers = (
        Line("ldos", curve.epsilon, curve.density, role="ldos", label=r"$\rho_L$"),
        *_half_width("w_L", averages.w_l if averages else math.nan, curve, "ldos"),
        prediction,
    )
    x, y = Axis(UNITS[units], limits=x_limits), Axis(r"$\rho_L(\varepsilon)$", limits=y_limits)
    return Chart("matrix-ldos", "Local density of states", x, y, layers)


def _states_chart(analysis: Analysis | None, units: str) -> Chart:
    """L counts levels, so it has no place on a scale of energy."""
    energies = widths = loc_lengths = ends = np.empty(0)
    if analysis:
        energies, widths = analysis.energies, analysis.np_energies
        ends = np.clip(analysis.energy_range, energies[0], energies[-1])
        if units == "levels":
            widths = np.where(analysis.p1 > 0, analysis.p2 - analysis.p1, math.nan)
            loc_lengths = analysis.loc_lengths
    size = float(np.interp(len(energies), (30, 250, 2000), (1.0, 0.7, 0.4)))
    layers = (
        Spans("averaged range", ends[:1], ends[1:], label="Averaged range"),
        Points("N_p", energies, widths, size=size, role="npt", label="$N_p$"),
        Points(
            "L",
            energies[: len(loc_lengths)],
            loc_lengths,
            marker="triangle",
            size=size,
            role="localization",
            label="$L$",
        ),
    )
    x, y = Axis(r"Energy $E_\alpha$"), Axis(f"Width in {units}")
    return Chart("matrix-states", "Every state", x, y, layers)


def _reach(curve: Curve, predicted_width: float) -> float:
    """How far from ε = 0 a linear plot must go to show the body and the prediction."""
    body, peak_at = Body.of(curve), abs(curve.epsilon[curve.density.argmax()])
    prediction = 0.6 * np.nan_to_num(predicted_width)
    return rounded_up(max(0.85 * body.w_90, 1.3 * peak_at, prediction, 4 * body.step))


def _half_width(name: str, width: float, curve: Curve, role: Role) -> Sequence[Layer]:
    height = Body.of(curve).height / 2 if width > 0 else math.nan
    return width_bar(name, width, height, role, f"${name}$ = {width:.4g}")
