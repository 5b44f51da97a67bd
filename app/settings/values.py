"""Checks on values that are typed, or come from the address."""

from typing import Any

import param

from wbrm_core import InputError
from wbrm_core.doors.models import real_number, whole_number

from .commas import with_decimal_point

_SWITCH_WORDS = {"1": True, "true": True, "on": True, "0": False, "false": False, "off": False}
_LONGEST_QUOTE = 30


def checked(parameter: param.Parameter, value: Any) -> Any:
    """`value`, which may be text, as a value that `parameter` accepts. Else an InputError."""
    if parameter.allow_None and value in (None, ""):
        return None
    if isinstance(parameter, param.Boolean):
        return _choice(parameter, value, _SWITCH_WORDS)
    if isinstance(parameter, param.Selector):
        return _choice(parameter, value, {as_text(item): item for item in parameter.objects})
    if isinstance(parameter, param.Number):
        label = str(parameter.label)
        bounds: Any = parameter.bounds or (None, None)
        low, high = bounds
        if isinstance(parameter, param.Integer):
            return whole_number(label, _number(label, value), low or 0, high)
        limits = {key: end for key, end in (("low", low), ("high", high)) if end is not None}
        return real_number(label, _number(label, value), **limits)
    if isinstance(parameter, param.String):
        return str(value)
    raise TypeError(f"{type(parameter).__name__} parameters cannot be kept in the address.")


def as_text(value: Any) -> str:
    """The shortest text that `checked` reads back as `value`."""
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return "" if value is None else str(value)


def _choice(parameter: param.Parameter, value: Any, choices: dict[str, Any]) -> Any:
    text = as_text(value)
    for spelling in text, text.strip().lower():
        if spelling in choices:
            return choices[spelling]
    raise InputError(
        f"{parameter.label} must be one of {', '.join(choices)}, not {shortened(text)!r}."
    )


def _number(label: str, value: Any) -> Any:
    """Text that is not a number stays text, for the message to quote."""
    if not isinstance(value, str):
        return value
    text = shortened(value.strip().replace("−", "-"))
    pointed = with_decimal_point(label, text)
    for kind in int, float:
        try:
            return kind(pointed)
        except ValueError:
            continue
    return text


def shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "…"
