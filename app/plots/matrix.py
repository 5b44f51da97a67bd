"""The plots of a given matrix or ensemble. Without a result, each has its layers and no data."""

import math
from dataclasses import replace

import numpy as np

from wbrm_core import Analysis, Result

from ..drawing.chart import Axis, Chart, Points, Rules, Spans
from .eigenfunction import eigenfunction_chart
from .ldos import ldos_chart

#: What widths are measured in.
UNITS = ("levels", "energy")


def matrix_charts(
    result: Analysis | Result | None, units: str, scale: str, eta: float
) -> list[Chart]:
    shapes = shape_charts(result, units, scale, eta)
    return shapes if isinstance(result, Result) else [*shapes, states_chart(result, units)]


def shape_charts(
    result: Analysis | Result | None, units: str, scale: str, eta: float
) -> list[Chart]:
    """Π and ρ_L, of one matrix or averaged over many."""
    averages = getattr(result, f"in_{units}", None)
    charts = eigenfunction_chart(averages, scale), ldos_chart(averages, eta)
    return [replace(_in_units(chart, units), conditions=_conditions(result)) for chart in charts]


def band_profile_chart(result: Analysis | Result | None) -> Chart:
    """The variance of λV against the distance from the diagonal, which shows what sets b."""
    profile = result.band_profile if result else None
    distance, variance, error = (
        (profile.distance, profile.variance, profile.error) if profile else np.empty((3, 0))
    )
    coupled = variance > 0  # a logarithmic axis has no place for the others
    b = [result.in_levels.shoulder] if result and profile else []
    shares = variance.cumsum() / (variance.sum() or 1)
    most = distance[shares >= 0.9][:1]
    is_mean = isinstance(result, Result) and result.realizations > 1 and result.model is None
    width = "Mean band width" if is_mean else "Band width"
    name = r"$\langle|\lambda V_{ij}|^2\rangle$"
    layers = (
        Spans("most of the variance", 0 * most, most, role="ldos", label="90% of the variance"),
        Points(
            "band profile",
            distance[coupled],
            variance[coupled],
            error[coupled],
            size=_marker_size(len(distance)),
            role="ldos",
            label=f"{name}, zeros included",
        ),
        Rules("b", b, role="shoulder", label=f"{width} $b$ = {sum(b):.0f}"),
    )
    reach = max([*b, *distance[-1:]], default=0)
    x = Axis("Distance $|i - j|$, in levels", limits=(0, 1.05 * reach + 0.5) if reach else None)
    return Chart("matrix-band", "Band profile", x, Axis(name, log=True), layers)


def _conditions(result: Analysis | Result | None) -> str:
    notes = []
    if isinstance(result, Result) and result.realizations > 1:
        notes.append(f"{result.realizations} realizations")
    if result and result.regions == "quick":
        count = f"{result.searched} " if isinstance(result, Analysis) else ""
        notes.append(f"$N_p$ from {count}quick windows, not proved narrowest")
    return ", ".join(notes)


def _marker_size(count: int) -> float:
    return float(np.interp(count, (30, 250, 2000), (1.0, 0.7, 0.4)))


def _in_units(chart: Chart, units: str) -> Chart:
    x = replace(chart.x, label=f"{chart.x.label}, in {units}")
    return replace(chart, name=f"matrix-{chart.name}", x=x)


def states_chart(analysis: Analysis | None, units: str) -> Chart:
    """L counts levels, so it has no place on a scale of energy."""
    energies = widths = loc_lengths = ends = np.empty(0)
    if analysis:
        energies, widths = analysis.energies, analysis.np_energies
        ends = np.clip(analysis.energy_range, energies[0], energies[-1])
        if units == "levels":
            widths = np.where(analysis.p1 > 0, analysis.p2 - analysis.p1, math.nan)
            loc_lengths = analysis.loc_lengths
    size = _marker_size(len(energies))
    quick = analysis is not None and analysis.regions == "quick"
    label = "$N_p$ of a sample, not proved narrowest" if quick else "$N_p$"
    layers = (
        Spans("averaged range", ends[:1], ends[1:], label="Averaged range"),
        Points(
            "N_p, not proved narrowest" if quick else "N_p",
            energies,
            widths,
            size=size,
            role="npt",
            label=label,
        ),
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
    return Chart("matrix-states", "Every state", x, y, layers, conditions=_conditions(analysis))
