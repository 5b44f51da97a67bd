"""The table of states, as JSON data and as CSV."""

from typing import Any

from ..one_matrix.analysis import Analysis
from ..runs.result import Averages

COLUMNS = ("state", "energy", "p1", "p2", "np", "np_energy", "loc_length")


def state_rows(analysis: Analysis, states: slice = slice(None)) -> list[dict[str, Any]]:
    """None stands for a region that was not searched for. Quick windows add a column."""
    numbers = range(1, len(analysis.energies) + 1)[states]
    columns = (analysis.energies, analysis.p1, analysis.p2, analysis.np_energies)
    rows = []
    for state, energy, p1, p2, np_energy, loc_length in zip(
        numbers, *(c[states].tolist() for c in (*columns, analysis.loc_lengths)), strict=True
    ):
        region = (p1, p2, p2 - p1, np_energy) if p1 else (None,) * 4
        rows.append(dict(zip(COLUMNS, (state, energy, *region, loc_length), strict=True)))
        if not analysis.proved:
            rows[-1]["proved"] = False if p1 else None
    return rows


def states_csv(analysis: Analysis) -> str:
    """Every digit is kept."""
    rows = state_rows(analysis)
    lines = [list(rows[0]), *(list(row.values()) for row in rows)]
    return "".join(",".join("" if v is None else str(v) for v in line) + "\n" for line in lines)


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
