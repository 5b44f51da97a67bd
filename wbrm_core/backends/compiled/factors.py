"""Gaussian elimination of one band matrix: A = U†D⁻¹U, with the pivots D on the diagonal of U.

By Sylvester's law of inertia, A has as many negative eigenvalues as negative pivots. The lanes
run along a row here, which suits a wide band.
"""

import numpy as np

from ...arrays import Floats, Numbers
from .kernel import kernel, subroutine, writable
from .lanes import LANES, aligned, conj, load, spread, store, summed

#: Row i of U is stored from column i − i % BLOCK on, so that all rows line up with cache lines.
BLOCK = 8


def empty_factors(rows: int, bands: Numbers) -> tuple[Numbers, Floats]:
    """Room for U, with zeros for the lanes to run over, and for 1/D."""
    rows += -rows % BLOCK
    columns = bands.shape[1] + -bands.shape[1] % BLOCK + BLOCK + LANES
    return aligned((rows, columns), bands.dtype), np.zeros(rows)


def factorize(bands: Numbers, shift: float) -> tuple[Numbers, Floats]:
    """U and 1/D of H − σ."""
    n = len(bands)
    u, inverses = empty_factors(n, bands)
    eliminate(writable(bands), bands[:, 0].real - shift, u, inverses, 0, n, False)
    return u, inverses


@kernel
def eliminate(
    bands: Numbers,
    diagonal: Floats,
    u: Numbers,
    inverses: Floats,
    start: int,
    stop: int,
    while_positive: bool,
) -> int:
    """Rows `start` to `stop` − 1 of U and 1/D, for `bands` with this `diagonal` in place of theirs.

    Returns the row where it ends: `stop`, or if so asked, the first whose pivot is not positive.
    """
    n, b = len(diagonal), bands.shape[1] - 1
    for i in range(start, stop):
        own, last = i % BLOCK, min(b, n - 1 - i)
        row, given = u[i, own:], bands[i]
        for d in range(last + 1):
            row[d] = given[d]
        row[0] = diagonal[i]
        # Two sets of lanes share each multiplier. The right one starts at a later row.
        for column in range(i - own, i + last + 1, 2 * LANES):
            left = right = spread(0, u)
            for k in range(max(max(column, i) - b, 0), i):
                first = k & -BLOCK
                multiplier = (
                    u[np.uint64(k), np.uint64(i - first)].conjugate() * inverses[np.uint64(k)]
                )
                left += multiplier * load(u, (k, column - first))
                if k + b >= column + LANES:
                    right += multiplier * load(u, (k, column - first + LANES))
            place = column - i + own
            store(u, (i, place), load(u, (i, place)) - left)
            if column + LANES <= i + last:
                store(u, (i, place + LANES), load(u, (i, place + LANES)) - right)
        pivot = row[0].real
        if while_positive and not pivot > 0:
            return i
        inverses[i] = 1 / (pivot if pivot != 0 else 1e-100)
    return stop


@subroutine
def solve(u: Numbers, inverses: Floats, b: int, x: Numbers) -> None:
    """x ← A⁻¹x, a BLOCK of rows at a time. `x` ends in as many spare zeros as U has columns."""
    for first in range(0, len(u), BLOCK):
        block, part, scales = u[first:], x[first:], inverses[first:]
        for i in range(BLOCK):
            value = part[i]
            for k in range(i):
                value -= block[k, i].conjugate() * part[k]
            part[i] = value * scales[i]
        for column in range(BLOCK, BLOCK + b, LANES):
            total = load(part, (column,))
            for k in range(BLOCK):
                if column <= k + b:
                    total -= conj(load(block, (k, column))) * part[k]
            store(part, (column,), total)
    for first in range(len(u) - BLOCK, -1, -BLOCK):
        block, part, scales = u[first:], x[first:], inverses[first:]
        for i in range(BLOCK):
            total = spread(0, u)
            for column in range(BLOCK, i + b + 1, LANES):
                total += load(block, (i, column)) * load(part, (column,))
            part[i] -= summed(total) * scales[i]
        for i in range(BLOCK - 2, -1, -1):
            value = 0 * part[i]
            for k in range(BLOCK - 1, i, -1):
                value += block[i, k] * part[k]
            part[i] -= value * scales[i]
