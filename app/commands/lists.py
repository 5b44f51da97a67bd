"""Lists of numbers, as they are typed after a flag."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from wbrm_core import InputError

from ..settings.commas import may_hold_decimal_commas, unclear_list

MOST_STEPS = 100_000


def numbers(flag: str, text: str) -> tuple[float, ...]:
    """From a list with commas, or from FIRST:LAST:COUNT in equal steps."""
    if ":" in text:
        return in_steps(flag, text, np.linspace)
    try:
        return tuple(float(item) for item in text.replace(",", " ").split())
    except ValueError:
        raise InputError(
            f"{flag} takes numbers with commas between them, such as 0.5,1,2,10, not {text!r}."
        ) from None


def clear_numbers(flag: str, text: str) -> tuple[float, ...]:
    """As `numbers`, but refused if its commas could be decimal marks."""
    if may_hold_decimal_commas(text):
        raise InputError(unclear_list(flag))
    return numbers(flag, text)


def in_steps(flag: str, text: str, spaced: Callable[..., Any]) -> tuple[float, ...]:
    try:
        first, last, number = text.split(":")
        ends, count = [float(first), float(last)], int(number)
    except ValueError:
        raise InputError(
            f"{flag} takes FIRST:LAST:COUNT, such as 0.01:10:50, not {text!r}."
        ) from None
    if not (np.isfinite(ends).all() and 1 <= count <= MOST_STEPS):
        raise InputError(f"{flag} takes finite ends, and a COUNT from 1 to {MOST_STEPS:,}.")
    if spaced is np.geomspace and min(ends) <= 0:
        raise InputError(f"{flag} cannot reach t = 0. Start later, or use --times.")
    return tuple(spaced(*ends, count).tolist())


def named_numbers(flag: str, texts: Iterable[str] | None) -> dict[str, float]:
    values = {}
    for item in (item for text in texts or () for item in text.split(",")):
        name, _, value = item.partition("=")
        try:
            values[name.strip()] = float(value)
        except ValueError:
            raise InputError(
                f"{flag} takes names with numbers, such as sites=12,field=2, not {item!r}."
            ) from None
    return values
