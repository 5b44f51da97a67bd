"""The states next to a shift σ, by Lanczos iteration on (H − σ)⁻¹ in band storage.

The factors of H − σ give both the solves and the number of states below σ. So we always know how
many states to look for, and which index each one has.
"""

import numpy as np
from scipy.linalg import lapack

from ...arrays import Floats, Numbers
from .factors import factorize, solve
from .kernel import kernel
from .lanes import LANES, aligned
from .residuals import verified
from .vectors import norm, remove, remove_pair, scale

RITZ_TOLERANCE = 1e-9


def states_by_lanczos(
    bands: Numbers, low: float, high: float, count: int, shift: float
) -> tuple[Floats, Numbers] | None:
    """The `count` eigenpairs from `low` to `high`, or None if they cannot be had accurately.

    One Krylov space holds one state of each energy. Degenerate partners come from further
    starts, each orthogonal to all that is found.
    """
    factors = (*factorize(bands, shift), bands.shape[1] - 1)
    random = np.random.default_rng(0)
    found = np.empty((0, len(bands)), bands.dtype)
    while len(found) < count:
        start = random.standard_normal(len(bands))
        more = _converged(factors, found, start, low - shift, high - shift, count - len(found))
        if not len(more):
            return None
        found = np.concatenate((found, more))
    return verified(bands, shift, found) if len(found) == count else None


def _converged(
    factors: tuple[Numbers, Floats, int],
    found: Numbers,
    start: Numbers,
    low: float,
    high: float,
    wanted: int,
) -> Numbers:
    """Up to `wanted` new eigenvectors, with E − σ from `low` < 0 to `high` > 0."""
    known, n = found.shape
    limit = min(n, known + 4 * wanted + 80)
    basis = aligned((limit + 1, n + -n % LANES), found.dtype, np.empty)
    x = aligned((basis.shape[1] + factors[0].shape[1],), found.dtype)
    diagonal, beside = np.zeros(limit), np.zeros(limit)
    start = start - (found.conj() @ start) @ found
    basis[:known, :n], basis[known, :n] = found, start / np.linalg.norm(start)
    basis[: known + 1, n:] = 0

    done, stop = known, known + 2 * wanted + 19  # nearly always enough
    while True:
        stop = min(stop, limit)
        done = _iterate(*factors, basis, x, diagonal, beside, done, stop)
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
            # The mixing is real, so it treats real and imaginary parts alike.
            return (mixing[:, good].T @ basis[known:done, :n].view(float)).view(found.dtype)
        stop += 8 + wanted // 8


@kernel
def _iterate(
    u: Numbers,
    inverses: Floats,
    b: int,
    basis: Numbers,
    x: Numbers,
    diagonal: Floats,
    beside: Floats,
    start: int,
    stop: int,
) -> int:
    """Lanczos steps from `basis[start]`. Ends before `stop` if the space is exhausted."""
    for step in range(start, stop):
        scale(x, basis[step], 1.0)
        solve(u, inverses, b, x)
        size = norm(x[: basis.shape[1]])
        diagonal[step] = remove(x, basis[step]).real
        if step:
            remove(x, basis[step - 1])
        # Two orthogonal steps in a row undo all loss, and a third loses little.
        if step % 3 < 2:
            for turn in range(0, step, 2):
                # Back and forth, since the vectors that were used last are still in the cache.
                first = step - 1 - turn if step % 2 else turn
                remove_pair(x, basis[first], basis[first + 1])
            if step % 2 == 0:
                remove(x, basis[step])
        beside[step] = norm(x[: basis.shape[1]])
        if not beside[step] > 1e-13 * size:
            return step + 1
        scale(basis[step + 1], x[: basis.shape[1]], 1 / beside[step])
    return stop
