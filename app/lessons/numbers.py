"""The live numbers that a lesson's text can quote, as {{name}}."""

import html
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from wbrm_core import Fit, mean_field_np
from wbrm_core.doors.results import quantities_of
from wbrm_core.doors.theory import filled_shell_length, golden_rule_width

from ..drawing.formatting import orders_text, radius_text
from ..drawing.typeset import typeset
from .lesson import DYNAMICS, LEVELS, ONE_STATE, SERIES

PLACEHOLDER = re.compile(r"\{\{\s*([^{}]*?)\s*\}\}")
PENDING = "…"
#: A formula stays on one line with its value and its full stop.
_UNBROKEN = re.compile(r"<math.*?</math>( = <b .*?</b>)?[,.:;?)]*")


@dataclass(frozen=True)
class Number:
    #: The name of the thing that it is read from.
    source: str
    read: Callable[[Any], str]


#: The controls under which a source is computed.
SOURCE_NEEDS = {"detail": ONE_STATE, "expansion": SERIES, "quench": DYNAMICS, "statistics": LEVELS}


#: Each source that is one of the core's results, and its kind. The first to have a key keeps it.
_KINDS = {"result": "run", "sweep": "sweep", "quench": "quench", "statistics": "level_statistics"}


def _measured(key: str, result: Any) -> str:
    found = result.values.get(key)
    return found.text if found and math.isfinite(found.value) else PENDING


def _worst_deviation(fit: Fit | None) -> str:
    return f"{fit.worst_deviation:.0%}" if fit else PENDING


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


#: Those that are not in the table of quantities.
_OTHER_NUMBERS = {
    "b": Number("model", lambda model: str(model.b)),
    "lam": Number("model", lambda model: f"{model.lam:g}"),
    "n": Number("model", lambda model: f"{model.n:,}"),
    "gamma": Number("model", lambda model: _rounded(golden_rule_width(model.lam, model.variant))),
    "shell_radius": Number("model", lambda model: _rounded(model.shell_radius)),
    "filled_length": Number(
        "model", lambda m: _rounded(filled_shell_length(m.b, m.lam, m.variant))
    ),
    "mean_field_np": Number(
        "model", lambda m: _rounded(mean_field_np(m.b, m.lam, m.decay, m.fill))
    ),
    "erfc_worst": Number("sweep", lambda sweep: _worst_deviation(sweep.erfc_fit)),
    "log_worst": Number("sweep", lambda sweep: _worst_deviation(sweep.log_fit)),
    "state": Number("detail", lambda detail: str(detail.state)),
    "energy": Number("detail", lambda detail: f"{detail.energy:.2f}"),
    "p1": Number("detail", lambda detail: str(detail.region.p1)),
    "p2": Number("detail", lambda detail: str(detail.region.p2)),
    "state_np": Number("detail", lambda detail: str(detail.region.width)),
    "state_length": Number("detail", lambda detail: f"{detail.loc_length:.1f}"),
    "radius": Number("expansion", lambda expansion: radius_text(expansion.radius)),
    "decade": Number("expansion", lambda expansion: orders_text(expansion.orders_per_decade)),
}


def numbers() -> dict[str, Number]:
    """All that a lesson can quote, by name. A new observable's quantities are among them."""
    measured: dict[str, Number] = {}
    for source, kind in _KINDS.items():
        for quantity in quantities_of(kind):
            if not quantity.over:
                measured.setdefault(quantity.key, Number(source, partial(_measured, quantity.key)))
    measured["predicted"] = measured["predicted_width"]
    pinned = {
        f"pinned_{name}": Number("pinned", number.read)
        for name, number in measured.items()
        if number.source == "result"
    }
    return measured | pinned | _OTHER_NUMBERS


def filled_in(text: str, sources: dict[str, Any]) -> str:
    """Safe HTML, with formulas typeset and numbers in place. A missing source gives an ellipsis."""
    known = numbers()

    def value(name: str) -> str:
        source = sources.get(known[name].source)
        return PENDING if source is None else known[name].read(source)

    def in_formula(match: re.Match[str]) -> str:
        return rf"{{\text{{{value(match[1])}}}}}"

    def in_words(match: re.Match[str]) -> str:
        return f'<b class="live" data-number="{match[1]}">{value(match[1])}</b>'

    markup = "".join(
        typeset(f"${PLACEHOLDER.sub(in_formula, piece)}$")
        if index % 2
        else PLACEHOLDER.sub(in_words, html.escape(piece))
        for index, piece in enumerate(text.split("$"))
    )
    return _UNBROKEN.sub(r'<span class="unbroken">\g<0></span>', markup)
