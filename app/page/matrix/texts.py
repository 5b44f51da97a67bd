"""What the "Your matrix" tab says: its numbers and its table's cells."""

import math
from typing import Any

from wbrm_core import Analysis, FamilySweep, Result
from wbrm_core.doors.jobs import STATE_COLUMNS
from wbrm_core.doors.models import Floats
from wbrm_core.doors.results import codes

from ...plots.family import VERDICT_WORDS
from ..parts.numbers import WIDTH_CARDS, card, width_texts

HEADINGS = ("State", "Energy", "$p_1$", "$p_2$", "$N_p$", "$N_p$ in energy", "$L$")
CARDS = [card("w_90", "ldos"), *WIDTH_CARDS[:2], card("width_ratio", "shoulder"), *WIDTH_CARDS[2:]]
_WIDTHS = ("w_90", "np_mean", "w_l", "predicted")


def numbers(
    result: Analysis | Result | None, sweep: FamilySweep | None, units: str, eta: float
) -> dict[str, Any]:
    """Each width leads in `units`, with the other scale below it."""
    if result is None:
        return {}
    texts = {scale: width_texts(result, eta, scale, CARDS) for scale in ("levels", "energy")}
    for scale, suffix in ("levels", " levels"), ("energy", " in energy"):
        for name in _WIDTHS:
            if texts[scale][name] != "–":
                texts[scale][name] += suffix
    other = texts["energy" if units == "levels" else "levels"]
    # Where the band is too wide for the relation, the ratio stands in for the relation's cards.
    hidden = ["width_ratio"] if result.in_levels.band_fits else ["predicted", "eta"]
    if "several_peaks" not in codes(result.warnings):
        hidden.append("w_90")
    return {
        "hidden": hidden,
        "values": texts["levels"] | texts[units],
        "remarks": {name: other[name] for name in _WIDTHS},
        "warnings": [*result.warnings, *(sweep.warnings[:1] if sweep else ())],
    }


def verdicts(
    analysis: Analysis | Result | None, sweep: FamilySweep | None, units: str, eta: float
) -> dict[str, Any]:
    verdict = analysis.verdict(units, eta) if analysis else ""
    text = f"w_L ≈ N_p + 2ηb {VERDICT_WORDS[verdict]}" if verdict else ""
    if analysis and not analysis.in_levels.band_fits:
        text = "Undecided: the band is too wide"
    return {
        "here": verdict,
        "text": text,
        "along": [(p.lam, p.verdict(units, eta)) for p in (sweep.points if sweep else ())],
    }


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
        bound = "≤ " if column == "np" and analysis.regions == "quick" else ""
        return bound + format(value, {"np_energy": ".4g", "loc_length": ".2f"}.get(column, "d"))

    return [
        [cell(name, row[name]) for name in STATE_COLUMNS] for row in analysis._state_rows(states)
    ]
