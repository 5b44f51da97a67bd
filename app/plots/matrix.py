"""The plots of one given matrix. Without an analysis, each has its layers and no data in them."""

import math
from dataclasses import replace

import numpy as np

from wbrm_core import Analysis

from ..drawing.chart import Axis, Chart, Points, Spans
from .eigenfunction import eigenfunction_chart
from .ldos import ldos_chart

#: What widths are measured in.
UNITS = ("levels", "energy")


def matrix_charts(analysis: Analysis | None, units: str, scale: str, eta: float) -> list[Chart]:
    averages = getattr(analysis, f"in_{units}", None)
    shapes = eigenfunction_chart(averages, scale), ldos_chart(averages, eta)
    charts = *(_in_units(chart, units) for chart in shapes), _states_chart(analysis, units)
    return [replace(chart, conditions=_conditions(analysis)) for chart in charts]


def _conditions(analysis: Analysis | None) -> str:
    if analysis is None or analysis.regions != "quick":
        return ""
    return f"$N_p$ from {analysis.searched} quick windows, not proved narrowest"


def _in_units(chart: Chart, units: str) -> Chart:
    x = replace(chart.x, label=f"{chart.x.label}, in {units}")
    return replace(chart, name=f"matrix-{chart.name}", x=x)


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
    quick = analysis is not None and analysis.regions == "quick"
    label = "$N_p$" + " of a sample, not proved narrowest" * quick
    layers = (
        Spans("averaged range", ends[:1], ends[1:], label="Averaged range"),
        Points(
            "N_p" + ", not proved narrowest" * quick,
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
    return Chart("matrix-states", "Every state", x, y, layers)
