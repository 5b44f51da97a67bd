"""What several charts share."""

import math
from collections.abc import Sequence

import numpy as np

from wbrm_core import Averages, Curve, Fit, Model, Result
from wbrm_core.doors.jobs import RunResult
from wbrm_core.doors.models import Floats
from wbrm_core.doors.results import coarsened, quantiles

from ..drawing.chart import Line, Points, Role, Spans
from ..drawing.formatting import rounded

EPSILON = r"$\varepsilon = E_\alpha - E_k$"
NO_CURVE = Curve(np.empty(0), np.empty(0), np.empty(0))


def rounded_up(value: float) -> float:
    """A limit in steps of 12%, so that noise does not shake the axes."""
    return 10 ** (math.ceil(20 * math.log10(value)) / 20)


def body_reach(averages: Averages) -> float:
    """How far from ε = 0 a linear plot must go to show the peak, the region and the shoulders."""
    ldos = averages.ldos
    peak_at, step = abs(ldos.epsilon[ldos.density.argmax()]), ldos.bin_widths[0]
    reaches = 4 * step, 0.85 * averages.w_90, 0.6 * averages.predicted_width(), 1.3 * peak_at
    return float(np.nanmax(reaches))


def peak_reach(averages: Averages) -> float:
    """The furthest that a linear plot may go, or the narrow peak of weak coupling is a line."""
    ldos = averages.ldos
    if not (ldos.has_fine_bins and averages.w_l > 0):
        return math.inf
    quartiles = quantiles(ldos.epsilon, ldos.density, [0.25, 0.75], ldos.bin_widths)
    return max(5 * averages.w_l, 3 * float(np.abs(quartiles).max()))


def in_levels(label: str, averages: Averages | None) -> str:
    """The label of an axis of ε. On a ladder, levels and energies are one."""
    is_uneven = (
        isinstance(averages, Result) and averages.model and averages.model.levels != "ladder"
    )
    return f"{label}, in levels" if is_uneven else label


def drawn_curve(averages: Averages | None, name: str) -> Curve:
    """Without the empty bins at its ends. One matrix is too noisy for its finest bins."""
    if averages is None:
        return NO_CURVE
    curve = getattr(averages, name)
    if not isinstance(averages, Result) and np.isnan(curve.error).all():
        curve = coarsened(curve)
    filled = np.flatnonzero(curve.density > 0)
    kept = slice(max(filled[0] - 2, 0), filled[-1] + 3) if len(filled) else slice(0)
    return Curve(
        curve.epsilon[kept], curve.density[kept], curve.error[kept], curve.bin_widths[kept]
    )


def region_spans(inner: Sequence[float], outer: Sequence[float]) -> tuple[Spans, Spans]:
    """The NPT region between the `inner` ends, and the shoulders out to the `outer`. Or none."""
    shoulders = [*outer[:1], *inner[1:]], [*inner[:1], *outer[1:]]
    return (
        Spans("NPT region", inner[:1], inner[1:], role="npt", label="NPT region"),
        Spans("shoulders", *shoulders, role="shoulder", label="Shoulders"),
    )


def fit_lines(
    name: str,
    fit: Fit | None,
    grid: Floats,
    role: Role,
    label: str,
    beyond_label: str | None = None,
) -> tuple[Line, Line]:
    """Solid within the fitted range, and dashed beyond."""
    if fit is None:
        return Line(name, [], []), Line(f"{name}, extrapolated", [], [])
    lam = np.union1d(grid, [fit.lam_min, fit.lam_max])
    inside = lam[(lam >= fit.lam_min) & (lam <= fit.lam_max)]
    beyond = np.where((lam > fit.lam_min) & (lam < fit.lam_max), np.nan, fit(lam))
    return (
        Line(name, inside, fit(inside), role=role, label=label),
        Line(f"{name}, extrapolated", lam, beyond, "dashed", 0.6, role=role, label=beyond_label),
    )


def width_bar(
    name: str, width: float, height: float, role: Role, meaning: str = ""
) -> Sequence[Line | Points]:
    """A width as a bar about ε = 0, with a mark at each end."""
    ends = [-width / 2, width / 2] if math.isfinite(width + height) else []
    heights, label = [height] * len(ends), f"${name}$ = {rounded(width)}{meaning}"
    return (
        Line(name, ends, heights, weight=0.8, role=role, label=label),
        Points(f"{name} ends", ends, heights, marker="diamond", size=1.3, role=role, label=label),
    )


def conditions(result: Averages | RunResult | None) -> str:
    if not isinstance(result, RunResult):
        return ""
    count = f"realizations = {result.realizations}, seed = {result.seed}"
    return f"{described(result.model)}, {count}" if result.model else count


def described(model: Model) -> str:
    options = model.variant.described()
    return rf"$b$ = {model.b}, $\lambda$ = {model.lam:g}, $N$ = {model.n}{options}"


def pinned_line(pinned: Result | None, curve: Curve) -> Line:
    label = f"Pinned: {described(pinned.model)}" if pinned else None
    return Line("pinned", curve.epsilon, curve.density, dash="dashed", label=label)
