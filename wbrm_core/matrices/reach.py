"""How far a state extends. Working only on those rows is what makes every cost linear in N."""

import math
from functools import lru_cache

import numpy as np

from ..arrays import Floats
from .hamiltonian import Hamiltonian

#: A weight |C|² below this, relative to the shell's, changes nothing that we report.
NEGLIGIBLE = 1e-24


def rows_near(
    h: Hamiltonian, low: float, high: float, weight: float = NEGLIGIBLE, radius: float = 1.0
) -> range:
    """The rows outside which states with energies from `low` to `high` fall below `weight`.

    An eigenvector of U with |eigenvalue| ≥ `radius` decays at least like a state of H₀ + λV/radius.
    """
    if h.random_coupling is not None:
        reach = random_reach(h.b, h.random_coupling / radius, weight)
        # The model's levels are 1…N.
        start = math.ceil(min(max(low - reach - 1, 0), h.n))
        stop = math.floor(min(max(high + reach, 0), h.n))
    else:
        norm = h.coupling_norm / radius
        below = int(h.levels.searchsorted(low - norm))
        above = int(h.levels.searchsorted(high + norm, side="right"))
        step = max(h.b, 1)
        start = below - step * _hops(low - h.levels[:below][::-step], norm, weight)
        stop = above + step * _hops(h.levels[above::step] - high, norm, weight)
    # One more level on each side, so that the nearest ones are always in.
    return range(max(start - 1, 0), min(stop + 1, h.n))


def _hops(distances: Floats, norm: float, weight: float) -> int:
    """For any V: each hop of b rows shrinks the amplitude by at least ‖λV‖/|E − E_k|."""
    with np.errstate(divide="ignore", invalid="ignore"):
        decay = 2 * np.log(distances / norm).cumsum()
    return int(decay.searchsorted(-math.log(weight))) + 1


@lru_cache(maxsize=1024)
def random_reach(b: int, lam: float, weight: float = NEGLIGIBLE) -> float:
    """For Gaussian V: the |ε| at which the mean weight has fallen to `weight`.

    Paths add without interference, so weights obey w(ε) = λ²g(ε)² Σ w(ε + d) over 1 ≤ |d| ≤ b,
    with g the semicircle's Green function. The trial w ∝ exp(−∫κ dε) solves this where
    ε = λ(√S + 2b/√S), S = Σ 2cosh(κd). A margin allows for unusually large elements, which
    matter less the more elements a row has.
    """
    lam = max(lam, 1e-3)
    rates = np.geomspace(1e-4, 60, 600) / b
    root = np.sqrt(np.sinh((b + 0.5) * rates) / np.sinh(rates / 2) - 1)
    distances = lam * (root + 2 * b / root)
    decay = np.cumsum(rates[:-1] * np.diff(distances))
    return float(np.interp(-math.log(weight), decay, distances[1:])) + 4 * lam / b**0.4
