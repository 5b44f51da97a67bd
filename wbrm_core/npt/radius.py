"""s(U) without dense eigenvalues: a quick verdict by power iteration, a bracket by Arnoldi's.

Both act on JS, which is similar to U. S = |E − H₀|^(−1/2) λV |E − H₀|^(−1/2) is symmetric and the
same for every window. J is the sign of E − H₀ outside the window, and zero inside.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..backends.compiled.kernel import kernel
from ..matrices.hamiltonian import Hamiltonian
from ..matrices.reach import rows_near
from .definition import Region, core_region

#: Cutting U where its leading eigenvectors have this weight leaves s(U) exact to rounding.
EXACT_WEIGHT = 1e-14
#: The Arnoldi steps of ever tighter brackets. The last is taken as exact.
EFFORTS = (30, 60, 120, 240, 1000)
POWER_STEPS = 200

Reals = NDArray[np.floating]

DIVERGES, CLOSE, CONVERGES = range(3)


class LocalU:
    """U on the rows near E, for any window. Valid for eigenvalues of modulus `floor` and up."""

    def __init__(
        self, h: Hamiltonian, energy: float, weight: float = EXACT_WEIGHT, floor: float = 0.8
    ) -> None:
        self.h, self.energy, self.floor = h, energy, floor
        self.rows = rows_near(h, energy, energy, weight, floor)
        bands = h.bands[self.rows.start : self.rows.stop]
        gaps = energy - bands[:, 0]
        core = core_region(h.levels, energy)
        gaps[self._inside(core)] = np.inf
        self._signs = np.sign(gaps)
        self._s = _symmetrized(bands, np.abs(gaps) ** -0.5)
        self._noise = _noise(len(bands))

    def _inside(self, window: Region) -> slice:
        return slice(max(window.p1 - 1 - self.rows.start, 0), window.p2 - self.rows.start)

    @cached_property
    def _single_precision(self) -> tuple[Reals, Reals, Reals, Reals]:
        """Padded with empty rows to whole vector instructions."""
        n, spare = len(self.rows), -len(self.rows) % 32
        s = np.zeros((len(self._s), self._s.shape[1] + spare), dtype=np.float32)
        with np.errstate(over="ignore"):  # an infinite element makes the verdict CLOSE
            s[:, : self._s.shape[1]] = self._s
        signs, noise, leading = np.zeros((3, n + spare), dtype=np.float32)
        signs[:n], noise[:n] = self._signs, self._noise
        return s, signs, noise, leading

    @cached_property
    def _few_places(self) -> Ints:
        """Rows of (d, i) for the elements of S, if its band is nearly empty. Otherwise none."""
        if self.h.random_coupling is None and np.count_nonzero(self._s) < self._s.size / 50:
            return np.ascontiguousarray(np.argwhere(self._s[:, len(self._s) - 1 :]))
        return np.empty((0, 2), dtype=np.int64)

    def verdicts(self, windows: list[Region]) -> Ints:
        """The verdict on each window. CLOSE unless s(U) is several percent away from 1."""
        edges = np.array([(window.p1 - 1, window.p2) for window in windows]) - self.rows.start
        return _power_verdicts(*self._single_precision, self._few_places, edges)

    def bracket(self, window: Region, steps: int) -> tuple[float, float]:
        """Estimates from below and from above of s(U), equal once `steps` spans the space."""
        signs = self._signs.copy()
        signs[self._inside(window)] = 0
        outside = np.flatnonzero(signs)
        if len(outside) <= 1.5 * steps:
            s = Hamiltonian(self._s[:, len(self._s) - 1 :].T[: len(signs)]).to_dense()
            u = (signs[:, None] * s)[np.ix_(outside, outside)]
            radius = float(np.abs(np.linalg.eigvals(u)).max(initial=0))
            return radius, radius
        hessenberg, leak = _arnoldi(self._s, self._few_places, signs, self._noise, steps)
        values, vectors = np.linalg.eig(hessenberg)
        moduli = np.abs(values)
        if steps == EFFORTS[-1]:
            return moduli.max(), moduli.max()
        # U is not normal, so an eigenvalue can be off by a multiple of its residual.
        doubts = 20 * leak * np.abs(vectors[-1])
        leading = moduli >= 0.9 * moduli.max()
        return (moduli - doubts)[leading].max(), (moduli + doubts)[leading].max()

    def covering(self, radius: float) -> "LocalU":
        """This, or a wider piece of U, valid for an eigenvalue of modulus `radius`."""
        if radius >= self.floor or len(self.rows) == self.h.n:
            return self
        return LocalU(self.h, self.energy, floor=max(0.9 * radius, 1e-6))


def radius_of(h: Hamiltonian, energy: float, window: Region) -> float:
    """s(U) to about eight digits, at any N. The window must hold the levels next to E."""
    u = LocalU(h, energy)
    u = u.covering(sum(u.bracket(window, EFFORTS[0])) / 2)
    for steps in EFFORTS:
        low, high = u.bracket(window, steps)
        if high - low <= 1e-7 * high:
            break
    return float(low + high) / 2


_NOISE = np.random.default_rng(0).standard_normal(4099)


def _noise(size: int) -> Floats:
    """A fixed unit vector that favours no eigenvector."""
    noise = np.resize(_NOISE, size)
    return noise / np.sqrt(noise @ noise)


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
    """U projected on a Krylov space, and the size of what leaks out of that space."""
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
