"""What the "Your matrix" tab says: its controls, its numbers and its table's cells."""

import math
from html import escape
from typing import Any

from wbrm_core import Analysis, FamilySweep
from wbrm_core.arrays import Floats
from wbrm_core.ensembles.physical import MODELS, BuiltIn
from wbrm_core.files.readers.matrices import SUFFIXES
from wbrm_core.files.readers.reading import CHOICES, megabytes
from wbrm_core.files.state_table import COLUMNS, state_rows
from wbrm_core.sweeps.family_sweep import STEPS, even_lams, judged

from ...drawing.formatting import with_error
from ...drawing.typeset import plain, typeset
from ...plots.family import VERDICT_WORDS
from ...settings.values import as_text
from ..parts.numbers import NUMBER_CARDS
from .choice import FILES, MatrixChoice
from .source import Source

HEADINGS = ("State", "Energy", "$p_1$", "$p_2$", "$N_p$", "$N_p$ in energy", "$L$")
#: A multiple of the sweep's steps, so that the slider can rest on each of its points.
SLIDER_STEPS = 5 * STEPS


def _field(name: str, label: str) -> dict[str, str]:
    return {"name": name, "label": typeset(label), "spoken": escape(plain(label))}


CONSTANTS = {
    "numbers": NUMBER_CARDS,
    "headings": list(map(typeset, HEADINGS)),
    "models": [
        {
            "name": name,
            "title": model.title,
            "parameters": [_field(f"model_{p.name}", p.label) for p in model.parameters],
        }
        for name, model in MODELS.items()
    ],
    "lam": _field("model_lam", r"Coupling $\lambda$"),
    "plotted": [_field("model_max_lam", r"Sweep $\lambda$ up to"), _field("eta", r"Chosen $\eta$")],
    "suffixes": SUFFIXES,
    "choices": CHOICES,
}


def about(choice: MatrixChoice, errors: list[str]) -> dict[str, Any]:
    source, limits = choice.source, choice.limits
    size = f"N = {source.family.n:,}"
    if choice.current:
        size += f", b = {choice.current.matrix.h.b:,} in the sorted basis"
    return {
        "terms": _terms(source),
        "files": len(source.files),
        "size": size,
        "notes": source.notes,
        "errors": [text for text in (choice.refusal, choice.error, *errors) if text],
        "asked": choice.asked,
        "limits": (
            f"Limits: {megabytes(limits.max_bytes)}, {limits.max_n:,} rows, "
            f"{limits.max_elements:,} band elements. No other visitor can see your files."
        ),
    }


def _terms(source: Source) -> list[tuple[str, str]]:
    if isinstance(source.family, BuiltIn):
        model = source.family.model
        return [("H₀", model.h0), ("V", model.v), ("In", model.sector)]
    names = [file.name for file in source.files]
    if len(names) == 1:
        return [("H", names[0]), ("H₀", "its diagonal"), ("V", "the rest")]
    return [("H₀", names[0]), ("V", names[1])]


def model_fields(choice: MatrixChoice) -> dict[str, Any]:
    family = choice.source.family
    name, values = (family.name, family.values) if isinstance(family, BuiltIn) else (FILES, ())
    return {
        "model": name,
        "has_files": bool(choice.uploaded),
        **{f"model_{key}": as_text(value) for key, value in values},
        "model_lam": as_text(choice.lam),
        "model_max_lam": as_text(choice.max_lam),
        "stops": [0, *even_lams(choice.max_lam, SLIDER_STEPS)],
    }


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
