"""The check of every eigenvector against H. It is needed because the factors are not pivoted."""

import numpy as np

from ...arrays import Floats, Numbers
from .kernel import kernel, subroutine, writable
from .lanes import LANES, aligned, conj, load, real, spread, store

#: ‖Hx − Ex‖ allowed, relative to the largest element of H − σ.
RESIDUAL_TOLERANCE = 2e-9


def verified(bands: Numbers, shift: float, vectors: Numbers) -> tuple[Floats, Numbers] | None:
    """The energies and the vectors in energy order, or None unless all solve Hx = Ex."""
    (count, n), b = vectors.shape, bands.shape[1] - 1
    rows = np.zeros((n + n % 2, 2 * b + 3), bands.dtype)
    size = _whole_rows(writable(bands), shift, rows)
    room, found = aligned((2, len(rows) + 2 * b, LANES), bands.dtype), np.empty((2, count + LANES))
    _rayleigh(rows, vectors, room[0], room[1], found)
    energies, squared_residuals = found[:, :count]
    if not squared_residuals.max() <= (RESIDUAL_TOLERANCE * size) ** 2:
        return None
    order = slice(None) if (energies[:-1] < energies[1:]).all() else energies.argsort()
    return energies[order] + shift, vectors[order]


@kernel
def _whole_rows(bands: Numbers, shift: float, rows: Numbers) -> float:
    """Fill in the band of H − σ, with a zero on each side, and return its largest element."""
    n, middle, largest = len(bands), bands.shape[1], 0.0
    for i in range(n):
        for d in range(min(bands.shape[1], n - i)):
            element = bands[i, d] - (0 if d else shift)
            rows[i, middle + d], rows[i + d, middle - d] = element, element.conjugate()
            largest = max(largest, abs(element.real) + abs(element.imag))
    return largest


@kernel
def _rayleigh(rows: Numbers, vectors: Numbers, x: Numbers, product: Numbers, found: Floats) -> None:
    """Fills in each E = ⟨x|H|x⟩ and ‖Hx − Ex‖². `x` has a state in each lane, after b zeros."""
    (count, n), b = vectors.shape, rows.shape[1] // 2 - 1
    for first in range(0, count, LANES):
        for i in range(n):
            for lane in range(min(LANES, count - first)):
                x[b + i, lane] = vectors[first + lane, i]
        _multiply(rows, x, product)
        energy = squares = spread(0, found)
        for i in range(n):
            energy += real(conj(load(x, (b + i,))) * load(product, (i,)))
        for i in range(n):
            residual = load(product, (i,)) - energy * load(x, (b + i,))
            squares += real(conj(residual) * residual)
        store(found, (0, first), energy)
        store(found, (1, first), squares)


@subroutine
def _multiply(rows: Numbers, x: Numbers, product: Numbers) -> None:
    """Two rows and two columns at a time, so that no addition waits for the last."""
    for i in range(0, len(rows), 2):
        upper, lower, near = rows[i, 1:], rows[i + 1], x[i:]
        upper_even = upper_odd = lower_even = lower_odd = spread(0, x)
        for half in range(len(upper) // 2):
            j = np.uint64(2 * half)
            after = j + np.uint64(1)
            even, odd = load(near, (j,)), load(near, (after,))
            upper_even += upper[j] * even
            lower_even += lower[j] * even
            upper_odd += upper[after] * odd
            lower_odd += lower[after] * odd
        store(product, (i,), upper_even + upper_odd)
        store(product, (i + 1,), lower_even + lower_odd)
