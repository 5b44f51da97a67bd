"""Rough costs on one core. They size tasks, limits and progress bars, and change no number."""

from ..ensembles.model import Model, model_reach
from ..ensembles.variant import PAPER, Variant
from ..errors import InputError
from ..matrices.reach import random_reach
from ..states.solver import SLICE_STATES, band_seconds
from .sample_sizes import typical_width

#: Short enough to stop at once, long enough to outweigh the trip to a worker.
TASK_SECONDS = 0.15
MAX_WORKER_BYTES = 2e9


def state_seconds(b: int, lam: float, n: int) -> float:
    """One eigenstate."""
    return band_seconds(b, min(n, int(2 * random_reach(b, lam)) + SLICE_STATES))


def region_seconds(b: int, lam: float, n: int, variant: Variant = PAPER) -> float:
    """One NPT region."""
    width = min(typical_width(b, lam * (variant.effective_band(b) / b) ** 0.5), n)
    seconds = 2e-6 + min(n, random_reach(b, lam)) * (4e-8 + 2.5e-10 * b**2)
    if b > 2 and 0.75 * width <= model_reach(lam, variant).search_limit(b):
        # The dear windows are those with s(U) near 1. Few coupled ones are, if N_p is 1 or over b.
        near_one = min((width - 1) / 2.5, 1, (b / width) ** 2)
        elements = b * min(n, 2 * random_reach(b, lam, 1e-3))
        seconds += 1e-4 + near_one * (2.5e-4 + 6e-8 * elements * min(width, b) ** 0.5)
    return seconds


def check_memory(model: Model, extra_numbers: int) -> None:
    """Refuse a model whose bands, factors and Lanczos basis would not fit in one worker."""
    rows = min(model.n, 2 * random_reach(model.b, model.lam))
    numbers = 2 * (model.n + rows) * (model.b + 1) + 12 * SLICE_STATES * rows + extra_numbers
    if 8 * numbers > MAX_WORKER_BYTES:
        raise InputError(
            f"The eigenstates of {model} need about {8 * numbers / 1e9:.1f} GB, over the limit of "
            f"{MAX_WORKER_BYTES / 1e9:.0f} GB. Lower λ or N, or use a sweep, which needs only N_p."
        )


def batch_end(index: int, seconds_each: float, total: int) -> int:
    """Where the task that starts at realization `index` ends.

    Batches double from 1, for a quick first result. Their ends do not depend on `total`, so runs
    of different lengths share their tasks.
    """
    largest = 1 << max(0, min(int(TASK_SECONDS / seconds_each), 64).bit_length() - 1)
    size = min(largest, 1 << max(0, index.bit_length() - 1))
    return min((index // size + 1) * size, total)
