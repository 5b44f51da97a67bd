"""What the "Your matrix" tab says: its numbers and its table's cells."""

import math
from typing import Any

from wbrm_core import Analysis, FamilySweep
from wbrm_core.arrays import Floats
from wbrm_core.files.state_table import COLUMNS, state_rows
from wbrm_core.sweeps.family_sweep import judged

from ...drawing.formatting import with_error
from ...plots.family import VERDICT_WORDS

HEADINGS = ("State", "Energy", "$p_1$", "$p_2$", "$N_p$", "$N_p$ in energy", "$L$")


def numbers(
    analysis: Analysis | None, sweep: FamilySweep | None, units: str, eta: float
) -> dict[str, Any]:
    """Each width leads in `units`, with the other scale below it."""
    if analysis is None:
        return {}
    texts = {}
    for scale, suffix in ("levels", " levels"), ("energy", " in energy"):
        averages = getattr(analysis, f"in_{scale}")
        widths = {
            "np_mean": (averages.np_mean, averages.np_err),
            "w_l": (averages.w_l, math.nan),
            "predicted": (averages.predicted_width(eta), math.nan),
        }
        texts[scale] = {name: _number(*pair, suffix) for name, pair in widths.items()}
    plain_numbers = {
        "eta": _number(analysis.eta, analysis.eta_err),
        "loc_length": _number(analysis.loc_length),
    }
    return {
        "values": texts.pop(units) | plain_numbers,
        "remarks": texts.popitem()[1],
        "warnings": [*analysis.warnings, *(sweep.warnings[:1] if sweep else ())],
    }


def verdicts(
    analysis: Analysis | None, sweep: FamilySweep | None, units: str, eta: float
) -> dict[str, Any]:
    verdict = judged(getattr(analysis, f"in_{units}"), eta) if analysis else ""
    return {
        "here": verdict,
        "text": f"w_L ≈ N_p + 2ηb {VERDICT_WORDS[verdict]}" if verdict else "",
        "along": [(p.lam, p.verdict(units, eta)) for p in (sweep.points if sweep else ())],
    }


def _number(value: float, error: float = math.nan, suffix: str = "") -> str:
    return with_error(value, error) + suffix if math.isfinite(value) else "–"


def energy_text(energy: float, energies: Floats) -> str:
    """With enough digits to tell neighbouring states apart, however far the spectrum is from 0."""
    spacing = (energies[-1] - energies[0]) / len(energies)
    wanted = math.log10(abs(energy)) - math.log10(spacing) + 4 if energy and spacing else 0
    return f"{energy:.{min(max(int(wanted), 6), 16)}g}"


def table_cells(analysis: Analysis, states: slice) -> list[list[str]]:
    def cell(column: str, value: float | None) -> str:
        if value is None:
            return "…" if analysis.regions != "quick" else "–"
        if column == "energy":
            return energy_text(value, analysis.energies)
        bound = "≤ " * (column == "np" and analysis.regions == "quick")
        return bound + format(value, {"np_energy": ".4g", "loc_length": ".2f"}.get(column, "d"))

    return [[cell(name, row[name]) for name in COLUMNS] for row in state_rows(analysis, states)]
