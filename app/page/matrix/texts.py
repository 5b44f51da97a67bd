"""What the "Your matrix" tab says: its numbers and its table's cells."""

import math
from typing import Any

from wbrm_core import Analysis, FamilySweep, Result
from wbrm_core.arrays import Floats
from wbrm_core.one_matrix.analysis import STATE_COLUMNS

from ...plots.family import VERDICT_WORDS
from ..parts.numbers import WIDTH_CARDS, card, card_texts, width_texts

HEADINGS = ("State", "Energy", "$p_1$", "$p_2$", "$N_p$", "$N_p$ in energy", "$L$")
#: Where the band is too wide for the relation, the ratio stands in for the relation's two cards.
CARDS = [*WIDTH_CARDS[:4], card("width_ratio", "shoulder"), *WIDTH_CARDS[4:]]


def numbers(
    analysis: Analysis | Result | None, sweep: FamilySweep | None, units: str, eta: float
) -> dict[str, Any]:
    """Each width leads in `units`, with the other scale below it."""
    if analysis is None:
        return {}
    in_levels = width_texts(analysis, eta)
    widths = {
        scale: {
            name: text if text == "–" else text + suffix
            for name, text in width_texts(analysis, eta, scale).items()
            if name in ("np_mean", "w_l", "predicted")
        }
        for scale, suffix in (("levels", " levels"), ("energy", " in energy"))
    }
    ratio = card_texts(analysis, CARDS[4:5], "_in_energy" if units == "energy" else "")
    return {
        "hidden": ["width_ratio"] if analysis.in_levels.band_fits else ["predicted", "eta"],
        "values": in_levels | ratio | widths.pop(units),
        "remarks": widths.popitem()[1],
        "warnings": [*analysis.warnings, *(sweep.warnings[:1] if sweep else ())],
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
