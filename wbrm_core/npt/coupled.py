"""The search for windows so narrow that the levels on their two sides couple.

There s(U) is not monotone in the window, so every candidate is looked at, narrowest first. A count
of pivots dismisses most of them, and power iteration most of the others. Eigenvalues settle the
close calls and the ties.
"""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from ..backends.interface import CONVERGES, DIVERGES
from ..matrices.hamiltonian import Hamiltonian
from .definition import BORDERLINE, Region, best_convergent, windows_around
from .inertia import unproved
from .radius import EFFORTS, LocalU

#: Cutting U at this weight moves an s(U) above ROUGH_FLOOR by under ROUGH_ERROR.
ROUGH_WEIGHT, ROUGH_FLOOR, ROUGH_ERROR = 1e-3, 0.8, 1e-3
#: Arnoldi's iteration on this power of U tells the largest eigenvalues apart in so many steps.
ROUGH_POWER, ROUGH_EFFORTS = 8, (9, 18)
#: The first widths have too few windows to repay a count of pivots, unless many more follow.
UNCOUNTED_WIDTHS = 6


def region_by_search(h: Hamiltonian, energy: float, eliminated: Region) -> Region:
    """The NPT region, given elimination's window, which decides all widths from b − 1 up."""
    rough = LocalU(h, energy, ROUGH_WEIGHT, ROUGH_FLOOR)
    for windows in _candidates(h, energy, rough.core, eliminated.width):
        verdicts = rough.verdicts(windows).tolist()
        left = [w for w, v in zip(windows, verdicts, strict=True) if v != DIVERGES]
        if len(left) == 1 and CONVERGES in verdicts:
            return left[0]
        if left and (best := _settle_roughly(rough, left)):
            return best
    if eliminated.width >= h.b - 1:
        return eliminated
    return _settle(h, energy, list(windows_around(eliminated, h.b - 1, h.n))) or eliminated


def _candidates(
    h: Hamiltonian, energy: float, core: Region, likely_width: int
) -> Iterator[list[Region]]:
    """For each coupled width in turn, the windows that may converge."""
    widths = range(core.width, h.b - 1)
    if min(likely_width, h.b - 2) - core.width < 2 * UNCOUNTED_WIDTHS:
        for width in widths[:UNCOUNTED_WIDTHS]:
            yield list(windows_around(core, width, h.n))
        widths = widths[UNCOUNTED_WIDTHS:]
    while widths:
        # At once up to the likely width, in groups that bound the memory and the wasted work.
        count = min(max(likely_width + 1 - widths.start, 4), max(64, widths.start))
        group, widths = np.array(widths[:count]), widths[count:]
        p1 = np.arange(max(core.p2 - group[-1], 1), core.p1 + 1)
        p2 = group[:, None] + p1
        fits = (core.p2 <= p2) & (p2 <= h.n)
        left = unproved(h, energy, np.column_stack((p1[fits.nonzero()[1]], p2[fits])))
        for _, windows in groupby(left.tolist(), lambda window: window[1] - window[0]):
            yield [Region(*window) for window in windows]


def _settle_roughly(u: LocalU, windows: list[Region]) -> Region | None:
    """A first, cheap look at the eigenvalues. It leaves to `_settle` whatever is not clear."""
    for steps in ROUGH_EFFORTS:
        lows, highs = zip(*(u.bracket(w, steps, ROUGH_POWER) for w in windows), strict=True)
        ceiling = max(min(highs), u.floor) + ROUGH_ERROR
        limit = min(1, ceiling) + ROUGH_ERROR
        windows = [w for w, low in zip(windows, lows, strict=True) if not low > limit]
        if not windows:
            return None
        if len(windows) == 1 and ceiling < 1:
            return windows[0]
    return _settle(u.h, u.energy, windows)


def _settle(h: Hamiltonian, energy: float, windows: list[Region]) -> Region | None:
    """`best_convergent`, with each s(U) computed only as precisely as the choice needs."""
    u = LocalU(h, energy)
    for steps in EFFORTS:
        brackets = [u.bracket(window, steps) for window in windows]
        ceiling = min(high for _, high in brackets)
        if len(windows) > 1 and (wider := u.covering(ceiling)) is not u:
            u = wider
            brackets = [u.bracket(window, steps) for window in windows]
            ceiling = min(high for _, high in brackets)
        if all(low == high for low, high in brackets):
            break
        limit = min(1 - BORDERLINE, ceiling + BORDERLINE)
        windows = [w for w, (low, _) in zip(windows, brackets, strict=True) if low < limit]
        if not windows:
            return None
        if len(windows) == 1 and ceiling < 1 - BORDERLINE:
            return windows[0]
    return best_convergent(windows, [high for _, high in brackets])
