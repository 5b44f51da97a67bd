"""A family's sweep as JSON data."""

from typing import Any

from ..sweeps.family_sweep import FamilyPoint, FamilySweep


def sweep_summary(sweep: FamilySweep) -> dict[str, Any]:
    points = [
        vars(point) | {f"in_{units}": _widths(point, units) for units in ("levels", "energy")}
        for point in sweep.points
    ]
    return {"n": sweep.n, "points": points, "warnings": sweep.warnings}


def _widths(point: FamilyPoint, units: str) -> dict[str, Any]:
    averages = getattr(point, f"in_{units}")
    widths = {name: getattr(averages, name) for name in ("np_mean", "np_err", "w_l", "w_f")}
    return widths | {"predicted_width": averages.predicted_width(), "verdict": point.verdict(units)}
