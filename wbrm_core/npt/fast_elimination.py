"""`elimination`, tuned: many energies at once, and only on the rows near them."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Ints
from ..backends import ENERGIES_AT_ONCE, backend
from ..matrices.hamiltonian import Hamiltonian
from .definition import BORDERLINE

#: Rows with less weight than this move a pivot by far less than BORDERLINE.
WEIGHT = 1e-14


def regions_by_elimination(h: Hamiltonian, energies: Floats) -> Ints:
    """p1 and p2 for each of the ascending `energies`."""
    regions = np.empty((len(energies), 2), dtype=np.int64)
    below = np.maximum(h.levels.searchsorted(energies, side="left") - 1, 0)
    above = np.minimum(h.levels.searchsorted(energies, side="right"), h.n - 1)
    count_safe_rows = backend(h.bands).safe_rows
    for group in _neighbours(h, energies):
        near = energies[group]
        rows = h.rows_near(near[0], near[-1], WEIGHT)
        for side, (limits, start, step) in enumerate(
            ((below[group], rows.start, 1), (above[group], rows.stop - 1, -1))
        ):
            most = step * (limits - start)
            safe_rows = count_safe_rows(h.bands, near, most, start, step, 1 - BORDERLINE)
            regions[group, side] = 1 + start + step * safe_rows
    return regions


def _neighbours(h: Hamiltonian, energies: Floats) -> Iterator[slice]:
    """Groups of energies close enough to share most of their rows."""
    rows = h.levels.searchsorted(energies)
    start = 0
    while start < len(energies):
        span = len(h.rows_near(energies[start], energies[start], WEIGHT))
        stop = min(start + ENERGIES_AT_ONCE, int(rows.searchsorted(rows[start] + span, "right")))
        yield slice(start, stop)
        start = stop
