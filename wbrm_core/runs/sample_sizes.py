"""How many of a matrix's states get an NPT region, where that is dear.

These formulas decide the numbers that a seed gives. So they are kept apart from `costs`, which
follows the speed of the code, and a change here is an upgrade step for users.
"""

from ..ensembles.model import Model, model_reach
from ..ensembles.variant import Variant
from ..matrices.reach import random_reach
from .costs import typical_width

#: What a sweep spends on the regions of one matrix.
SWEEP_EFFORT = 0.015


def region_stride(model: Model) -> int:
    """A run searches every so many states, since neighbours have nearly the same window."""
    b, lam, n, width = model.b, model.lam, model.n, typical_width(model.b, model.lam)
    ratio = _region_effort(b, lam, n, model.variant) / _state_effort(b, lam, n)
    stride = min(ratio, width + 3)
    if b >= 16:  # elimination is dear, and states within a sixteenth of a window add little
        stride = max(stride, min(4 * ratio, width / 16))
    return max(1, int(min(stride, len(model.bulk))))


def sweep_regions(b: int, lam: float, n: int, variant: Variant) -> int:
    """The most regions that a sweep takes from one matrix."""
    return max(1, int(SWEEP_EFFORT / _region_effort(b, lam, n, variant)))


def _state_effort(b: int, lam: float, n: int) -> float:
    rows = min(n, int(2 * random_reach(b, lam)) + 60)
    if b <= 12:
        return 6e-6 + rows * (2e-8 + 5e-10 * b**2)
    return 1.5e-5 + rows * (6e-8 + 2e-9 * b + 1e-11 * b**2)


def _region_effort(b: int, lam: float, n: int, variant: Variant) -> float:
    width = min(typical_width(b, lam * (variant.effective_band(b) / b) ** 0.5), n)
    effort = 2e-6 + min(n, random_reach(b, lam)) * (1e-8 + 3.5e-10 * b**2)
    if b > 2 and width <= model_reach(lam, variant).search_limit(b):
        candidates = min(width, b) ** 2 / 2 + 1
        rows = min(n, 2 * random_reach(b, lam, 0.03))
        effort += 1e-4 + candidates * rows * (b + 8) * 1e-8 + (width > 2) * (6e-4 + 5e-5 * b)
    return effort
