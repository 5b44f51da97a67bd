"""`elimination`, tuned: many energies at once, and only on the rows near them."""

import numpy as np

from ..arrays import Floats, Ints
from ..backends import backend
from ..matrices.hamiltonian import Hamiltonian
from .definition import BORDERLINE

#: Rows with less weight than this move a pivot by far less than BORDERLINE.
WEIGHT = 1e-14
#: So many neighbouring energies start from the same row.
GROUP = 16


def regions_by_elimination(h: Hamiltonian, energies: Floats) -> Ints:
    """p1 and p2 for each of the ascending `energies`."""
    above = h.levels.searchsorted(energies, side="right")
    firsts, lasts = _outermost_rows(h, energies, above)
    most_below = np.maximum(h.levels.searchsorted(energies) - 1, 0) - firsts
    most_above = lasts - np.minimum(above, h.n - 1)
    safe_rows, radius = backend().safe_rows, 1 - BORDERLINE
    regions = np.empty((len(energies), 2), dtype=np.int64)
    regions[:, 0] = firsts + safe_rows(h.bands, energies, most_below, firsts, 1, radius)
    regions[:, 1] = lasts - safe_rows(h.bands, energies, most_above, lasts, -1, radius)
    return regions + 1


def _outermost_rows(h: Hamiltonian, energies: Floats, places: Ints) -> Ints:
    """The first and the last row that count. They are shared by energies within a few rows."""
    ends, start = np.empty((2, len(energies)), dtype=np.int64), 0
    while start < len(energies):
        stop = min(start + GROUP, len(energies))
        if places[stop - 1] > places[start] + 4 * GROUP:
            stop = int(places.searchsorted(places[start] + 4 * GROUP, side="right"))
        rows = h.rows_near(float(energies[start]), float(energies[stop - 1]), WEIGHT)
        ends[0, start:stop], ends[1, start:stop], start = rows.start, rows.stop - 1, stop
    return ends
