"""The table of states, as JSON data and as CSV."""

from typing import Any

from ..one_matrix.analysis import STATE_COLUMNS, Analysis
from ..runs.result import Averages

COLUMNS = STATE_COLUMNS
state_rows, states_csv = Analysis._state_rows, Analysis.to_csv


def summary(analysis: Analysis) -> dict[str, Any]:
    return {
        "n": analysis.hamiltonian.n,
        "b": analysis.hamiltonian.b,
        "states": state_rows(analysis),
        "regions": analysis.regions,
        "proved": analysis.proved,
        "searched": analysis.searched,
        "energy_range": analysis.energy_range,
        "in_levels": _widths(analysis.in_levels),
        "in_energy": _widths(analysis.in_energy),
        "eta": analysis.eta,
        "eta_err": analysis.eta_err,
        "many_equal_levels": analysis.many_equal_levels,
        "loc_length": analysis.loc_length,
        "warnings": analysis.warnings,
    }


def _widths(averages: Averages) -> dict[str, float]:
    widths = {name: getattr(averages, name) for name in ("np_mean", "np_err", "w_l", "w_f")}
    return widths | {"predicted_width": averages.predicted_width()}
