"""Power iteration and Arnoldi's iteration on U."""

import numpy as np

from ...arrays import Floats, Ints, Numbers
from ..interface import CLOSE, CONVERGES, DIVERGES, POWER_STEPS
from .kernel import kernel, subroutine, writable
from .lanes import LANES, aligned, load, single, spread, store
from .vectors import norm, remove, scale

#: Single precision serves while no element of S can exceed this. Larger ones may cancel.
LARGEST_SINGLE = 20

#: S as tiles or, if its band is nearly empty, as the rows, columns and values of its upper half.
Stored = tuple[Numbers, Ints, Ints, Numbers]


class Operator:
    """Vectors are padded with empty rows to whole tiles, and with b more before and after."""

    def __init__(self, bands: Numbers, resolvent: Floats, start: Floats, rough: bool) -> None:
        (n, width), sizes, dtype = bands.shape, np.abs(resolvent), bands.dtype
        if rough and np.abs(bands[:, 1:]).max(initial=0) * sizes.max() < LARGEST_SINGLE:
            dtype = single(dtype)
        self._s = _stored(bands, np.sqrt(sizes), dtype)
        self._padded = np.zeros(n + -n % LANES + 2 * (width - 1), dtype)
        self._x = np.zeros(n + -n % LANES, dtype)
        #: J, J without a window, and the start.
        self._rows = np.zeros((3, len(self._x)), self._x.real.dtype)
        self._rows[0, :n], self._rows[2, :n] = np.sign(resolvent), start

    def verdicts(self, edges: Ints) -> Ints:
        verdicts = np.empty(len(edges), np.int64)
        _power_verdicts(self._s, self._rows, self._padded, self._x, edges, verdicts)
        return verdicts

    def arnoldi(self, signs: Floats, steps: int, power: int = 1) -> tuple[Numbers, float]:
        _, masked, start = self._rows
        masked[: len(signs)] = signs
        basis = np.empty((steps + 1, len(masked)), self._x.dtype)
        basis[0] = start * masked**2
        hessenberg = np.zeros((steps + 1, steps), complex if basis.dtype.kind == "c" else float)
        done = _arnoldi(self._s, masked, self._padded, power, basis, hessenberg)
        return hessenberg[:done, :done], hessenberg[done, done - 1].real


def _stored(bands: Numbers, scales: Floats, dtype: np.dtype) -> Stored:
    n, near, none = len(bands), bands[:32, 1:9], np.empty(0, np.int64)
    if np.count_nonzero(near) >= near.size / 2 or np.count_nonzero(bands) >= bands.size / 20:
        tiles = aligned((-(-n // LANES), 2 * (bands.shape[1] - 1) + LANES, LANES), dtype)
        _fill(tiles, writable(bands), scales)
        return tiles, none, none, np.empty(0, dtype)
    rows, distances = np.nonzero(bands)
    kept = (distances > 0) & (rows + distances < n)
    rows, columns = rows[kept], (rows + distances)[kept]
    values = bands[rows, columns - rows] * scales[rows] * scales[columns]
    return np.empty((n // LANES + 1, 0, LANES), dtype), rows, columns, values.astype(dtype)


@kernel
def _fill(tiles: Numbers, bands: Numbers, scales: Floats) -> None:
    """`tiles[t, j, i]` is the element of S in row t·LANES + i and column t·LANES + j − b."""
    n, b = len(bands), bands.shape[1] - 1
    for i in range(n):
        for d in range(1, min(b + 1, n - i)):
            j = i + d
            element = bands[i, d] * scales[i] * scales[j]
            tiles[i // LANES, b + i % LANES + d, i % LANES] = element
            tiles[j // LANES, b + j % LANES - d, j % LANES] = element.conjugate()


@subroutine
def _multiply(s: Stored, signs: Numbers, padded: Numbers, x: Numbers, factor: float) -> None:
    """x ← factor·JSx."""
    tiles, rows, columns, values = s
    b = (len(padded) - len(x)) // 2
    scale(padded[b:], x, factor)
    for first in range(0, len(x), LANES):
        tile, near = tiles[first // LANES], padded[first:]
        even = odd = spread(0, x)  # two sums, so that no addition waits for the last
        for j in range(len(tile) // 2):
            even += load(tile, (2 * j,)) * near[2 * j]
            odd += load(tile, (2 * j + 1,)) * near[2 * j + 1]
        store(x, (first,), (even + odd) * load(signs, (first,)))
    given = padded[b:]
    for k in range(len(values)):
        row, column = np.uint64(rows[k]), np.uint64(columns[k])
        x[row] += signs[row] * values[k] * given[column]
        x[column] += signs[column] * values[k].conjugate() * given[row]


@kernel
def _power_verdicts(
    s: Stored, fixed: Numbers, padded: Numbers, x: Numbers, edges: Ints, verdicts: Ints
) -> None:
    """Apply U until a vector has clearly grown, or clearly died away.

    Neighbouring windows diverge in much the same way, so each starts from the unit vector that
    the last one left in x, with noise added.
    """
    signs, masked, noise = fixed[0], fixed[1], fixed[2]
    for window in range(len(edges)):
        for i in range(len(x)):
            masked[i] = 0 if edges[window, 0] <= i < edges[window, 1] else signs[i]
            x[i] = (x[i] + 0.3 * noise[i]) * abs(masked[i])
        growth = factor = 1.0
        verdicts[window] = CLOSE
        for step in range(POWER_STEPS):
            _multiply(s, masked, padded, x, factor)
            size = norm(x)
            if not size < 1e18:
                break
            # The first steps do not count: they can grow even where U is nilpotent.
            growth *= size if step >= 3 else min(size, 1.0)
            factor = 1 / max(size, 1e-18)
            if growth > 30 * (step + 1):  # a defective eigenvalue of modulus 1 grows linearly
                verdicts[window] = DIVERGES
                break
            if growth < 1e-8 and size < 0.95:
                verdicts[window] = CONVERGES
                break
            # At under 5% up or 12% down a step, it would reach no verdict in time.
            if step % 32 == 31 and 0.88 < growth ** (1 / step) < 1.05:
                break
        for i in range(len(x)):
            x[i] = x[i] * factor if size < 1e18 else 0


@kernel
def _arnoldi(
    s: Stored, signs: Floats, padded: Numbers, power: int, basis: Numbers, hessenberg: Numbers
) -> int:
    """From `basis[0]`. Returns the steps taken, which are fewer if the space is exhausted."""
    size = norm(basis[0])
    for step in range(len(basis) - 1):
        x = basis[step + 1]
        scale(basis[step], basis[step], 1 / size)
        scale(x, basis[step], 1.0)
        for _ in range(power):
            _multiply(s, signs, padded, x, 1.0)
        before = norm(x)
        for _ in range(2):  # twice keeps the basis orthogonal
            for earlier in range(step + 1):
                hessenberg[earlier, step] += remove(x, basis[earlier])
        size = norm(x)
        if size <= 1e-14 * before:
            return step + 1
        hessenberg[step + 1, step] = size
    return len(basis) - 1
