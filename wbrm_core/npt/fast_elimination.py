"""`elimination`, compiled: many energies at once, and only on the rows near them."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Ints
from ..compiled import kernel
from ..hamiltonian import Hamiltonian
from ..reach import rows_near
from .definition import BORDERLINE

ENERGIES_AT_ONCE = 24
#: Rows with less weight than this move a pivot by far less than BORDERLINE.
WEIGHT = 1e-14


def regions_by_elimination(h: Hamiltonian, energies: Floats) -> Ints:
    """p1 and p2 for each of the ascending `energies`."""
    regions = np.empty((len(energies), 2), dtype=np.int64)
    below = np.maximum(h.levels.searchsorted(energies, side="left") - 1, 0)
    above = np.minimum(h.levels.searchsorted(energies, side="right"), h.n - 1)
    for group in _neighbours(h, energies):
        near = energies[group]
        rows = rows_near(h, near[0], near[-1], WEIGHT)
        regions[group, 0] = 1 + _stopping_rows(h.bands, near, below[group], rows.start, 1)
        regions[group, 1] = 1 + _stopping_rows(h.bands, near, above[group], rows.stop - 1, -1)
    return regions


def _neighbours(h: Hamiltonian, energies: Floats) -> Iterator[slice]:
    """Groups of energies close enough to share most of their rows."""
    rows = h.levels.searchsorted(energies)
    start = 0
    while start < len(energies):
        span = len(rows_near(h, energies[start], energies[start], WEIGHT))
        stop = min(start + ENERGIES_AT_ONCE, int(rows.searchsorted(rows[start] + span, "right")))
        yield slice(start, stop)
        start = stop


@kernel
def _stopping_rows(bands: Floats, energies: Floats, limits: Ints, start: int, step: int) -> Ints:
    """Eliminate from row `start` in direction `step`, until a pivot fails or a limit is reached.

    Each energy takes two lanes, one for each sign. Only the b + 1 rows that still await updates
    are held, in a ring.
    """
    n, width = bands.shape
    lanes = 2 * len(energies)
    updates = np.zeros((width, width, lanes))
    inverses, multipliers = np.zeros(lanes), np.zeros(lanes)
    stops = np.full(len(energies), -1)
    running, row, slot = len(energies), start, 0
    while running:
        current = updates[slot]
        for state in range(len(energies)):
            gap = (1 - BORDERLINE) * abs(energies[state] - bands[row, 0])
            plus, minus = gap + current[0, 2 * state], gap + current[0, 2 * state + 1]
            if stops[state] < 0 and (row == limits[state] or not (plus > 0 and minus > 0)):
                stops[state] = row
                running -= 1
            alive = stops[state] < 0
            inverses[2 * state] = 1 / plus if alive else 0.0
            inverses[2 * state + 1] = 1 / minus if alive else 0.0
        for d in range(1, width):
            partner = row + step * d
            element = bands[min(row, partner), d] if 0 <= partner < n else 0.0
            for state in range(len(energies)):
                current[d, 2 * state] += element
                current[d, 2 * state + 1] -= element
        for d in range(1, width):
            for lane in range(lanes):
                multipliers[lane] = current[d, lane] * inverses[lane]
            source, target = current[d:], updates[slot + d - (width if slot + d >= width else 0)]
            for e in range(len(source)):
                for lane in range(lanes):
                    target[e, lane] -= multipliers[lane] * source[e, lane]
        for d in range(width):
            for lane in range(lanes):
                current[d, lane] = 0.0
        row += step
        slot = slot + 1 if slot + 1 < width else 0
    return stops
