"""Values with errors, and times, as people read them."""

import math


def with_error(value: float, error: float, most_digits: int = 15) -> str:
    """A value to the first digit of its error, or to the second if the error begins with 1 or 2.

    An error from a few dozen groups is itself uncertain by over 10%. It is never shown as zero.
    """
    if not (math.isfinite(value) and math.isfinite(error) and error > 1e-12 * abs(value)):
        return rounded(value)
    place = _place(error / 3)
    if value:
        place = max(place, _place(value) + 1 - most_digits)
    return f"{_to_place(value, place)} ± {_to_place(max(error, 10.0**place), place)}"


def rounded(value: float) -> str:
    """Three digits, for a value whose error is unknown or is not shown."""
    return f"{float(f'{value:.3g}'):g}"


def _place(value: float) -> int:
    return math.floor(math.log10(abs(value)))


def _to_place(value: float, place: int) -> str:
    value = round(value, -place) + 0.0  # no minus sign on a zero
    if value and not -9 <= place <= 6:
        return f"{value:.{max(_place(value) - place, 0)}e}"
    return f"{value:.{max(0, -place)}f}"


def duration(seconds: float) -> str:
    for unit, length in ("days", 86_400), ("h", 3600), ("min", 60):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{math.ceil(seconds)} s"
