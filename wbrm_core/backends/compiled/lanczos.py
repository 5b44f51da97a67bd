"""The states next to a shift σ, by Lanczos iteration on (H − σ)⁻¹ in band storage.

H − σ = LDLᵀ gives both the solves and, by Sylvester's law of inertia, the number of states
below σ. So we always know how many states to look for, and which index each one has.
"""

import numpy as np
from scipy.linalg import lapack

from ...arrays import Floats
from .kernel import kernel

RITZ_TOLERANCE = 1e-9
#: ‖Hx − Ex‖ allowed, relative to the largest element of H − σ. The factors are not pivoted.
RESIDUAL_TOLERANCE = 2e-9


@kernel
def factorize(bands: Floats, shift: float) -> tuple[Floats, int]:
    """LDLᵀ = H − σ, with 1/D in column 0 and Lᵀ beside it, and the number of negative pivots."""
    n, width = bands.shape
    factors = np.zeros((n + width, width))
    for i in range(n):
        for d in range(min(width, n - i)):
            factors[i, d] = bands[i, d]
        factors[i, 0] -= shift
    negatives = 0
    for i in range(n):
        row = factors[i]
        pivot = row[0] if row[0] != 0 else 1e-100
        negatives += pivot < 0
        inverse = 1 / pivot
        for d in range(1, width):
            multiplier = row[d] * inverse
            source, target = row[d:], factors[i + d]
            for e in range(len(source)):
                target[e] -= multiplier * source[e]
            row[d] = multiplier
        row[0] = inverse
    return factors, negatives


@kernel
def _solve(factors: Floats, x: Floats, n: int) -> None:
    """x ← (H − σ)⁻¹x. `x` has b spare zeros at its end."""
    b = np.uint64(factors.shape[1] - 1)  # unsigned indices need no check for wrap-around
    one = np.uint64(1)
    for row in range(n):
        i = np.uint64(row)
        value = x[i]
        for d in range(one, b + one):
            x[i + d] -= factors[i, d] * value
    for row in range(n - 1, -1, -1):
        i = np.uint64(row)
        total = 0.0
        for d in range(one + one, b + one):
            total += factors[i, d] * x[i + d]
        x[i] = x[i] * factors[i, 0] - total - factors[i, 1] * x[i + one]


@kernel
def _dot(x: Floats, y: Floats) -> float:
    total = 0.0
    for i in range(len(x)):
        total += x[i] * y[i]
    return total


@kernel
def _remove(x: Floats, direction: Floats) -> float:
    """Take the component along `direction` out of x, and return its size."""
    overlap = _dot(direction, x)
    for i in range(len(direction)):
        x[i] -= overlap * direction[i]
    return overlap


@kernel
def _iterate(
    factors: Floats, basis: Floats, diagonal: Floats, beside: Floats, start: int, stop: int
) -> int:
    """Lanczos steps from `basis[start]`. Ends before `stop` if the space is exhausted."""
    n = basis.shape[1]
    x = np.zeros(len(factors))
    for step in range(start, stop):
        for i in range(n):
            x[i] = basis[step, i]
        _solve(factors, x, n)
        size = np.sqrt(_dot(x, x))
        diagonal[step] = _remove(x, basis[step])
        if step:
            _remove(x, basis[step - 1])
        earlier = basis[: step + 1]
        overlap = np.dot(np.dot(earlier, x[:n]), earlier)
        for i in range(n):
            x[i] -= overlap[i]
        beside[step] = np.sqrt(_dot(x, x))
        if not beside[step] > 1e-13 * size:
            return step + 1
        scale = 1 / beside[step]
        for i in range(n):
            basis[step + 1, i] = x[i] * scale
    return stop


@kernel
def _rayleigh(diagonals: Floats, vectors: Floats) -> tuple[Floats, Floats]:
    """⟨x|H|x⟩ and ‖Hx − Ex‖ of each vector."""
    count, n = vectors.shape
    energies, residuals, product = np.zeros(count), np.zeros(count), np.zeros(n)
    for state in range(count):
        x = vectors[state]
        for i in range(n):
            product[i] = diagonals[0, i] * x[i]
        for d in range(1, min(len(diagonals), n)):
            elements, later, later_product = diagonals[d], x[d:], product[d:]
            for i in range(n - d):
                product[i] += elements[i] * later[i]
            for i in range(n - d):
                later_product[i] += elements[i] * x[i]
        energies[state] = _remove(product, x)
        residuals[state] = np.sqrt(_dot(product, product))
    return energies, residuals


def states_by_lanczos(
    bands: Floats, low: float, high: float, count: int, shift: float
) -> tuple[Floats, Floats] | None:
    """The `count` eigenpairs from `low` to `high`, or None if they cannot be had accurately.

    One Krylov space holds one state of each energy. Degenerate partners come from further
    starts, each orthogonal to all that is found.
    """
    factors, _ = factorize(bands, shift)
    random = np.random.default_rng(0)
    found = np.empty((0, len(bands)))
    while len(found) < count:
        start = random.standard_normal(len(bands))
        more = _converged(factors, found, start, low - shift, high - shift, count - len(found))
        if not len(more):
            return None
        found = np.concatenate((found, more))
    return verified(bands, shift, found) if len(found) == count else None


def verified(bands: Floats, shift: float, vectors: Floats) -> tuple[Floats, Floats] | None:
    """The energies and the vectors in energy order, or None unless all solve Hx = Ex."""
    diagonals = bands.T.copy()
    diagonals[0] -= shift
    energies, residuals = _rayleigh(diagonals, vectors)
    if not residuals.max() <= RESIDUAL_TOLERANCE * np.abs(diagonals).max():
        return None
    order = energies.argsort()
    return energies[order] + shift, vectors[order]


def _converged(
    factors: Floats, found: Floats, start: Floats, low: float, high: float, wanted: int
) -> Floats:
    """Up to `wanted` new eigenvectors, with E − σ from `low` < 0 to `high` > 0."""
    known, n = found.shape
    limit = min(n, known + 4 * wanted + 80)
    basis, diagonal, beside = np.empty((limit + 1, n)), np.zeros(limit), np.zeros(limit)
    basis[:known] = found
    start -= (found @ start) @ found
    basis[known] = start / np.linalg.norm(start)

    done, stop = known, known + 2 * wanted + 19  # nearly always enough
    while True:
        stop = min(stop, limit)
        done = _iterate(factors, basis, diagonal, beside, done, stop)
        if not np.isfinite(beside[:done]).all():
            return found[:0]
        ritz, mixing, failed = lapack.dstevd(
            diagonal[known:done], beside[known : max(done - 1, known + 1)]
        )
        if failed:
            return found[:0]
        inside = (ritz * low >= 1) | (ritz * high > 1)
        good = inside & (beside[done - 1] * np.abs(mixing[-1]) <= RITZ_TOLERANCE * np.abs(ritz))
        if good.sum() >= wanted or done < stop or done == limit:
            return mixing[:, good].T @ basis[known:done]
        stop += 8 + wanted // 8
