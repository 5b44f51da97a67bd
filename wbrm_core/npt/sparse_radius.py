"""s(U) for one window after another, by Arnoldi's iteration with the sparse λV alone."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, Numbers, squared_moduli
from ..matrices.hamiltonian import Hamiltonian, coupling_on
from .definition import BORDERLINE, Region, core_region, resolvent
from .radius import EXACT_WEIGHT

#: The iteration looks at its eigenvalues after these numbers of steps: to search, and to confirm.
ROUGH_STEPS, CAREFUL_STEPS = (10, 16, 24, 36, 54), (50, 80, 120)
#: U is not normal, so an eigenvalue can be off by a multiple of its residual.
ROUGH_SAFETY, CAREFUL_SAFETY = 1.0, 20.0
#: The vectors of so many windows stay in the processor's cache.
AT_ONCE = 48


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
        self._js = js = coupling_on(h, rows)
        js.data *= np.copysign(roots, inverse_gaps).repeat(np.diff(js.indptr))
        js.data *= roots[js.indices]
        # The leading eigenvectors live mostly on the levels nearest to E.
        self._noise = np.random.default_rng(0).standard_normal(len(rows)) * roots
        self._leading = np.zeros(len(rows), js.dtype)
        #: The largest weight that each level has had in a leading eigenvector.
        self._seen = np.zeros(len(rows))

    def _favoured(self) -> Floats:
        """Noise that favours those levels, so that a short iteration misses no known eigenvalue."""
        noise = self._noise / np.linalg.norm(self._noise)
        return noise + np.copysign(np.sqrt(self._seen / max(self._seen.sum(), 1)), noise)

    def rough_radius(self, window: Region) -> Radius:
        """Quick, as it begins from the last window's eigenvector. It can miss a larger one."""
        return self._radius(window, ROUGH_STEPS, ROUGH_SAFETY, self._leading + self._favoured())

    def careful_radius(self, window: Region) -> Radius:
        """From a start that favours no eigenvector."""
        return self._radius(window, CAREFUL_STEPS, CAREFUL_SAFETY, np.zeros_like(self._leading))

    @np.errstate(all="ignore")  # a window whose vector overflows gets an infinite rate
    def growth_rates(self, windows: Ints, steps: int) -> Floats:
        """s(U) to some percent for many windows, as rows of p1 and p2, by power iteration."""
        js = self._js.astype(np.complex64 if self._js.dtype.kind == "c" else np.float32)
        rows, rates = np.array(self.rows)[:, None], []
        start = self._favoured().astype(js.dtype)
        for p1, p2 in (part.T for part in np.array_split(windows, len(windows) // AT_ONCE + 1)):
            outside = ((rows < p1 - 1) | (rows >= p2)).astype(np.float32)
            x, logs = outside * start[:, None], []
            for _ in range(steps // 4):
                for _ in range(4):
                    x = js @ x
                    x *= outside
                norms = np.sqrt(np.einsum("kw,kw->w", x.conj(), x).real) + np.float32(1e-18)
                x /= norms
                logs.append(np.log(norms) / 4)
            rates.append(np.exp(np.mean(logs[len(logs) // 2 :], axis=0)))
        return np.nan_to_num(np.concatenate(rates), nan=math.inf)

    def _radius(
        self, window: Region, steps: tuple[int, ...], safety: float, hint: Numbers
    ) -> Radius:
        inside = window.among(self.rows)
        outside = np.r_[: inside.start, inside.stop : len(self.rows)]
        if not len(outside):
            return Radius(0.0)
        start = hint[outside] + self._noise[outside] / np.linalg.norm(self._noise[outside])
        arnoldi = _Arnoldi(self._js, inside, start, steps[-1])
        for count in steps:
            value, residual, vector = arnoldi.leading_after(count)
            if not safety * residual >= abs(value - 1):
                break
        self._leading = np.zeros_like(hint)
        self._leading[outside] = vector
        self._seen = np.maximum(self._seen, squared_moduli(self._leading))
        return Radius(value, safety * residual, squared_moduli(vector[: inside.start]).sum() > 0.5)


class _Arnoldi:
    """Its vectors leave out the rows `inside`."""

    def __init__(self, js: Numbers, inside: slice, start: Numbers, most: int) -> None:
        self._js, self._inside, most = js, inside, min(most, len(start))
        self._basis = np.empty((most + 1, len(start)), start.dtype)
        self._hessenberg = np.zeros((most + 1, most), start.dtype)
        self._basis[0], self._steps, self._leak = start / np.linalg.norm(start), 0, math.inf
        self._padded = np.zeros(js.shape[0], start.dtype)

    def leading_after(self, steps: int) -> tuple[float, float, Numbers]:
        """The largest modulus among the eigenvalues so far, its residual, and its unit vector."""
        while self._steps < steps and self._leak:
            self._step()
        size = self._steps
        values, vectors = np.linalg.eig(self._hessenberg[:size, :size])
        leading = vectors[:, (k := np.abs(values).argmax())]
        is_real = self._basis.dtype.kind == "f"  # then a real vector in the plane of the pair
        vector = (leading.real + leading.imag if is_real else leading) @ self._basis[:size]
        return abs(values[k]), self._leak * abs(leading[-1]), vector / np.linalg.norm(vector)

    def _step(self) -> None:
        step, below, above = self._steps, self._inside.start, self._inside.stop
        basis, x = self._basis[: step + 1], self._basis[step + 1]
        self._padded[:below], self._padded[above:] = basis[-1, :below], basis[-1, below:]
        product = self._js @ self._padded
        x[:below], x[below:] = product[:below], product[above:]
        before = leak = math.sqrt(np.vdot(x, x).real)
        for _ in range(2):
            overlaps = (basis @ x.conj()).conj()
            x -= overlaps @ basis
            self._hessenberg[: step + 1, step] += overlaps
            leak = math.sqrt(np.vdot(x, x).real)
            if leak > 0.1 * before:  # otherwise cancellation has cost orthogonality
                break
        self._steps += 1
        self._leak = 0.0 if leak <= 1e-14 * before or self._steps == len(x) else leak
        if self._leak:
            self._hessenberg[step + 1, step] = leak
            x /= leak
