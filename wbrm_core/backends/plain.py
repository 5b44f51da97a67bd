"""`Backend` in NumPy and LAPACK. Tests hold the compiled one to it."""

import numpy as np
from scipy import linalg, sparse
from scipy.linalg import lapack
from scipy.sparse.linalg import splu

from ..arrays import Floats, Ints, Numbers
from ..matrices.hamiltonian import mirrored
from .interface import CLOSE, CONVERGES, DIVERGES, POWER_STEPS, STEPS_PER_NORM, Support


def count_below(bands: Numbers, energy: float) -> int:
    return int(linalg.eigvals_banded(bands.T[: len(bands)], lower=True).searchsorted(energy))


def states_between(
    bands: Numbers, low: float, high: float, below: int, count: int, support: Support
) -> tuple[Floats, Numbers]:
    energies, vectors = linalg.eig_banded(bands.T[: len(bands)].conj(), lower=True)
    return energies[below : below + count], vectors.T[below : below + count].copy()


def safe_rows(
    bands: Numbers, energies: Floats, limits: Ints, starts: Ints, step: int, radius: float
) -> Ints:
    """A Cholesky factorization stops at the first pivot that is not positive."""
    safe, factorize = limits.copy(), lapack.get_lapack_funcs("pbtrf", (bands,))
    for state, (energy, start, size) in enumerate(zip(energies, starts, limits, strict=True)):
        ahead = bands[start:][:size] if step > 0 else mirrored(bands[start + 1 - size :][:size])
        for sign in (1, -1):
            if safe[state]:
                matrix = sign * ahead[: safe[state], : safe[state]]
                matrix[:, 0] = radius * np.abs(energy - ahead[: safe[state], 0])
                if failed := factorize(matrix.T, lower=1, overwrite_ab=1)[1]:
                    safe[state] = failed - 1
    return safe


def inertia_changes(bands: Numbers, diagonal: Floats, edges: Ints) -> Floats:
    """Without a window, A loses the inertia of that window's block of A⁻¹ (Haynsworth's law)."""
    n, first, stop = len(bands), edges[:, 0].min(), edges[:, 1].max()
    upper = sparse.dia_array((bands.T, -np.arange(bands.shape[1])), shape=(n, n)).T
    upper = sparse.triu(upper, 1)
    matrix = (upper + upper.conj().T + sparse.diags_array(diagonal)).tocsc()
    try:
        inverse = splu(matrix).solve(np.eye(n, stop - first, -first, bands.dtype))[first:stop]
    except RuntimeError:  # singular
        return np.full(len(edges), np.nan)
    whole = count_below(np.column_stack((diagonal, bands[:, 1:])), 0) - np.sum(diagonal < 0)
    changes, size = np.full(len(edges), np.nan), np.abs(inverse).max()
    if size * np.abs(matrix).max() < 1e8:
        for window, (start, end) in enumerate(edges):
            values = linalg.eigvalsh(
                inverse[start - first :, start - first :][: end - start, : end - start]
            )
            if np.abs(values).min() > 1e-7 * size:
                changes[window] = whole - np.sum(values < 0) + np.sum(diagonal[start:end] < 0)
    return changes


class Operator:
    def __init__(self, bands: Numbers, resolvent: Floats, start: Floats, rough: bool) -> None:
        n, scales = len(bands), sparse.diags_array(np.sqrt(np.abs(resolvent)))
        lower = sparse.dia_array((bands.T, -np.arange(bands.shape[1])), shape=(n, n))
        lower = scales @ sparse.tril(lower, -1) @ scales
        self._s = (lower.conj() + lower.T).tocsr()
        self._signs, self._start = np.sign(resolvent), start

    def verdicts(self, edges: Ints) -> Ints:
        rows = np.arange(len(self._signs))[:, None]
        signs = np.where((edges[:, 0] <= rows) & (rows < edges[:, 1]), 0, self._signs[:, None])
        x, growth = np.abs(signs) * self._start[:, None], np.ones(len(edges))
        verdicts = np.full(len(edges), CLOSE)
        for step in range(POWER_STEPS):
            x = signs * (self._s @ x)
            norms = np.linalg.norm(x, axis=0)
            x /= np.maximum(norms, 1e-300)
            # The first steps do not count: they can grow even where U is nilpotent.
            growth *= np.where(verdicts == CLOSE, norms if step >= 3 else np.minimum(norms, 1), 1)
            verdicts[growth > 30 * (step + 1)] = DIVERGES
            verdicts[(verdicts == CLOSE) & (growth < 1e-8) & (norms < 0.95)] = CONVERGES
            if CLOSE not in verdicts:
                break
        return verdicts

    def arnoldi(self, signs: Floats, steps: int, power: int = 1) -> tuple[Numbers, float]:
        basis = np.zeros((steps, len(signs)), self._s.dtype)
        hessenberg = np.zeros((steps + 1, steps), self._s.dtype)
        x = self._start * np.abs(signs)
        for step in range(steps):
            basis[step] = x = x / np.linalg.norm(x)
            for _ in range(power):
                x = signs * (self._s @ x)
            before = np.linalg.norm(x)
            for _ in range(2):  # twice keeps the basis orthogonal
                overlaps = (basis[: step + 1] @ x.conj()).conj()
                x -= overlaps @ basis[: step + 1]
                hessenberg[: step + 1, step] += overlaps
            hessenberg[step + 1, step] = np.linalg.norm(x)
            if hessenberg[step + 1, step].real <= 1e-14 * before:
                return hessenberg[: step + 1, : step + 1], 0.0
        return hessenberg[:steps], hessenberg[steps, -1].real


class SparseOperator:
    def __init__(self, js: sparse.csr_array) -> None:
        self._js = js

    @np.errstate(all="ignore")
    def growths(self, start: Floats, edges: Ints, count: int) -> Floats:
        js = self._js.astype(np.complex64 if self._js.dtype.kind == "c" else np.float32)
        rows, norms = np.arange(len(start))[:, None], np.empty((count, len(edges)))
        for first in range(0, len(edges), 64):  # so many vectors stay in the processor's cache
            some = slice(first, first + 64)
            outside = (rows < edges[some, 0]) | (rows >= edges[some, 1])
            x = outside * start.astype(js.dtype)[:, None]
            for sizes in norms:
                for _ in range(STEPS_PER_NORM):
                    x = outside * (js @ x)
                sizes[some] = np.linalg.norm(x, axis=0) + 1e-18
                x /= sizes[some]
        return norms

    def arnoldi(
        self, inside: slice, basis: Numbers, hessenberg: Numbers, first: int, stop: int
    ) -> int:
        padded = np.zeros(self._js.shape[0], basis.dtype)
        outside = np.r_[: inside.start, inside.stop : len(padded)]
        for step in range(first, stop):
            earlier, padded[outside] = (
                basis[: step + 1, : len(outside)],
                basis[step, : len(outside)],
            )
            x = (self._js @ padded)[outside]
            before = np.linalg.norm(x)
            for _ in range(2):  # twice keeps the basis orthogonal
                overlaps = (earlier @ x.conj()).conj()
                x -= overlaps @ earlier
                hessenberg[: step + 1, step] += overlaps
            if (leak := np.linalg.norm(x)) <= 1e-14 * before or step + 1 == len(outside):
                return step + 1
            hessenberg[step + 1, step], basis[step + 1, : len(outside)] = leak, x / leak
        return stop


operator, sparse_operator = Operator, SparseOperator


def add_histogram(bins: Floats, weights: Floats, states: Floats, levels: Floats) -> None:
    _add(bins, np.subtract.outer(states + len(bins) / 2, levels), weights)


def add_aligned(
    below: Floats, inside: Floats, above: Floats, weights: Floats, edges: Ints, width: int
) -> None:
    rows = np.arange(weights.shape[1] + 1)
    _add(below, (edges[:, :1] - 1 - rows[:-1]) // width, weights)
    _add(above, (rows[:-1] - 1 - edges[:, 1:]) // width, weights)
    for weight, (low, high) in zip(weights, edges, strict=True):
        cells = np.linspace(low, high + 1, len(inside) + 1)
        inside += np.diff(np.interp(cells, rows, np.r_[0, weight.cumsum()])) / np.diff(cells)


def _add(bins: Floats, places: Floats | Ints, weights: Floats) -> None:
    """`numpy.histogram` would lose the far tails to cancellation."""
    kept = (places >= 0) & (places < len(bins))
    bins += np.bincount(places[kept].astype(int), weights[kept], len(bins))
