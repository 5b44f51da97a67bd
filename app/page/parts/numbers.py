"""The numbers that stand above the plots of a tab. See assets/scripts/numbers.js."""

import math
from collections.abc import Iterable
from typing import Any

from wbrm_core import Caution
from wbrm_core.doors.results import QUANTITIES

from ...drawing.formatting import with_error
from ...drawing.typeset import typeset


def card(name: str, role: str, tex: str = "", meaning: str = "") -> dict[str, str]:
    """Of the quantity with this key, unless it has its own texts. `role` gives its colour."""
    tex, meaning = (
        tex or QUANTITIES[name].tex,
        meaning or QUANTITIES[name].meaning.partition(":")[0],
    )
    return {"name": name, "symbol": typeset(f"${tex}$"), "meaning": as_html(meaning), "role": role}


def as_html(text: str) -> str:
    """A sentence of the library, with its symbols typeset."""
    for symbol in "w_L", "w_F", "N_p":
        text = text.replace(symbol, f"${symbol}$")
    return typeset(text)


WIDTH_CARDS = [
    card("np_mean", "npt"),
    card("w_l", "ldos"),
    card("predicted", "shoulder", r"N_p + 2\eta b", "Predicted w_L, at the chosen η"),
    card("eta", "shoulder"),
    card("loc_length", "localization"),
]


def card_texts(result: Any, cards: Iterable[dict[str, str]], ending: str = "") -> dict[str, str]:
    """Those that `result` has a value for. `ending` may be "_in_energy"."""
    values = result.values if result else {}
    found = {each["name"]: values.get(each["name"] + ending) for each in cards}
    return {
        name: value.text.replace("-", "−") if math.isfinite(value.value) else "–"
        for name, value in found.items()
        if value
    }


def width_texts(
    result: Any, eta: float, units: str = "levels", cards: Iterable[dict[str, str]] = WIDTH_CARDS
) -> dict[str, str]:
    """With the prediction at this η. In energy, only what has a scale."""
    if result is None:
        return {}
    averages = getattr(result, f"in_{units}")
    predicted = averages.predicted_width(eta)
    error = averages.predicted_width_err if eta == 1 else averages.np_err
    text = with_error(predicted, error) if math.isfinite(predicted) else "–"
    is_apart = units == "energy" and averages is not result.in_levels
    return card_texts(result, cards, "_in_energy" if is_apart else "") | {"predicted": text}


def lasting(warnings: Iterable[Caution], running: bool) -> list[Caution]:
    """A warning that the next realization ends would only push the plots down and up again."""
    return [each for each in warnings if not (running and each.code == "lacks_errors")]
