"""Numbers as people read them."""

import math


def with_error(value: float, error: float) -> str:
    """A value to the second digit of its error."""
    if not (math.isfinite(error) and error > 1e-9):
        return f"{value:.4g}"
    decimals = max(0, 1 - math.floor(math.log10(error)))
    return f"{value:.{decimals}f} ± {error:.{decimals}f}"


def duration(seconds: float) -> str:
    for unit, length in ("days", 86_400), ("h", 3600), ("min", 60):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{math.ceil(seconds)} s"


def radius_text(radius: float) -> str:
    """s(U), with enough digits to tell on which side of 1 it lies."""
    distance = abs(radius - 1)
    if not 1e-9 < distance < 0.01:
        return f"{radius:.3f}" if radius < 1000 else f"{radius:.3g}"
    return f"{radius:.{1 - math.floor(math.log10(distance))}f}"


def orders_text(orders: float) -> str:
    return "∞" if math.isinf(orders) else f"{orders:,.0f}" if orders >= 10 else f"{orders:.2g}"
