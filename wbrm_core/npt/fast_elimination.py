"""`elimination`, compiled: many energies at once, and only on the rows near them."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import lapack

from ..arrays import Floats, Ints
from ..backends.compiled.kernel import kernel
from ..backends.compiled.lanes import LANES, empty, load, spread, store
from ..matrices.hamiltonian import Hamiltonian
from ..matrices.reach import rows_near
from .definition import BORDERLINE
from .elimination import mirrored

#: Each energy takes two lanes, one for each sign.
ENERGIES_AT_ONCE = LANES // 2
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
        # LAPACK's blocked factorization wins on a wide band, the sooner the fewer lanes are used.
        method = _one_by_one if h.b > 16 + 3 * len(near) else _side_by_side
        for side, (limits, start, step) in enumerate(
            ((below[group], rows.start, 1), (above[group], rows.stop - 1, -1))
        ):
            safe_rows = method(h.bands, near, step * (limits - start), start, step)
            regions[group, side] = 1 + start + step * safe_rows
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
def _side_by_side(bands: Floats, energies: Floats, limits: Ints, start: int, step: int) -> Ints:
    """How many rows from `start`, in direction `step`, have positive pivots: `limits` at most.

    A row needs only the b rows before it, which are held in a ring.
    """
    n, width = bands.shape
    given = np.zeros((3, LANES))
    for lane in range(2 * len(energies)):
        given[0, lane], given[1, lane] = energies[lane // 2], limits[lane // 2]
        given[2, lane] = 1 if lane % 2 else -1
    energy, limit, sign = load(given, (0,)), load(given, (1,)), load(given, (2,))
    ring, multipliers = empty(2 * width, width), empty(width)
    alive, safe, scratch = spread(1), spread(0), np.zeros(LANES)
    for taken in range(limits.max()):
        row, slot = start + step * taken, taken % width + width
        for k in range(1, min(width, taken + 1)):
            store(multipliers, (k,), load(ring, (slot - k, k)) * load(ring, (slot - k, 0)))
        for d in range(width - 1, -1, -1):
            partner = row + step * d
            if d == 0:
                element = (1 - BORDERLINE) * step * (energy - bands[row, 0])
            else:
                element = sign * (bands[min(row, partner), d] if 0 <= partner < n else 0.0)
            for k in range(1, min(width - d, taken + 1)):
                element -= load(multipliers, (k,)) * load(ring, (slot - k, k + d))
            if d == 0:
                alive *= (0 < element) * (taken < limit)  # noqa: SIM300
                element = alive / element
            # Twice, so that the b rows before any slot are consecutive.
            store(ring, (slot, d), element)
            store(ring, (slot - width, d), element)
        safe += alive
        if taken % 8 == 7:
            store(scratch, (), alive)
            if not scratch.any():
                break
    store(scratch, (), safe)
    return np.minimum(scratch[0::2], scratch[1::2])[: len(energies)].astype(np.int64)


def _one_by_one(bands: Floats, energies: Floats, limits: Ints, start: int, step: int) -> Ints:
    """The same, by Cholesky factorizations that stop at the first pivot that is not positive."""
    size = int(limits.max())
    ahead = bands[start : start + size] if step > 0 else mirrored(bands[start + 1 - size :][:size])
    safe = limits.copy()
    for state, energy in enumerate(energies):
        for sign in (1, -1):
            if safe[state]:
                matrix = sign * ahead[: safe[state], : safe[state]]
                matrix[:, 0] = (1 - BORDERLINE) * np.abs(energy - ahead[: safe[state], 0])
                if failed := lapack.dpbtrf(matrix.T, lower=1, overwrite_ab=1)[1]:
                    safe[state] = failed - 1
    return safe
