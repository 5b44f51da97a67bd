"""The paper's elimination, for many energies and both signs at once."""

import numpy as np

from ...arrays import Floats, Ints, Numbers
from .factors import eliminate, empty_factors
from .kernel import kernel, subroutine, writable
from .lanes import LANES, aligned, conj, load, real, spread, store, summed

#: Energies side by side beat one at a time while b is below this for each that shares the lanes.
BAND_PER_ENERGY = 3


def safe_rows(
    bands: Numbers, energies: Floats, limits: Ints, starts: Ints, step: int, radius: float
) -> Ints:
    safe, width = limits.copy(), bands.shape[1]
    if width < BAND_PER_ENERGY * min(len(energies), LANES // 2) + 4:
        ring = aligned((2 * width + 1, width, LANES), bands.dtype, np.empty)
        _side_by_side(bands, energies, starts, step, radius, safe, ring, np.empty((4, LANES)))
        return safe
    for start in set(starts.tolist()):
        states = np.flatnonzero(starts == start)
        ahead = rows_ahead(bands, start, step, limits[states].max())
        factors = empty_factors(len(ahead), bands)
        gaps = step * radius * np.subtract.outer(energies[states], ahead[:, 0].real)
        for signed in ahead, -ahead:
            for state, diagonal in zip(states, gaps, strict=True):
                safe[state] = eliminate(signed, diagonal, *factors, 0, safe[state], True)
    return safe


def rows_ahead(bands: Numbers, start: int, step: int, count: int) -> Numbers:
    """The bands of `count` rows from `start`. Read backwards, the matrix is also transposed."""
    if step > 0:
        return writable(bands[start : start + count])
    mirrored = np.zeros((count, bands.shape[1]), bands.dtype)
    _mirror(writable(bands[start + 1 - count : start + 1]), mirrored)
    return mirrored


@kernel
def _mirror(bands: Numbers, mirrored: Numbers) -> None:
    for i in range(len(mirrored)):
        for d in range(min(bands.shape[1], len(mirrored) - i)):
            mirrored[i, d] = bands[len(bands) - 1 - i - d, d]


@kernel
def _side_by_side(
    bands: Numbers,
    energies: Floats,
    starts: Ints,
    step: int,
    radius: float,
    safe: Ints,
    ring: Numbers,
    lanes: Floats,
) -> None:
    """Lowers the limits in `safe`. Each energy takes two lanes, one for each sign."""
    first = 0
    while first < len(energies):
        stop = first + 1
        while stop < min(first + LANES // 2, len(energies)) and starts[stop] == starts[first]:
            stop += 1
        for lane in range(LANES):
            state = min(first + lane // 2, stop - 1)
            lanes[0, lane], lanes[1, lane] = energies[state], safe[state]
            lanes[2, lane] = 1 if lane % 2 else -1
        _count_positive_pivots(bands, starts[first], step, radius, ring, lanes)
        for state in range(first, stop):
            safe[state] = min(lanes[3, 2 * (state - first)], lanes[3, 2 * (state - first) + 1])
        first = stop


@subroutine
def _count_positive_pivots(
    bands: Numbers, start: int, step: int, radius: float, ring: Numbers, lanes: Floats
) -> None:
    """`lanes` holds energies, limits and signs, and gets the counts.

    A row needs only the b rows before it, which are held in a ring.
    """
    n, width = bands.shape
    energy, limit, sign = load(lanes, (0,)), load(lanes, (1,)), load(lanes, (2,))
    alive, safe, multipliers = spread(1, lanes), spread(0, lanes), ring[2 * width]
    slot = width
    for taken in range(n - start if step > 0 else start + 1):
        row = start + step * taken
        pivot = radius * step * (energy - bands[row, 0].real)
        for k in range(min(width - 1, taken), 0, -1):
            above = load(ring, (slot - k, k))
            multiplier = conj(above) * real(load(ring, (slot - k, 0)))
            pivot -= real(multiplier * above)
            store(multipliers, (k,), multiplier)
        alive *= (0 < pivot) * (taken < limit)  # noqa: SIM300
        if not summed(alive):
            break
        safe += alive
        # Twice, so that the b rows before any slot are consecutive.
        store(ring, (slot, 0), alive / pivot)
        store(ring, (slot - width, 0), load(ring, (slot, 0)))
        for d in range(1, width):
            partner = row + step * d
            element = sign * (bands[min(row, partner), d] if 0 <= partner < n else 0.0)
            for k in range(1, min(width - d, taken + 1)):
                element -= load(multipliers, (k,)) * load(ring, (slot - k, k + d))
            store(ring, (slot, d), element)
            store(ring, (slot - width, d), element)
        slot = slot + 1 if slot + 1 < 2 * width else width
    store(lanes, (3,), safe)
