"""s(U) for one window after another, by Arnoldi's iteration with the sparse λV alone."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, Numbers, squared_moduli
from ..backends import backend
from ..backends.interface import PADDING, STEPS_PER_NORM
from ..matrices.hamiltonian import Hamiltonian, coupling_on
from .definition import BORDERLINE, Region, core_region, resolvent
from .radius import EXACT_WEIGHT

#: The iteration looks at its eigenvalues after these numbers of steps: to search, and to confirm.
ROUGH_STEPS, CAREFUL_STEPS = (12, 20, 32, 54), (50, 80, 120)
#: U is not normal, so an eigenvalue can be off by a multiple of its residual.
ROUGH_SAFETY, CAREFUL_SAFETY = 1.0, 20.0


@dataclass(frozen=True)
class Radius:
    """s(U), how far off it may be, and whether most of its eigenvector lies below the window."""

    value: float
    doubt: float = 0.0
    from_below: bool = True

    @property
    def converges(self) -> bool:
        return self.value + self.doubt < 1 - BORDERLINE


class SparseU:
    """JS, which is similar to U (Eq. B2), on the rows near E.

    J is the sign of E − H₀ outside the window and 0 inside; S = |E − H₀|^(−1/2) λV |E − H₀|^(−1/2).
    """

    def __init__(self, h: Hamiltonian, energy: float) -> None:
        self.core = core_region(h.levels, energy)
        self.rows = rows = h.rows_near(energy, energy, EXACT_WEIGHT, 0.8)
        inverse_gaps = resolvent(h, energy, self.core, rows)
        roots = np.sqrt(np.abs(inverse_gaps))
        js = coupling_on(h, rows)
        js.data *= np.copysign(roots, inverse_gaps).repeat(np.diff(js.indptr))
        js.data *= roots[js.indices]
        self._js, self.elements = backend().sparse_operator(js), js.nnz
        # The leading eigenvectors live mostly on the levels nearest to E.
        self._noise = np.random.default_rng(0).standard_normal(len(rows)) * roots
        self._leading = np.zeros(len(rows), js.dtype)
        #: The largest weight that each level has had in a leading eigenvector.
        self._seen = np.zeros(len(rows))
        #: The sum of those that a careful look found to diverge.
        self._missed = np.zeros(len(rows))

    def _favoured(self) -> Floats:
        """Noise that favours those levels, so that a short iteration misses no known eigenvalue."""
        noise = self._noise / np.linalg.norm(self._noise)
        seen = np.copysign(np.sqrt(self._seen / max(self._seen.sum(), 1)), noise)
        return noise + seen + self._missed

    def rough_radius(self, window: Region) -> Radius:
        """Quick, as it begins from the last window's eigenvector. It can miss a larger one."""
        return self._radius(window, ROUGH_STEPS, ROUGH_SAFETY, self._leading + self._favoured())

    def careful_radius(self, window: Region) -> Radius:
        """From a start that favours no eigenvector."""
        radius = self._radius(window, CAREFUL_STEPS, CAREFUL_SAFETY, np.zeros_like(self._leading))
        if not radius.converges:
            self._missed += math.copysign(2, self._missed @ self._last) * self._last
        return radius

    @property
    def _last(self) -> Floats:
        """A real vector with much of the last eigenvector in it."""
        return self._leading.real + self._leading.imag

    def growth_rates(self, windows: Ints, steps: int) -> Floats:
        """s(U) to some percent for many windows, as rows of p1 and p2, by power iteration."""
        return self._growth_rates(windows, steps, self._favoured())

    def last_growth_rates(self, windows: Ints, steps: int) -> Floats:
        """The same from the last eigenvector. That is sharp wherever it is still one."""
        return self._growth_rates(windows, steps, self._last)

    @np.errstate(all="ignore")  # a window whose vector overflows gets an infinite rate
    def _growth_rates(self, windows: Ints, steps: int, start: Floats) -> Floats:
        if not len(windows):
            return np.empty(0)
        edges = (windows - (self.rows.start + 1, self.rows.start)).clip(0, len(self.rows))
        growths = self._js.growths(start, edges, steps // STEPS_PER_NORM)
        rates = np.exp(np.log(growths[len(growths) // 2 :]).mean(axis=0) / STEPS_PER_NORM)
        return np.nan_to_num(rates, nan=math.inf)

    def _radius(
        self, window: Region, steps: tuple[int, ...], safety: float, hint: Numbers
    ) -> Radius:
        inside = window.among(self.rows)
        outside = np.r_[: inside.start, inside.stop : len(self.rows)]
        if not len(outside):
            return Radius(0.0)
        start = hint[outside] + self._noise[outside] / np.linalg.norm(self._noise[outside])
        most = min(steps[-1], len(outside))
        basis = np.empty((most + 1, len(outside) + -len(outside) % PADDING), hint.dtype)
        basis[0, : len(outside)], basis[0, len(outside) :] = start / np.linalg.norm(start), 0
        hessenberg, done = np.zeros((most + 1, most), hint.dtype), 0
        for count in steps:
            done = self._js.arnoldi(inside, basis, hessenberg, done, min(count, most))
            value, mixing = _leading(hessenberg[:done, :done])
            residual = abs(hessenberg[done, done - 1] * mixing[-1])
            if not (residual and safety * residual >= abs(value - 1)):
                break
        is_real = hint.dtype.kind == "f"  # then a real vector in the plane of the pair
        vector = (mixing.real + mixing.imag if is_real else mixing) @ basis[:done, : len(outside)]
        vector /= np.linalg.norm(vector)
        self._leading = np.zeros_like(hint)
        self._leading[outside] = vector
        self._seen = np.maximum(self._seen, squared_moduli(self._leading))
        return Radius(value, safety * residual, squared_moduli(vector[: inside.start]).sum() > 0.5)


def _leading(hessenberg: Numbers) -> tuple[float, Numbers]:
    """The largest modulus among the eigenvalues, and its unit eigenvector."""
    values, vectors = np.linalg.eig(hessenberg)
    largest = np.abs(values).argmax()
    return abs(values[largest]), vectors[:, largest]
