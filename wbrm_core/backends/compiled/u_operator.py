"""Power iteration and Arnoldi's iteration on U, in band storage."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints
from .. import CLOSE, CONVERGES, DIVERGES
from .kernel import kernel

POWER_STEPS = 200

Reals = NDArray[np.floating]


class Operator:
    def __init__(self, bands: Floats, resolvent: Floats, start: Floats) -> None:
        self._s = s = _symmetrized(bands, np.sqrt(np.abs(resolvent)))
        self._signs, self._start = np.sign(resolvent), start
        #: Rows of (d, i) for the elements of S, if its band is nearly empty. Otherwise none.
        self._places = np.empty((0, 2), dtype=np.int64)
        if np.count_nonzero(s[1:9]) < s[1:9].size / 4 and np.count_nonzero(s) < s.size / 50:
            self._places = np.ascontiguousarray(np.argwhere(s[:, len(s) - 1 :]))

    def verdicts(self, edges: Ints) -> Ints:
        return _power_verdicts(*self._single_precision, self._places, edges)

    def arnoldi(self, signs: Floats, steps: int) -> tuple[Floats, float]:
        return _arnoldi(self._s, self._places, signs, self._start, steps)

    @cached_property
    def _single_precision(self) -> tuple[Reals, Reals, Reals, Reals]:
        """Padded with empty rows to whole vector instructions."""
        n, spare = len(self._signs), -len(self._signs) % 32
        s = np.zeros((len(self._s), self._s.shape[1] + spare), dtype=np.float32)
        with np.errstate(over="ignore"):  # an infinite element makes the verdict CLOSE
            s[:, : self._s.shape[1]] = self._s
        signs, noise, leading = np.zeros((3, n + spare), dtype=np.float32)
        signs[:n], noise[:n] = self._signs, self._start
        return s, signs, noise, leading


@kernel
def _symmetrized(bands: Floats, scales: Floats) -> Floats:
    """S by diagonals: S[i, i + d] is at [d, b + i], with b zeros before and after."""
    n, width = bands.shape
    s = np.zeros((width, n + 2 * (width - 1)))
    for i in range(n):
        for d in range(1, min(width, n - i)):
            s[d, width - 1 + i] = bands[i, d] * scales[i] * scales[i + d]
    return s


@kernel
def _multiply(s: Reals, places: Ints, signs: Reals, padded: Reals, product: Reals) -> float:
    """product ← JSx, where `padded` is x with b zeros before and after. Returns its norm."""
    b, n = len(s) - 1, len(product)
    for i in range(n):
        product[i] = 0
    for k in range(len(places)):
        d, i = places[k, 0], places[k, 1]
        product[i] += s[d, b + i] * padded[b + i + d]
        product[i + d] += s[d, b + i] * padded[b + i]
    for d in range(1, 1 if len(places) else b + 1):
        right, left, later, earlier = s[d, b:], s[d, b - d :], padded[b + d :], padded[b - d :]
        for i in range(n):
            product[i] += right[i] * later[i] + left[i] * earlier[i]
    total = 0.0
    for i in range(n):
        product[i] *= signs[i]
        total += np.float64(product[i]) ** 2
    return np.sqrt(total)


@kernel
def _power_verdicts(
    s: Reals, signs: Reals, noise: Reals, leading: Reals, places: Ints, edges: Ints
) -> Ints:
    """Apply U until a vector has clearly grown, or clearly died away.

    Neighbouring windows diverge in much the same way, so each starts from the vector that the
    last one left in `leading`, with noise added.
    """
    b, n = len(s) - 1, len(signs)
    padded = np.zeros(n + 2 * b, dtype=s.dtype)
    x, masked = padded[b : b + n], np.zeros(n, dtype=s.dtype)
    verdicts = np.full(len(edges), CLOSE)
    for window in range(len(edges)):
        for i in range(n):
            masked[i] = 0 if edges[window, 0] <= i < edges[window, 1] else signs[i]
            x[i] = (leading[i] + 0.3 * noise[i]) * abs(masked[i])
        growth = 1.0
        for step in range(POWER_STEPS):
            norm = _multiply(s, places, masked, padded, leading)
            if not norm < 1e30:
                for i in range(n):
                    leading[i] = 0
                break
            # The first steps do not count: they can grow even where U is nilpotent.
            growth *= norm if step >= 3 else min(norm, 1.0)
            scale = np.float32(1 / max(norm, 1e-30))
            for i in range(n):
                leading[i] *= scale
                x[i] = leading[i]
            if growth > 30 * (step + 1):  # a defective eigenvalue of modulus 1 grows linearly
                verdicts[window] = DIVERGES
                break
            if growth < 1e-8 and norm < 0.95:
                verdicts[window] = CONVERGES
                break
    return verdicts


@kernel
def _arnoldi(
    s: Floats, places: Ints, signs: Floats, start: Floats, steps: int
) -> tuple[Floats, float]:
    b, n = len(s) - 1, len(signs)
    padded, product = np.zeros(n + 2 * b), np.zeros(n)
    basis, hessenberg = np.zeros((steps, n)), np.zeros((steps + 1, steps))
    size = 0.0
    for i in range(n):
        product[i] = start[i] * abs(signs[i])
        size += product[i] ** 2
    size = np.sqrt(size)
    for step in range(steps):
        for i in range(n):
            basis[step, i] = padded[b + i] = product[i] / size
        before = _multiply(s, places, signs, padded, product)
        for _ in range(2):  # twice keeps the basis orthogonal
            for earlier in range(step + 1):
                overlap = 0.0
                for i in range(n):
                    overlap += basis[earlier, i] * product[i]
                for i in range(n):
                    product[i] -= overlap * basis[earlier, i]
                hessenberg[earlier, step] += overlap
        size = 0.0
        for i in range(n):
            size += product[i] ** 2
        size = hessenberg[step + 1, step] = np.sqrt(size)
        if size <= 1e-14 * before:
            return hessenberg[: step + 1, : step + 1], 0.0
    return hessenberg[:steps, :steps], size
