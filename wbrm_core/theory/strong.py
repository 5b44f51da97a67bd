"""Strong coupling: N_p from the largest eigenvalue among many small, independent blocks of U.

Far from E, an m×m block of U is λ/a times a standard matrix M, where a is its distance from E.
The window must reach out to the last block with s(M) > a/λ, so the tail of s(M) sets N_p.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import minimize
from scipy.special import log_ndtr

from ..arrays import Floats
from ..errors import InputError, real_number, whole_number
from ..matrices.hamiltonian import Hamiltonian
from ..npt.definition import Region, u_eigenvalues

#: The Gaussian is fitted to this share of the samples, the largest, and stands in for them.
TAIL_SHARE = 0.05
MIN_SAMPLES = 1000


def block_rows(p1: int, m: int) -> list[range]:
    """The 0-based rows of M₀, M₁, …: M_i ends at level l_i = p₁ − (m − 1)i − 1.

    Neighbours share one row. At b = 1 they hold every element of U_up; at larger b they miss some.
    """
    step = whole_number("m", m, 2) - 1
    return [range(max(last - m, 0), last) for last in range(p1 - 1, 1, -step)]


def radius_on_rows(h: Hamiltonian, energy: float, rows: range) -> float:
    """The spectral radius of U, cut down to rows that all lie below the window."""
    return float(np.abs(u_eigenvalues(h, energy, Region(rows.stop + 1, h.n), rows)).max(initial=0))


def block_radii(h: Hamiltonian, energy: float, p1: int, m: int) -> Floats:
    """s(M_i) for every block. The paper takes their maximum for s(U_up)."""
    return np.array([radius_on_rows(h, energy, rows) for rows in block_rows(p1, m)])


def truncation_error(h: Hamiltonian, energy: float, p1: int, m: int) -> float:
    """s(U_up) − max s(M_i). A block's eigenvalues interlace the whole's, so it is not negative."""
    return radius_on_rows(h, energy, range(p1 - 1)) - block_radii(h, energy, p1, m).max(initial=0)


def standard_matrices(b: int, m: int, count: int, rng: np.random.Generator) -> Floats:
    """`count` matrices M: m×m, symmetric, N(0, 1) for 1 ≤ |i − j| ≤ b and zero elsewhere."""
    row, column = np.nonzero(np.tril(np.triu(np.ones((m, m)), 1), b))
    matrices = np.zeros((count, m, m))
    matrices[:, row, column] = matrices[:, column, row] = rng.standard_normal((count, len(row)))
    return matrices


def symmetric_radius(matrices: Floats) -> Floats:
    return np.abs(np.linalg.eigvalsh(matrices)).max(axis=-1)


def sample_radius(b: int, m: int, count: int, seed: int = 0, index: int = 0) -> Floats:
    """Monte Carlo draws of t = s(M)."""
    b, count = whole_number("b", b, 1), whole_number("count", count, 1)
    rng = np.random.default_rng([whole_number("seed", seed, 0), whole_number("index", index, 0)])
    return symmetric_radius(standard_matrices(b, whole_number("m", m, b + 1), count, rng))


@dataclass(frozen=True)
class GaussianTail:
    """h(t) ∝ exp(−a(t − centre)²) from `start`, holding `TAIL_SHARE` of the probability."""

    a: float
    centre: float
    start: float

    def _z(self, t: ArrayLike) -> Floats:
        return math.sqrt(2 * self.a) * (np.asarray(t) - self.centre)

    def log_density(self, t: ArrayLike) -> Floats:
        """ln h(t)."""
        scale = math.log(TAIL_SHARE * math.sqrt(2 * self.a))
        log_gaussian = -(self._z(t) ** 2 + np.log(2 * np.pi)) / 2
        return scale + log_gaussian - log_ndtr(-self._z(self.start))

    def beyond(self, t: ArrayLike) -> Floats:
        """1 − H(t)."""
        return TAIL_SHARE * np.exp(log_ndtr(-self._z(t)) - log_ndtr(-self._z(self.start)))


def fit_gaussian_tail(samples: Floats) -> GaussianTail:
    """The most likely tail. Its centre is held at or above 0, the paper's plain exp(−at²)."""
    start = float(np.quantile(samples, 1 - TAIL_SHARE))
    tail = samples[samples > start]
    # The likelihood of a Gaussian depends on the samples only through these two moments.
    stand_ins = tail.mean() + tail.std() * np.array([-1, 1])
    best = minimize(
        lambda p: -GaussianTail(math.exp(p[0]), p[1], start).log_density(stand_ins).mean(),
        [-math.log(2 * samples.var()), samples.mean()],
        bounds=[(-10, 10), (0, None)],
        tol=1e-13,
    )
    return GaussianTail(math.exp(best.x[0]), float(best.x[1]), start)


class BlockTheory:
    """H(t) from samples of s(M) for m×m blocks, and all that the paper derives from it."""

    def __init__(self, samples: Floats, m: int) -> None:
        if len(samples) < MIN_SAMPLES:
            raise InputError(f"The tail's fit needs {MIN_SAMPLES:,} samples. Draw more of them.")
        self.m = whole_number("m", m, 2)
        self.samples = np.sort(samples)
        self.tail = fit_gaussian_tail(self.samples)

    def log_cumulative(self, t: ArrayLike) -> Floats:
        """ln H(t): counted up to the tail's start, and Gaussian from there on."""
        counted = np.maximum(np.searchsorted(self.samples, t), 0.5) / len(self.samples)
        fitted = np.log1p(-self.tail.beyond(np.maximum(t, self.tail.start)))
        return np.where(np.less(t, self.tail.start), np.log(counted), fitted)

    @cached_property
    def _integral(self) -> tuple[Floats, Floats]:
        """x, and −∫ ln H(t) dt from x to ∞. Summed from the far end, it keeps its digits."""
        x = np.linspace(0, self.tail.start + 8 / math.sqrt(self.tail.a), 8001)
        return x, cumulative_trapezoid(self.log_cumulative(x[::-1]), x[::-1], initial=0)[::-1]

    def p_wider(self, n: ArrayLike, lam: float) -> Floats:
        """P(n) = 1 − exp(λ/(m − 1) ∫ ln H(t) dt from n/2λ): the chance that N_p exceeds n."""
        integral = np.interp(np.asarray(n) / (2 * _positive(lam)), *self._integral)
        return -np.expm1(-lam / (self.m - 1) * integral)

    def midpoint(self, lam: float) -> float:
        """n_c, where P(n_c) = ½."""
        x, integral = self._integral
        target = (self.m - 1) * math.log(2) / _positive(lam)
        return 2 * lam * float(np.interp(target, integral[::-1], x[::-1]))

    def mean_width(self, lam: float) -> float:
        """⟨N_p⟩ = ΣP(n) from n = 0, by the Euler–Maclaurin formula: n can run to 10⁷."""
        n = 2 * _positive(lam) * self._integral[0]
        p = self.p_wider(n, lam)
        return float(np.trapezoid(p, n) + p[0] / 2)


def _positive(lam: float) -> float:
    return real_number("λ (lam)", lam, 1e-6, 1e15)
