"""Widths of a density that is given in bins. They are even unless their widths are given."""

import numpy as np

from ..arrays import Floats
from .estimates import Curve, ratio

#: The stretch of the flanks, in interquartile ranges from the median, that sets the peak's height.
FLANKS = (0.12, 0.8)
#: Between these interquartile ranges, in ordinary bins, the fitted height takes over.
RESOLVED = (2.5, 5.0)


def quantiles(
    epsilon: Floats, density: Floats, shares: list[float], widths: Floats | None = None
) -> Floats:
    """Found in bins and shares, where no unit of energy can overflow."""
    widths = _even(epsilon) if widths is None else widths
    cumulative = np.concatenate(([0], (density * widths).cumsum()))
    bins = np.arange(len(cumulative))
    # A share that ends in an empty gap gets the gap's middle, whichever way it rounds.
    nudged = np.add.outer([-1e-9, 1e-9], shares)
    places = np.interp(nudged, ratio(cumulative, cumulative[-1]), bins).mean(axis=0)
    return np.interp(places, bins, np.r_[epsilon[0] - widths[0] / 2, epsilon + widths / 2])


def weight_width(epsilon: Floats, density: Floats, widths: Floats | None = None) -> float:
    """The width of the central interval that holds 90% of the weight."""
    low, high = quantiles(epsilon, density, [0.05, 0.95], widths)
    return float(high - low)


def body_height(epsilon: Floats, density: Floats, widths: Floats | None = None) -> float:
    """The height of the peak, extrapolated from its flanks.

    The highest bin would be biased upward by noise, and for b ≤ 3 it sits on a narrow spike. So we
    fit 1/ρ = a + cx² + dx⁴, which is exact for a Lorentzian and very close for a Gaussian or a
    semicircle. The equations Σ w x²ʲ (ρ·(a + cx² + dx⁴) − 1) = 0 are linear in ρ, so noise
    averages out; the weight w is smooth, so the height is continuous in the data.

    At weak coupling the flanks hold side peaks, which say nothing of the central one. There the
    highest bin is the height.
    """
    widths = _even(epsilon) if widths is None else widths
    highest, ordinary = float(density.max()), widths[0]
    low, median, high = quantiles(epsilon, density, [0.25, 0.5, 0.75], widths)
    trust = float(np.interp((high - low) / ordinary, RESOLVED, (0, 1)))
    if not trust > 0:
        return highest
    x = np.abs(epsilon - median) / (high - low)
    flank = (x > FLANKS[0]) & (x < FLANKS[1])
    x = x[flank]
    powers = x ** np.array([[0], [2], [4]])
    weighted = powers * ((x - FLANKS[0]) * (FLANKS[1] - x) * widths[flank] / ordinary)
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
    steps = np.diff(epsilon)
    return float(shares @ np.r_[steps[0], steps, steps[-1]])


def half_width(epsilon: Floats, density: Floats, widths: Floats | None = None) -> float:
    """The full width at half maximum of the density's body."""
    return width_above(epsilon, density, body_height(epsilon, density, widths) / 2)


def _even(epsilon: Floats) -> Floats:
    return np.full(len(epsilon), epsilon[1] - epsilon[0])


def coarsened(curve: Curve, between_quartiles: int = 12) -> Curve:
    """With bins merged about ε = 0 until noise no longer hides the shape. For a curve's picture."""
    if curve.has_fine_bins:  # those are merged already
        return curve
    low, high = quantiles(curve.epsilon, curve.density, [0.25, 0.75])
    step = curve.epsilon[1] - curve.epsilon[0]
    size = 2 * round(float(np.nan_to_num((high - low) / step / between_quartiles / 2))) + 1
    places = np.rint(curve.epsilon / step / size).astype(int)
    density = np.bincount(places - places[0], curve.density) / size
    return Curve(np.unique(places) * size * step, density, np.full(len(density), np.nan))
