"""The inertia of a band matrix without each of many windows, from shared factors.

Elimination runs from both ends towards the windows, so they all share the far rows. Only the b
rows beyond a window's lower edge feel where that edge is. They are eliminated once for each lower
edge, and their pivots serve every upper edge.
"""

import math

import numpy as np

from ...arrays import Floats, Ints, Numbers
from .elimination import rows_ahead
from .factors import BLOCK, eliminate, empty_factors
from .kernel import kernel, subroutine, writable

#: A pivot this many times larger or smaller than its diagonal element spoils those after it.
MOST_GROWTH = 1e7


def inertia_changes(bands: Numbers, diagonal: Floats, edges: Ints) -> Floats:
    n = len(bands)
    below, above = edges[:, 0], n - edges[:, 1]
    lowest, highest, most = int(below.min()), int(below.max()), int(above.max())
    lower = writable(bands[:highest]), diagonal, *empty_factors(highest, bands)
    upper = rows_ahead(bands, n - 1, -1, most), diagonal[::-1][:most].copy()
    changes = np.zeros((highest - lowest + 1, most + 1))
    _tabulate(lower, (*upper, *empty_factors(most, bands)), lowest, changes)
    return changes[below - lowest, above]


#: The first arguments of `eliminate`.
Side = tuple[Numbers, Floats, Numbers, Floats]


@kernel
def _tabulate(lower: Side, upper: Side, lowest: int, changes: Floats) -> None:
    """`changes[p − lowest, m]` is for the first p rows and the last m. `upper` runs backwards."""
    bands, diagonal, u, inverses = lower
    upper_bands, upper_diagonal, _, upper_inverses = upper
    n, b, most = len(diagonal), bands.shape[1] - 1, len(upper_bands)
    eliminate(*lower, 0, len(bands), False)
    change_below, outdated = 0.0, 0
    for p in range(len(bands) + 1):
        if p >= lowest:
            eliminate(*upper, outdated, most, False)
            outdated, row = most, changes[p - lowest]
            row[0] = change_below
            for m in range(most):
                row[m + 1] = row[m] + _change(diagonal[n - 1 - m], upper_inverses[m])
        if p == len(bands):
            break
        # Row p joins the lower side, and its elimination alters the upper rows that it reaches.
        change_below += _change(diagonal[p], inverses[p])
        for m in range(max(n - 1 - p - b, 0), most):
            place = n - 1 - m - (p - p % BLOCK)
            multiplier, outdated = u[p, place] * inverses[p], min(outdated, m)
            upper_diagonal[m] -= (u[p, place].conjugate() * multiplier).real
            for d in range(1, most - m):
                upper_bands[m, d] -= u[p, place - d].conjugate() * multiplier


@subroutine
def _change(element: float, inverse_pivot: float) -> float:
    if not 1 / MOST_GROWTH < abs(element * inverse_pivot) < MOST_GROWTH:
        return math.nan
    return (inverse_pivot < 0) - (element < 0)
