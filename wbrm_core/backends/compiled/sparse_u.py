"""Power iteration and Arnoldi's iteration on a sparse U, without the rows of a window."""

import math

import numpy as np
from scipy import sparse

from ...arrays import Floats, Ints, Numbers
from ..interface import STEPS_PER_NORM
from .kernel import kernel, subroutine
from .lanes import LANES, aligned, conj, load, real, single, spread, store
from .vectors import norm, remove, scale

#: Where each row starts, and the column and the value of each element.
Rows = tuple[Numbers, Numbers, Numbers]


class SparseOperator:
    def __init__(self, js: sparse.csr_array) -> None:
        self._rows = js.indptr.astype(np.uint32), js.indices.astype(np.uint32), js.data
        self._padded = np.zeros(js.shape[0], js.dtype)

    def growths(self, start: Floats, edges: Ints, count: int) -> Floats:
        dtype, batches = single(self._padded.dtype), -(-len(edges) // (2 * LANES))
        with np.errstate(over="ignore"):
            rows = (*self._rows[:2], self._rows[2].astype(dtype))
        # The last window is repeated, to fill the lanes.
        filled = edges[np.arange(2 * LANES * batches).clip(max=len(edges) - 1)]
        ends = filled.astype(np.float32).reshape(batches, 2 * LANES, 2).transpose(0, 2, 1).copy()
        norms: Numbers = np.empty((batches, count, 2 * LANES), np.float32)
        vectors = aligned((2, len(start), 2 * LANES), dtype, np.empty)
        _growths(rows, start.astype(np.float32), ends, vectors, norms[0, 0].copy(), norms)
        return np.concatenate(norms, axis=1)[:, : len(edges)]

    def arnoldi(
        self, inside: slice, basis: Numbers, hessenberg: Numbers, first: int, stop: int
    ) -> int:
        window = inside.start, inside.stop
        return _arnoldi(self._rows, window, self._padded, basis, hessenberg, first, stop)


@kernel
def _growths(
    rows: Rows, start: Floats, ends: Floats, vectors: Numbers, factors: Floats, norms: Floats
) -> None:
    """A batch has a window in each lane of two sets, which share the reading of U."""
    for batch in range(len(ends)):
        for i in range(len(start)):
            for lane in 0, LANES:
                store(vectors, (0, i, lane), _outside(ends[batch], lane, i) * start[i])
        for lane in range(2 * LANES):
            factors[lane] = 1
        for done in range(norms.shape[1]):
            sizes = norms[batch, done]
            for step in range(STEPS_PER_NORM):
                x, y = vectors[step % 2], vectors[1 - step % 2]
                _multiply(rows, ends[batch], factors, x, y, sizes)
                for lane in range(2 * LANES):
                    factors[lane] = 1
            for lane in range(2 * LANES):
                sizes[lane] = math.sqrt(sizes[lane]) + 1e-18
                factors[lane] = 1 / sizes[lane]


@subroutine
def _outside(ends: Floats, lane: int, row: int) -> Numbers:
    """1 in the lanes whose window does not hold the row."""
    return (row < load(ends, (0, lane))) + (load(ends, (1, lane)) < row + 1)


@subroutine
def _multiply(
    rows: Rows, ends: Floats, factors: Floats, x: Numbers, y: Numbers, squares: Floats
) -> None:
    """y ← factors·Ux, and its squared norms."""
    starts, columns, values = rows
    left_squares = right_squares = spread(0, squares)
    for i in range(len(x)):
        left = right = spread(0, x)
        for k in range(starts[i], starts[i + 1]):
            left += values[k] * load(x, (columns[k], 0))
            right += values[k] * load(x, (columns[k], LANES))
        left *= _outside(ends, 0, i) * load(factors, (0,))
        right *= _outside(ends, LANES, i) * load(factors, (LANES,))
        store(y, (i, 0), left)
        store(y, (i, LANES), right)
        left_squares += real(conj(left) * left)
        right_squares += real(conj(right) * right)
    store(squares, (0,), left_squares)
    store(squares, (LANES,), right_squares)


@kernel
def _arnoldi(
    rows: Rows,
    window: tuple[int, int],
    padded: Numbers,
    basis: Numbers,
    hessenberg: Numbers,
    first: int,
    stop: int,
) -> int:
    (starts, columns, values), (below, above) = rows, window
    skipped = above - below
    outside = len(padded) - skipped
    for i in range(below, above):
        padded[i] = 0
    for step in range(first, stop):
        x = basis[step + 1]
        for i in range(outside):
            padded[i if i < below else i + skipped] = basis[step, i]
        for i in range(outside):
            row, total = i if i < below else i + skipped, 0 * values[0]
            for k in range(starts[row], starts[row + 1]):
                total += values[k] * padded[columns[k]]
            x[i] = total
        for i in range(outside, len(x)):
            x[i] = 0
        before = leak = norm(x)
        for _ in range(2):
            for earlier in range(step + 1):
                hessenberg[earlier, step] += remove(x, basis[earlier])
            leak = norm(x)
            if leak > 0.1 * before:  # otherwise cancellation has cost orthogonality
                break
        if leak <= 1e-14 * before or step + 1 == outside:
            return step + 1
        hessenberg[step + 1, step] = leak
        scale(x, x, 1 / leak)
    return stop
