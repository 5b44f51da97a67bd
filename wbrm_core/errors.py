"""The one error that bad input raises, and the checks that raise it."""

import math
import numbers
from contextlib import suppress


class InputError(ValueError):
    """A setting, matrix or file that cannot be used. The message names the cause and a remedy.

    Examples
    --------
    >>> wbrm.Model(b=8, lam=5, n=8)
    Traceback (most recent call last):
    wbrm_core.errors.InputError: b = 8 must be less than N = 8. Lower b or raise N.
    """


def whole_number(name: str, value: object, low: int, high: int | None = None) -> int:
    """`value` as an int, if it is a whole number from `low` to `high`."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = value if isinstance(value, numbers.Integral) else float(value)
        if number % 1 == 0 and low <= int(number) and (high is None or int(number) <= high):
            return int(number)
    allowed = f"of at least {low:,}" if high is None else f"from {low:,} to {high:,}"
    raise InputError(f"{name} must be a whole number {allowed}, not {value!r}.")


def real_number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """`value` as a float, if it is finite and from `low` to `high`."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        with suppress(OverflowError):
            number = float(value)
            if math.isfinite(number) and low <= number <= high:
                return number + 0.0  # turns -0.0 into 0.0
    allowed = "" if math.isinf(low) and math.isinf(high) else f" from {low:,.10g} to {high:,.10g}"
    raise InputError(f"{name} must be a finite number{allowed}, not {value!r}.")
