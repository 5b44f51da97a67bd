"""How a vector's weight is spread over the spectrum, by products with the sparse matrix alone.

This is the kernel polynomial method: the moments μₙ = ⟨v|Tₙ(x)|v⟩, with x the Hamiltonian scaled
into (−1, 1), are summed with Jackson's kernel. That blurs each eigenvalue into a near Gaussian.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft, linalg, sparse

from ..arrays import Floats, Numbers

#: The kernel's full width at half maximum in x, times the number of moments. Less off the centre.
KERNEL_WIDTH = 7.47
#: From a random start, so many steps miss an end of the spectrum by more than this share of its
#: width with a probability below 10⁻⁸ (Kuczyński and Woźniakowski's bound).
LANCZOS_STEPS, LANCZOS_MARGIN = 80, 0.03


@dataclass(frozen=True)
class Interval:
    """Energies that hold the whole spectrum. x = (E − centre)/radius."""

    centre: float
    radius: float

    @classmethod
    def around(cls, matrix: sparse.csr_array, least_radius: float = 0.0) -> "Interval":
        """Gershgorin's bounds, or Lanczos's where they are tighter."""
        levels = matrix.diagonal().real
        sums = abs(matrix).sum(axis=1) - np.abs(levels)
        low, high = (levels - sums).min(), (levels + sums).max()
        if len(levels) > LANCZOS_STEPS:
            lowest, highest = _ritz_values(matrix)[[0, -1]]
            margin = LANCZOS_MARGIN * (highest - lowest)
            low, high = max(low, lowest - margin), min(high, highest + margin)
        return cls(float(low + high) / 2, max(1.001 * float(high - low) / 2, least_radius))

    def moments_for(self, resolution: float) -> int:
        """An even number."""
        return 2 * max(4, math.ceil(min(KERNEL_WIDTH * self.radius / resolution, 1e15) / 2))

    def resolution_of(self, moments: int) -> float:
        return KERNEL_WIDTH * self.radius / moments

    def scaled(self, matrix: sparse.csr_array) -> sparse.csr_array:
        shift = sparse.diags_array(np.full(matrix.shape[0], self.centre))
        return sparse.csr_array((matrix - shift) / self.radius)


def _ritz_values(matrix: sparse.csr_array) -> Floats:
    vector = np.random.default_rng(0).standard_normal(matrix.shape[0])
    vector, last = vector / np.linalg.norm(vector), np.zeros_like(vector)
    diagonal, beside = [], [0.0]
    for _ in range(LANCZOS_STEPS):
        product = matrix @ vector - beside[-1] * last
        diagonal.append(np.vdot(vector, product).real)
        product -= diagonal[-1] * vector
        beside.append(float(np.linalg.norm(product)))
        if beside[-1] <= 1e-12 * (abs(diagonal[-1]) + beside[-2]):
            break
        vector, last = product / beside[-1], vector
    return linalg.eigvalsh_tridiagonal(diagonal, beside[1:-1])


def plain_moments(x: sparse.csr_array, vectors: Numbers, count: int) -> Floats:
    """μ₀ … μ_(count − 1) of each column, by the recurrence Tₙ₊₁ = 2xTₙ − Tₙ₋₁."""
    moments = np.empty((count, vectors.shape[1]))
    now, after = vectors, x @ vectors
    for n in range(count):
        moments[n] = np.einsum("kv,kv->v", vectors.conj(), now).real
        now, after = after, 2 * (x @ after) - now
    return moments


def moments(x: sparse.csr_array, vectors: Numbers, count: int, single: bool = True) -> Floats:
    """`plain_moments` for an even count, with half the products: 2TₘTₙ = Tₘ₊ₙ + Tₘ₋ₙ.

    Single precision halves the traffic to memory, and moves an energy by far less than the kernel.
    """
    kind = np.dtype(np.float32 if single else np.float64)
    if np.iscomplexobj(x) or np.iscomplexobj(vectors):
        kind = np.result_type(kind, np.complex64)
    twice_x = (2 * x).astype(kind, copy=False)
    overlaps = np.empty((count, vectors.shape[1]))
    now = np.ascontiguousarray(vectors, kind)
    last = twice_x @ now / 2  # T₋₁ = T₁
    for n in range(0, count, 2):
        after = twice_x @ now
        after -= last
        overlaps[n], overlaps[n + 1] = _overlaps(now, now), _overlaps(now, after)
        last, now = now, after
    return 2 * overlaps - np.tile(overlaps[:2], (count // 2, 1))


def _overlaps(left: Numbers, right: Numbers) -> Floats:
    """Of matching columns. BLAS sums in blocks, so it keeps small terms that `einsum` loses."""
    parts = (left.view(left.real.dtype).T @ right.view(left.real.dtype)).diagonal()
    return parts.reshape(left.shape[1], -1).sum(axis=1)


def jackson_kernel(count: int) -> Floats:
    n, angle = np.arange(count), math.pi / (count + 1)
    return ((count + 1 - n) * np.cos(n * angle) + np.sin(n * angle) / math.tan(angle)) / (count + 1)


def weight_below(moments: Floats, x: Floats) -> Floats:
    """The integral up to each x of the density Σ (2 − δₙ₀) gₙ μₙ Tₙ(x) / π√(1 − x²)."""
    count, points = len(moments), fft.next_fast_len(16 * len(moments))
    terms = (jackson_kernel(count) * moments)[1:] / np.arange(1, count)
    angles = np.linspace(0, math.pi, points + 1)
    above = (moments[0] * angles + np.pad(fft.dst(terms, type=1, n=points - 1), 1)) / math.pi
    return moments[0] - np.interp(np.arccos(x.clip(-1, 1)), angles, above)
