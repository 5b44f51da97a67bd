"""The live numbers that a lesson's text can quote, as {{name}}."""

import html
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from wbrm_core import Result
from wbrm_core.theory.ldos import filled_shell_length, golden_rule_width

from ..drawing.formatting import WIDTH_DIGITS, orders_text, radius_text, with_error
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


def _estimate(value: float, error: float, *most_digits: int) -> str:
    return with_error(value, error, *most_digits) if math.isfinite(value) else PENDING


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _fitted(name: str) -> Callable[[Any], str]:
    return lambda fit: _estimate(fit.parameters[name], fit.errors[name])


def _measured(name: str) -> Callable[[Any], str]:
    return lambda found: _estimate(getattr(found, name), getattr(found, f"{name}_err"))


_OF_A_RUN: dict[str, Callable[[Result], str]] = {
    "np_mean": lambda run: _estimate(run.np_mean, run.np_err),
    "w_l": lambda run: _estimate(run.w_l, run.w_l_err, WIDTH_DIGITS),
    "w_f": lambda run: _estimate(run.w_f, run.w_f_err, WIDTH_DIGITS),
    "eta": lambda run: _estimate(run.eta, run.eta_err, WIDTH_DIGITS),
    "loc_length": lambda run: _estimate(run.loc_length, run.loc_length_err),
    "predicted": lambda run: _estimate(run.predicted_width(), run.np_err),
}
NUMBERS = {
    "b": Number("model", lambda model: str(model.b)),
    "lam": Number("model", lambda model: f"{model.lam:g}"),
    "n": Number("model", lambda model: f"{model.n:,}"),
    "gamma": Number("model", lambda model: _rounded(golden_rule_width(model.lam, model.variant))),
    "shell_radius": Number("model", lambda model: _rounded(model.shell_radius)),
    "filled_length": Number(
        "model", lambda m: _rounded(filled_shell_length(m.b, m.lam, m.variant))
    ),
    **{name: Number("result", read) for name, read in _OF_A_RUN.items()},
    **{f"pinned_{name}": Number("pinned", read) for name, read in _OF_A_RUN.items()},
    "erfc_c": Number("erfc_fit", _fitted("c")),
    "erfc_beta": Number("erfc_fit", _fitted("beta")),
    "log_c": Number("log_fit", _fitted("c")),
    "state": Number("detail", lambda detail: str(detail.state)),
    "energy": Number("detail", lambda detail: f"{detail.energy:.2f}"),
    "p1": Number("detail", lambda detail: str(detail.region.p1)),
    "p2": Number("detail", lambda detail: str(detail.region.p2)),
    "state_np": Number("detail", lambda detail: str(detail.region.width)),
    "state_length": Number("detail", lambda detail: f"{detail.loc_length:.1f}"),
    "radius": Number("expansion", lambda expansion: radius_text(expansion.radius)),
    "decade": Number("expansion", lambda expansion: orders_text(expansion.orders_per_decade)),
    **{
        name: Number("quench", _measured(name))
        for name in ("decay_time", "sigma", "plateau", "saturation")
    },
    "gap_ratio": Number("statistics", _measured("gap_ratio")),
}


def filled_in(text: str, sources: dict[str, Any]) -> str:
    """Safe HTML, with formulas typeset and numbers in place. A missing source gives an ellipsis."""

    def value(name: str) -> str:
        source = sources.get(NUMBERS[name].source)
        return PENDING if source is None else NUMBERS[name].read(source)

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
