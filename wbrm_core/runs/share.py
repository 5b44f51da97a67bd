"""Which of a matrix's states are averaged over: those in a range of energies, or a share by rank.

The spectrum of a disordered model moves and stretches from one realization to the next. A share
moves with it, and a range of energies does not.
"""

import math
from collections.abc import Callable
from typing import Any, cast

import numpy as np

from ..arrays import Floats
from ..errors import InputError, real_number
from ..matrices.hamiltonian import Hamiltonian, Units

#: An end that is None or infinite reaches to the spectrum's. With both None, a share decides.
EnergyRange = tuple[float | None, float | None]
#: From 0 for the lowest state to 1 for the highest. An end that is None is fixed by its energy.
Share = tuple[float | None, float | None]
CENTRAL_HALF = (0.25, 0.75)
BY_ENERGY = (None, None)


def checked_range(energy_range: Any) -> EnergyRange:
    try:
        low, high = (None, None) if energy_range is None else energy_range
    except (TypeError, ValueError):
        raise InputError(f"energy_range must be (low, high), not {energy_range!r}.") from None
    low = low if _is_open(low, -math.inf) else real_number("The lowest energy", low)
    high = high if _is_open(high, math.inf) else real_number("The highest energy", high)
    if low is not None and high is not None and low > high:
        raise InputError(f"The range runs from {low:.10g} to {high:.10g}. Give it lowest first.")
    return low, high


def _is_open(end: Any, infinity: float) -> bool:
    return end is None or (isinstance(end, float) and end == infinity)


def checked_share(share: Any, ends: EnergyRange = (None, None)) -> Share:
    """The user's share, or else the one that takes the place of the open `ends` of their range."""
    if share is None:
        if ends == (None, None):
            return CENTRAL_HALF
        low = 0.0 if _is_open(ends[0], -math.inf) else None
        return low, 1.0 if _is_open(ends[1], math.inf) else None
    if ends != (None, None):
        raise InputError("Give a share of the states or a range of energies, not both.")
    try:
        low, high = share
    except (TypeError, ValueError):
        raise InputError(f"share must be a pair such as (0.25, 0.75), not {share!r}.") from None
    low, high = (real_number("Each end of the share", end, 0, 1) for end in (low, high))
    if low >= high:
        raise InputError(f"The share runs from {low:g} to {high:g}. Its first end must be lower.")
    return low, high


def ranks(share: Share, n: int) -> range:
    """Those of `n` states or levels that the share touches, counted from 0. It is never empty."""
    low, high = share[0] or 0.0, share[1] or 1.0
    # Without the rounding, 0.29 × 100 would fall short of 29.
    start = min(math.floor(round(low * n, 6)), n - 1)
    return range(start, max(math.ceil(round(high * n, 6)), start + 1))


def own_range(
    ends: EnergyRange, share: Share, n: int, energy_at: Callable[[int], float]
) -> tuple[float, float]:
    """Both ends for one matrix, which has this energy at each rank."""
    rows = ranks(share, n)
    low = energy_at(rows[0]) if share[0] is not None or ends[0] is None else ends[0]
    high = energy_at(rows[-1]) if share[1] is not None or ends[1] is None else ends[1]
    return float(low), float(high)


def own_range_of_states(
    ends: EnergyRange,
    share: Share,
    h: Hamiltonian,
    units: Units,
    eigenvalue_at: Callable[[int], float],
) -> tuple[float, float]:
    """The same for the states of `h`, which is in `units`. A multiplet at an end is taken whole."""
    rows = ranks(share, h.n)

    def end_at(rank: int, outside: int) -> float:
        energy = np.array([eigenvalue_at(rank)])
        slack = h.degenerate_within(energy)
        if h.b and 0 <= outside < h.n and abs(eigenvalue_at(outside) - energy) <= slack:
            energy += (outside - rank) * slack
        return units.restored(energy).item()

    by_rank = [share[side] is not None or ends[side] is None for side in (0, 1)]
    low = end_at(rows[0], rows.start - 1) if by_rank[0] else ends[0]
    high = end_at(rows[-1], rows.stop) if by_rank[1] else ends[1]
    return cast(tuple[float, float], (low, high))


def between(ascending: Floats, low: float, high: float) -> range:
    return range(ascending.searchsorted(low), ascending.searchsorted(high, side="right"))
