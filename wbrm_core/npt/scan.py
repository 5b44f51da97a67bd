"""A look over all narrower windows, from a coarse grid of their two edges to ever finer ones.

Where eigenvalues from the two sides of E meet and turn complex, a small patch of windows converges
among others that do not. No walk from a wider window finds it, but s(U) is low all around it.
"""

import math
from collections.abc import Callable

import numpy as np

from ..arrays import Floats, Ints
from .definition import Region
from .sparse_radius import Radius, SparseU

#: The first grid has at least this many steps across the width. In a small matrix it has more,
#: as long as its windows times the elements of U stay under `FIRST_WORK`.
FIRST_GRID, FIRST_WORK = 10, 4e6
#: The last grid's step is this share of the width, or one level.
LAST_GRID = 0.01
#: The next grid is laid around so many windows, and fewer in a matrix of over `FULL_ROWS` rows.
KEPT, FEWEST_KEPT, FULL_ROWS = 60, 4, 300
#: s(U) is expected to rise by this much from the best window so far to one of no width.
TREND = 0.5
#: Steps of power iteration, and the growth rate below which a window is worth a closer look.
LOOKS = ((16, 1.12), (48, 1.01))
#: Below this rate a window all but surely converges. Of the others, so many are tried in vain.
SURE, MOST_IN_VAIN = 0.98, 6
#: Steps from the eigenvector that made one window diverge, to see which others it dooms.
SECOND_LOOK = 24

_AROUND = np.array([(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1)])


def scanned(u: SparseU, probe: Callable[[Region], Radius], best: Region) -> Region:
    """`best`, or a narrower window that converges."""
    core, kept = u.core, max(FEWEST_KEPT, min(KEPT, KEPT * FULL_ROWS // len(u.rows)))
    across = max(FIRST_GRID, math.sqrt(FIRST_WORK / (u.elements + len(u.rows)) / 2))
    step = 2 ** int(math.log2(max(best.width / across, 1)))
    moves = np.arange(0, best.width + step, step)
    windows = np.stack(np.meshgrid(core.p1 - moves, core.p2 + moves), axis=-1).reshape(-1, 2)
    while True:
        windows = windows.clip((u.rows.start + 1, core.p2), (core.p1, u.rows.stop))
        windows = np.unique(windows[_widths(windows) < best.width + step - 1], axis=0)
        if not len(windows):
            return best
        rates = u.growth_rates(windows, LOOKS[0][0])
        best = _narrowest(u, probe, windows[rates < LOOKS[0][1]], best)
        if step <= max(1, LAST_GRID * best.width):
            return best
        promise = _above_trend(rates, _widths(windows), best.width, step)
        step //= 2
        windows = (windows[promise.argsort()[:kept], None] + step * _AROUND).reshape(-1, 2)


def _widths(windows: Ints) -> Ints:
    return windows[:, 1] - windows[:, 0]


def _above_trend(rates: Floats, widths: Ints, best_width: int, step: int) -> Floats:
    """Infinite for a window too wide to have a narrower one than the best beside it."""
    excess = np.maximum(rates, 1) - TREND * (1 - widths / max(best_width, 1))
    return np.where(widths < best_width + step, excess, np.inf)


def _narrowest(
    u: SparseU, probe: Callable[[Region], Radius], windows: Ints, best: Region
) -> Region:
    windows = windows[_widths(windows) < best.width]
    rates, in_vain = u.growth_rates(windows, LOOKS[1][0]), 0
    while True:
        is_open = (_widths(windows) < best.width) & (rates < LOOKS[1][1])
        windows, rates = windows[is_open], rates[is_open]
        if not len(windows) or in_vain == MOST_IN_VAIN:
            return best
        first = np.lexsort((_widths(windows), np.maximum(rates, SURE)))[0]
        trial, rates[first] = Region(*windows[first].tolist()), math.inf
        if probe(trial).converges:
            best = trial
        else:  # near a localized state, hundreds of windows have s(U) just over 1
            rates = np.maximum(rates, u.last_growth_rates(windows, SECOND_LOOK))
            in_vain += 1
