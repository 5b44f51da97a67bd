"""The check of every eigenvector against H. It is needed because the factors are not pivoted."""

import numpy as np

from ...arrays import Floats, Numbers
from .kernel import kernel, writable
from .lanes import LANES, conj, load, store
from .vectors import norm, remove

#: ‖Hx − Ex‖ allowed, relative to the largest element of H − σ.
RESIDUAL_TOLERANCE = 2e-9


def verified(bands: Numbers, shift: float, vectors: Numbers) -> tuple[Floats, Numbers] | None:
    """The energies and the vectors in energy order, or None unless all solve Hx = Ex."""
    (count, n), b = vectors.shape, bands.shape[1] - 1
    room = np.zeros((b + 3, n + -n % LANES + 2 * b), bands.dtype)
    energies, product = np.empty(count), room[-2, : n + -n % LANES]
    size = _transpose(writable(bands), shift, room[: b + 1])
    if not _rayleigh(
        room[: b + 1], vectors, room[-1], product, energies, RESIDUAL_TOLERANCE * size
    ):
        return None
    order = slice(None) if (energies[:-1] < energies[1:]).all() else energies.argsort()
    return energies[order] + shift, vectors[order]


@kernel
def _transpose(bands: Numbers, shift: float, diagonals: Numbers) -> float:
    """Put the diagonals of H − σ after b zeros each, and return their largest element."""
    b, largest = bands.shape[1] - 1, 0.0
    for i in range(len(bands)):
        for d in range(b + 1):
            diagonals[d, b + i] = element = bands[i, d] - (0 if d else shift)
            largest = max(largest, abs(element.real) + abs(element.imag))
    return largest


@kernel
def _rayleigh(
    diagonals: Numbers,
    vectors: Numbers,
    padded: Numbers,
    product: Numbers,
    energies: Floats,
    tolerance: float,
) -> bool:
    """Fills in each E = ⟨x|H|x⟩, and tells whether each ‖Hx − Ex‖ is within `tolerance`.

    `diagonals` and `padded` have b zeros on each side.
    """
    b, n = len(diagonals) - 1, vectors.shape[1]
    x = padded[b : b + len(product)]
    for state in range(len(vectors)):
        for i in range(n):
            x[i] = vectors[state, i]
        for i in range(b, b + n, LANES):
            total = load(diagonals, (0, i)) * load(padded, (i,))
            for d in range(1, b + 1):
                right = load(diagonals, (d, i)) * load(padded, (i + d,))
                total += right + conj(load(diagonals, (d, i - d))) * load(padded, (i - d,))
            store(product, (i - b,), total)
        for i in range(n, len(product)):
            product[i] = 0
        energies[state] = remove(product, x).real
        if not norm(product) <= tolerance:
            return False
    return True
