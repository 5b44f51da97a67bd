"""The paper's elimination, for many energies and both signs at once."""

import numpy as np

from ...arrays import Floats, Ints
from .. import plain
from .kernel import kernel
from .lanes import LANES, empty, load, spread, store


def safe_rows(
    bands: Floats, energies: Floats, limits: Ints, start: int, step: int, radius: float
) -> Ints:
    # LAPACK's blocked factorization wins on a wide band, the sooner the fewer lanes are used.
    method = plain.safe_rows if bands.shape[1] > 17 + 3 * len(energies) else _side_by_side
    return method(bands, energies, limits, start, step, radius)


@kernel
def _side_by_side(
    bands: Floats, energies: Floats, limits: Ints, start: int, step: int, radius: float
) -> Ints:
    """Each energy takes two lanes. A row needs only the b rows before it, held in a ring."""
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
                element = radius * step * (energy - bands[row, 0])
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
