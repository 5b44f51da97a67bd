"""Weak coupling: when does the narrowest window, N_p = 1, stop converging?

U is cut down to the 5b levels on each side of that window. Rows run as in the paper's U_up, the
farthest level first, and f is the distance from E to the nearest of them. Couplings and f may
carry leading axes, one entry a sample.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar
from scipy.special import erfcx

from ..arrays import Floats
from ..errors import InputError, whole_number
from .strong import standard_matrices, symmetric_radius

MIN_TAIL_SAMPLES = 20


def distances_from_energy(f: ArrayLike, size: int) -> Floats:
    """E − E⁰ for each row of a block: f + size − 1, …, f + 1, f."""
    return np.asarray(f, dtype=float)[..., None] + np.arange(size)[::-1]


def truncated_block(lam: float, v: Floats, f: ArrayLike) -> Floats:
    """U_up, from the block `v` of V. U_down is minus this, with g = 3 − f in place of f."""
    return lam * v / distances_from_energy(f, v.shape[-1])[..., None]


def coefficient_a(lam: float, v: Floats, f: ArrayLike) -> Floats:
    """A of the 5×5 block at b = 1, whose eigenvalues solve μ⁴ − Aμ² + B = 0. `v` is v₁ to v₄."""
    return _link_weights(lam, v, f).sum(axis=-1)


def coefficient_b(lam: float, v: Floats, f: ArrayLike) -> Floats:
    """B of the same block: a sum over the pairs of links that share no level."""
    a1, a2, a3, a4 = np.moveaxis(_link_weights(lam, v, f), -1, 0)
    return a1 * a3 + a2 * a4 + a1 * a4


def _link_weights(lam: float, v: Floats, f: ArrayLike) -> Floats:
    distances = distances_from_energy(f, 5)
    return lam**2 * v**2 / (distances[..., :-1] * distances[..., 1:])


def block_radius(a: Floats, b: Floats) -> Floats:
    """s(U_up) = μ₊, where μ₊² = (A + √(A² − 4B))/2."""
    return np.sqrt((a + np.sqrt(np.maximum(a**2 - 4 * b, 0))) / 2)


def block_diverges(a: Floats, b: Floats) -> ArrayLike:
    """s(U_up) > 1. The paper goes on to drop B, which leaves A > 1."""
    return (a > 2) | (a > b + 1)


def x_variable(v: Floats, f: ArrayLike) -> Floats:
    """X_up = A/λ² for any b: A is half the trace of U_up². Without B, N_p > 1 where X > 1/λ²."""
    block = truncated_block(1, v, f)
    return np.einsum("...ij,...ji->...", block, block) / 2


def exact_x_variable(v: Floats, f: ArrayLike) -> Floats:
    """s(U_up)²/λ²: what X would be with B and all later coefficients kept."""
    root = np.sqrt(distances_from_energy(f, v.shape[-1]))
    return symmetric_radius(v / root[..., :, None] / root[..., None, :]) ** 2


def sample_x(b: int, count: int, seed: int = 0, index: int = 0) -> Floats:
    """Monte Carlo draws of X = max(X_up, X_down). Row 0 is the paper's X, row 1 the exact one."""
    size = 5 * whole_number("b", b, 1)
    rng = np.random.default_rng([whole_number("seed", seed, 0), whole_number("index", index, 0)])
    f = 1 + rng.random(whole_number("count", count, 1))
    sides = []
    for nearest in (f, 3 - f):
        v = standard_matrices(b, size, len(f), rng)
        sides.append([x_variable(v, nearest), exact_x_variable(v, nearest)])
    return np.max(sides, axis=0)


def width_from_samples(x: Floats, lam: ArrayLike) -> Floats:
    """⟨N_p⟩ = 1 + P(X > 1/λ²), counted with no fit. It cannot exceed 2."""
    onsets = np.sort(x**-0.5)
    return 1 + np.searchsorted(onsets, lam) / len(onsets)


@dataclass(frozen=True)
class XLaw:
    """p(X) = CX^(−1/2)e^(−βX), for X from `x_min`. `fits.erfc_law(λ, C, β)` is its ⟨N_p⟩."""

    c: float
    beta: float
    x_min: float

    def __call__(self, x: ArrayLike) -> Floats:
        x = np.asarray(x, dtype=float)
        return self.c * x**-0.5 * np.exp(-self.beta * x)


def tail_start(x: Floats) -> float:
    """The paper fits X ≥ 1, the top quarter at b = 1. At larger b, take the top quarter."""
    return max(1.0, float(np.quantile(x, 0.75)))


def fit_x_law(x: Floats, x_min: float) -> XLaw:
    """The most likely β for the samples above `x_min`, and the C that gives them their share."""
    excess = x[x >= x_min] - x_min
    if len(excess) < MIN_TAIL_SAMPLES:
        raise InputError(
            f"Only {len(excess)} samples have X ≥ {x_min:g}, and the fit needs "
            f"{MIN_TAIL_SAMPLES}. Draw more samples."
        )

    def scaled_integral(beta: float) -> float:
        """e^(βx_min) ∫ X^(−1/2)e^(−βX) dX from x_min."""
        return math.sqrt(math.pi / beta) * erfcx(math.sqrt(beta * x_min))

    mean = excess.mean()
    beta = minimize_scalar(
        lambda beta: beta * mean + math.log(scaled_integral(beta)),
        bounds=(0.1 / mean, 2 / mean),
        options={"xatol": 1e-9},
    ).x
    c = len(excess) / len(x) * math.exp(beta * x_min) / scaled_integral(beta)
    return XLaw(float(c), float(beta), x_min)
