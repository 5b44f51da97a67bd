"""Widths of a density that is given on an even grid."""

import numpy as np

from ..arrays import Floats
from .estimates import Curve, ratio

#: The stretch of the flanks, in interquartile ranges from the median, that sets the peak's height.
FLANKS = (0.12, 0.8)
#: Between these interquartile ranges, in bins, the fitted height takes over from the highest bin.
RESOLVED = (2.5, 5.0)


def quantiles(epsilon: Floats, density: Floats, shares: list[float]) -> Floats:
    """Found in bins and shares, where no unit of energy can overflow."""
    cumulative = np.concatenate(([0], density.cumsum()))
    places = np.interp(shares, ratio(cumulative, cumulative[-1]), np.arange(len(cumulative)) - 0.5)
    return epsilon[0] + places * (epsilon[1] - epsilon[0])


def weight_width(epsilon: Floats, density: Floats, share: float = 0.9) -> float:
    """The width of the central interval that holds `share` of the weight."""
    low, high = quantiles(epsilon, density, [(1 - share) / 2, (1 + share) / 2])
    return float(high - low)


def body_height(epsilon: Floats, density: Floats) -> float:
    """The height of the peak, extrapolated from its flanks.

    The highest bin would be biased upward by noise, and for b ≤ 3 it sits on a narrow spike. So we
    fit 1/ρ = a + cx² + dx⁴, which is exact for a Lorentzian and very close for a Gaussian or a
    semicircle. The equations Σ w x²ʲ (ρ·(a + cx² + dx⁴) − 1) = 0 are linear in ρ, so noise
    averages out; the weight w is smooth, so the height is continuous in the data.
    """
    highest = float(density.max())
    low, median, high = quantiles(epsilon, density, [0.25, 0.5, 0.75])
    trust = float(np.interp((high - low) / (epsilon[1] - epsilon[0]), RESOLVED, (0, 1)))
    if not trust > 0:
        return highest
    x = np.abs(epsilon - median) / (high - low)
    flank = (x > FLANKS[0]) & (x < FLANKS[1])
    x = x[flank]
    powers = x ** np.array([[0], [2], [4]])
    weighted = powers * ((x - FLANKS[0]) * (FLANKS[1] - x))
    equations = (weighted * (density[flank] / highest)) @ powers.T
    a = np.linalg.lstsq(equations, weighted.sum(axis=1), rcond=1e-9)[0][0]
    # a < 1 would put the peak above every bin, which only gaps or sparse data can suggest.
    return highest * (1 - trust + trust / max(float(a), 1.0))


def width_above(epsilon: Floats, density: Floats, height: float) -> float:
    """The total length over which the density, joined by straight lines, exceeds `height`."""
    excess = np.concatenate(([0], density, [0])) - height
    positive, size = np.maximum(excess, 0), np.abs(excess)
    spans = size[1:] + size[:-1]
    shares = (positive[1:] + positive[:-1]) / np.where(spans > 0, spans, 1)
    return float(shares.sum() * (epsilon[1] - epsilon[0]))


def half_width(epsilon: Floats, density: Floats) -> float:
    """The full width at half maximum of the density's body."""
    return width_above(epsilon, density, body_height(epsilon, density) / 2)


def coarsened(curve: Curve, between_quartiles: int = 12) -> Curve:
    """With bins merged about ε = 0 until noise no longer hides the shape. For a curve's picture."""
    low, high = quantiles(curve.epsilon, curve.density, [0.25, 0.75])
    step = curve.epsilon[1] - curve.epsilon[0]
    size = 2 * round(float(np.nan_to_num((high - low) / step / between_quartiles / 2))) + 1
    places = np.rint(curve.epsilon / step / size).astype(int)
    density = np.bincount(places - places[0], curve.density) / size
    return Curve(np.unique(places) * size * step, density, np.full(len(density), np.nan))
