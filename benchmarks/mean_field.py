"""The tuned mean field against bisection over the plain iteration."""

import time
from itertools import product
from statistics import median

from wbrm_core.theory.mean_field import mean_field_np, plain_mean_field_np

BANDS, LAMS = (1, 2, 8, 30, 100), (1, 3, 15, 100)
DECAYS_AND_FILLS = (0, 1), (1, 0.5), (4, 1)


def _seconds(routine, b: int, lam: float, decay: float, fill: float) -> float:
    """The fastest of three. Each has a λ of its own, so that no cache answers."""
    times = []
    for repeat in range(3):
        start = time.perf_counter()
        routine(b, lam * (1 + 1e-6 * repeat), decay, fill)
        times.append(time.perf_counter() - start)
    return min(times)


def least_gain() -> tuple[float, str]:
    cases = [(b, lam, *options) for b, lam, options in product(BANDS, LAMS, DECAYS_AND_FILLS)]
    gains = [_seconds(plain_mean_field_np, *c) / _seconds(mean_field_np, *c) for c in cases]
    return min(gains), f"the least of {len(cases)} settings; their median is {median(gains):.0f}×"
