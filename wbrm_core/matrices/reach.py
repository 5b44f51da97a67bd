"""How far a state extends. Working only on those rows is what makes every cost linear in N."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

import numpy as np

from ..arrays import Floats

#: A weight |C|² below this, relative to the shell's, changes nothing that we report.
NEGLIGIBLE = 1e-24


class Sizes(Protocol):
    """What a reach needs to know of a `Hamiltonian`."""

    @property
    def levels(self) -> Floats: ...
    @property
    def b(self) -> int: ...
    @property
    def coupling_norm(self) -> float: ...


@dataclass(frozen=True)
class Reach:
    """What holds for any V."""

    def rows(
        self, h: Sizes, low: float, high: float, weight: float, radius: float
    ) -> tuple[int, int]:
        norm, step = h.coupling_norm / radius, max(h.b, 1)
        below = int(h.levels.searchsorted(low - norm))
        above = int(h.levels.searchsorted(high + norm, side="right"))
        start = below - step * _hops(low - h.levels[:below][::-step], norm, weight)
        return start, above + step * _hops(h.levels[above::step] - high, norm, weight)

    def distance(self, b: int, weight: float) -> float:
        """The |E − E_k| beyond which every state falls below `weight`, if one holds for all E."""
        return math.inf

    def search_limit(self, b: int) -> float:
        """Where elimination gives a window wider than this, no narrower one is looked for.

        There is no such width for all V: a weak coupling across the window can pull an eigenvalue
        from far outside it into the unit circle.
        """
        return math.inf


@dataclass(frozen=True)
class GaussianReach(Reach):
    """The levels are 1…N, and V is Gaussian. Its random signs make the tails short."""

    lam: float

    def rows(
        self, h: Sizes, low: float, high: float, weight: float, radius: float
    ) -> tuple[int, int]:
        reach, n = random_reach(h.b, self.lam / radius, weight), len(h.levels)
        start, stop = float(low) - reach - 1, float(high) + reach
        return math.ceil(min(max(start, 0), n)), math.floor(min(max(stop, 0), n))

    def distance(self, b: int, weight: float) -> float:
        return random_reach(b, self.lam, weight) + 1

    def search_limit(self, b: int) -> float:
        """Measured, not proved: elimination has erred up to about b + 3."""
        return b + b // 5 + 10


@dataclass(frozen=True)
class ThinnedReach(GaussianReach):
    """The same with some elements smaller or absent, which only shortens the tails."""

    def search_limit(self, b: int) -> float:
        """Single elements decide these windows, so the limit of a full band does not carry over."""
        return math.inf


def _hops(distances: Floats, norm: float, weight: float) -> int:
    """Each hop of b rows shrinks the amplitude by at least ‖λV‖/|E − E_k|."""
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
