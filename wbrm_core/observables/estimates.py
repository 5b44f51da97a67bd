"""Values with standard errors, by the jackknife: each is formed again with one group left out."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Curve:
    """A density, such as Π(ε) (Eq. 16) or ρ_L(ε) (Eq. 18).

    Attributes
    ----------
    epsilon : ndarray
        The middle of each bin of ε = E_α − E_k.
    density, error : ndarray
        Per unit of ε, and its standard error.
    bin_widths : ndarray
        Below λ = 1 the bins in the peak are finer than those in the tails.

    Examples
    --------
    >>> ldos = wbrm.simulate(wbrm.Model(b=2, lam=2, n=100), 2).ldos
    >>> print(round(ldos.density @ ldos.bin_widths, 6))
    1.0
    """

    epsilon: Floats
    density: Floats
    error: Floats
    bin_widths: Floats = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        if self.bin_widths is None:
            steps = (
                np.gradient(self.epsilon) if len(self.epsilon) > 1 else np.ones_like(self.epsilon)
            )
            object.__setattr__(self, "bin_widths", steps)

    @property
    def has_fine_bins(self) -> bool:
        return bool(np.any(self.bin_widths < 0.999 * self.bin_widths.max(initial=0)))


@dataclass(frozen=True, eq=False)
class Distribution:
    """How often each NPT width N_p (Eq. 10) occurs.

    Attributes
    ----------
    width, probability, error : ndarray
        The values of N_p, the share of the states that have each, and its standard error.

    Examples
    --------
    >>> found = wbrm.simulate(wbrm.Model(b=1, lam=0.01, n=100), 2).np_distribution
    >>> found.width, found.probability
    (array([1]), array([1.]))
    """

    width: Ints
    probability: Floats
    error: Floats


@dataclass(frozen=True, eq=False)
class Jackknife:
    """`replicas[0]` comes from all groups of realizations, and each other row from all but one."""

    replicas: Floats
    #: Applied last, so that no square of a huge or tiny energy leaves the range of floats.
    unit: float = 1.0

    @property
    def value(self) -> Any:
        return _plain(self.unit * self.replicas[0])

    @property
    def error(self) -> Any:
        return _plain(self.unit * jackknife_error(self.replicas[1:]))


def _plain(values: Floats) -> float | Floats:
    return values if values.ndim else float(values)


def replicas(groups: Floats) -> Floats:
    """The sum of the rows, and then that sum without each row, if there are several."""
    total = groups.sum(axis=0)
    return np.vstack((total, (total - groups)[: 0 if len(groups) == 1 else None]))


def steadied(statistic: Callable[[Floats], float], densities: Floats) -> Floats:
    """The replicas of a statistic that is rough on a small scale, as a noisy curve's width is.

    Leaving out one of G groups moves a density by only 1/√(G − 1) of its error, and so feels the
    slope between two noisy bins. Each such move is stretched to one error and to two, and its
    effect is shrunk back. The larger scatter counts, since the first can still meet a slope that
    noise has made steep, and the second a bend. For a smooth statistic nothing changes.
    """
    whole, value = densities[0], statistic(densities[0])

    def stretched(by: float) -> Floats:
        moved = np.maximum(whole + by * (densities[1:] - whole), 0)
        return np.r_[value, [value + (statistic(row) - value) / by for row in moved]]

    one_error = math.sqrt(max(len(densities) - 2, 1))
    return max(stretched(one_error), stretched(2 * one_error), key=lambda found: found.std())


def jackknife_error(left_out: Floats) -> Floats:
    """The standard error, from estimates (along axis 0) that each leave out one group."""
    if len(left_out) < 2:
        return np.full(left_out.shape[1:], math.nan)
    return np.sqrt(len(left_out) - 1) * left_out.std(axis=0)


def ratio(top: Floats, bottom: Floats) -> Floats:
    """NaN where nothing is counted yet."""
    return top / np.where(bottom > 0, bottom, math.nan)


def jackknifed(statistic: Callable[[Floats], Any], samples: Floats) -> tuple[Any, Any]:
    """A statistic of independent samples (along the last axis), and its jackknife error."""
    group = np.arange(samples.shape[-1]) % min(10, samples.shape[-1])
    left_out = [statistic(samples[..., group != k]) for k in range(group.max() + 1) if group.any()]
    return statistic(samples), jackknife_error(np.array(left_out))
