"""An estimate as JSON data."""

from dataclasses import asdict
from typing import Any

from ..one_matrix.estimation import Estimation
from ..one_matrix.local_widths import LocalWidths


def summary(guess: Estimation) -> dict[str, Any]:
    return {
        "n": guess.n,
        "b": guess.b,
        "energy": guess.energy,
        "region": asdict(guess.region),
        "proved": guess.proved,
        "averaged": asdict(guess.averaged),
        "moments": guess.moments,
        "in_levels": _widths(guess.in_levels),
        "in_energy": _widths(guess.in_energy),
        "eta": guess.eta,
        "many_equal_levels": guess.many_equal_levels,
        "warnings": guess.warnings,
    }


def _widths(widths: LocalWidths) -> dict[str, Any]:
    names = "np_width", "w_l", "w_l_err", "w_90", "resolution"
    ldos = {name: getattr(widths.ldos, name).tolist() for name in ("epsilon", "density", "error")}
    numbers = {name: getattr(widths, name) for name in names}
    return numbers | {"predicted_width": widths.predicted_width(), "ldos": ldos}
