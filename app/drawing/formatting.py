"""Numbers as people read them."""

import math

from wbrm_core.doors.results import WIDTH_DIGITS, duration, rounded, with_error

__all__ = ["WIDTH_DIGITS", "duration", "rounded", "with_error"]


def width_with_error(value: float, error: float) -> str:
    """For w_L, w_F and w_90, and for η, which follows from w_L."""
    return with_error(value, error, WIDTH_DIGITS)


def radius_text(radius: float) -> str:
    """s(U), with enough digits to tell on which side of 1 it lies."""
    distance = abs(radius - 1)
    if not 1e-9 < distance < 0.01:
        return f"{radius:.3f}" if radius < 1000 else f"{radius:.3g}"
    return f"{radius:.{1 - math.floor(math.log10(distance))}f}"


def orders_text(orders: float) -> str:
    return "∞" if math.isinf(orders) else f"{orders:,.0f}" if orders >= 10 else f"{orders:.2g}"
