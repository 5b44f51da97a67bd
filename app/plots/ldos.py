"""The LDOS, with its measured half-width drawn against the paper's estimate."""

import math

import numpy as np

from wbrm_core import Averages, Result
from wbrm_core.doors.models import PAPER, Floats
from wbrm_core.doors.theory import ldos as laws

from ..drawing.chart import Axis, Band, Chart, Line, Rules
from ..drawing.formatting import rounded
from .parts import (
    EPSILON,
    NO_CURVE,
    body_reach,
    conditions,
    drawn_curve,
    in_levels,
    peak_reach,
    pinned_line,
    rounded_up,
    width_bar,
)


def ldos_chart(
    result: Averages | None,
    eta: float = 1.0,
    wigner: tuple[Floats, Floats] | None = None,
    breit_wigner: bool = False,
    semicircle: bool = False,
    pinned: Result | None = None,
) -> Chart:
    """Without a result, the chart has the same layers and no data in them."""
    curve, pinned_curve = (drawn_curve(run, "ldos") for run in (result, pinned))
    runs = [run for run in (result, pinned) if run and np.isfinite(run.ldos.density).all()]
    x_limits = y_limits = None
    if runs:
        reach = rounded_up(max(_reach(run, eta) for run in runs))
        x_limits = -reach, reach
        y_limits = 0, rounded_up(1.08 * np.nanmax([*curve.density, *pinned_curve.density]))
    w_l, half_maximum = (result.w_l, result.ldos_half_maximum) if result else [math.nan] * 2
    low, high = np.maximum(curve.density - curve.error, 0), curve.density + curve.error
    label = r"$\rho_L$ ± error" if np.isfinite(curve.error).any() else r"$\rho_L$"
    layers = (
        pinned_line(pinned, pinned_curve),
        Band("standard error", curve.epsilon, low, high, role="ldos", label=label),
        Line("ldos", curve.epsilon, curve.density, weight=0.8, role="ldos", label=label),
        *width_bar("w_L", w_l, half_maximum, "ldos"),
        _prediction(result, eta),
        *_laws(result, x_limits, wigner, breit_wigner, semicircle),
    )
    return Chart(
        "ldos",
        "Local density of states",
        Axis(in_levels(EPSILON, result), limits=x_limits),
        Axis(r"$\rho_L(\varepsilon)$", limits=y_limits),
        layers,
        conditions=conditions(result),
    )


def _reach(result: Averages, eta: float) -> float:
    return min(max(body_reach(result), 1.15 * _half(result, eta)), peak_reach(result))


def _half(result: Averages, eta: float) -> float:
    return float(np.nan_to_num(result.predicted_width(eta))) / 2


def _prediction(result: Averages | None, eta: float) -> Rules:
    if result is None or not _half(result, eta):
        return Rules("N_p + 2ηb", [])
    width = result.predicted_width(eta)
    label = rf"$N_p + 2\eta b$ = {rounded(width)}"
    if math.isfinite(result.w_l):
        label += f" ({_compared(result.w_l, width)})"
    return Rules("N_p + 2ηb", [-width / 2, width / 2], role="shoulder", label=label)


def _compared(w_l: float, predicted: float) -> str:
    percent = round(100 * (w_l / predicted - 1))
    if percent == 0:
        return "$w_L$ is within 1%"
    if percent >= -80:
        return f"$w_L$ is {abs(percent)}% {'wider' if percent > 0 else 'narrower'}"
    return f"{float(f'{predicted / w_l:.2g}'):g} times $w_L$" if w_l else "$w_L$ is 0"


def _laws(
    result: Averages | None,
    x_limits: tuple[float, float] | None,
    wigner: tuple[Floats, Floats] | None,
    breit_wigner: bool,
    semicircle: bool,
) -> tuple[Line, ...]:
    solution = lorentzian = arc = NO_CURVE.epsilon, NO_CURVE.density
    variant = PAPER
    # At λ = 0 each law is a δ function.
    if isinstance(result, Result) and x_limits and result.model and result.model.lam:
        b, lam, variant = result.model.b, result.model.lam, result.model.variant
        solution = wigner or solution
        if breit_wigner:
            epsilon = np.linspace(*x_limits, 601)
            lorentzian = epsilon, laws.breit_wigner(lam, epsilon, variant)
        if semicircle:
            epsilon = result.model.shell_radius * np.cos(np.linspace(math.pi, 0, 121))
            arc = epsilon, laws.semicircle(b, lam, epsilon, variant)
    equation, golden_rule = "Wigner's equation", "Breit–Wigner"
    if variant.levels != "ladder":
        equation += ", derived for a ladder"
    if variant.decay > 0:
        golden_rule += ", derived for a flat band"
    return (
        Line("Wigner's equation", *solution, weight=0.7, role="theory", label=equation),
        Line("Breit–Wigner", *lorentzian, dash="dashdot", role="weak", label=golden_rule),
        Line("semicircle", *arc, dash="dotted", role="strong", label="Semicircle"),
    )
