"""Widths of a density that is given in bins. They are even unless their widths are given."""

from typing import Protocol

import numpy as np

from ..arrays import Floats
from ..cautions import Caution
from .estimates import Curve, ratio

#: The stretch of the flanks, in interquartile ranges from the median, that sets the peak's height.
FLANKS = (0.12, 0.8)
#: Between these interquartile ranges, in ordinary bins, the fitted height takes over.
RESOLVED = (2.5, 5.0)
#: A peak stands apart if it holds this share of the weight, beyond a valley below this share of it.
PEAK_WEIGHT, VALLEY = 0.04, 1 / 3


class LdosWidths(Protocol):
    @property
    def ldos(self) -> Curve: ...
    @property
    def w_l(self) -> float: ...
    @property
    def w_90(self) -> float: ...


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
    excess[np.abs(excess) < 1e-9 * height] = 0  # or rounding would decide about a whole plateau
    positive, size = np.maximum(excess, 0), np.abs(excess)
    spans = size[1:] + size[:-1]
    shares = (positive[1:] + positive[:-1]) / np.where(spans > 0, spans, 1)
    steps = np.diff(epsilon)
    return float(shares @ np.r_[steps[0], steps, steps[-1]])


def half_width(epsilon: Floats, density: Floats, widths: Floats | None = None) -> float:
    """The full width at half maximum of the density's body."""
    return width_above(epsilon, density, body_height(epsilon, density, widths) / 2)


def has_several_peaks(curve: Curve, width: float, spacing: float) -> bool:
    """Whether a deep valley parts the weight. `width` is the curve's half-width.

    The curve is first blurred, so that neither noise nor single levels, `spacing` apart, count.
    """
    shares = [PEAK_WEIGHT, 1 - PEAK_WEIGHT]
    low, high = quantiles(curve.epsilon, curve.density, shares, curve.bin_widths)
    if not high > low:
        return False
    # Positions count from `low`, in units of the distance to `high`.
    blur = max(1 / 25, max(width / 6, spacing) / (high - low))
    places = (curve.epsilon - low) / (high - low)
    near = np.abs(places - 0.5) < 2
    grid = np.linspace(-1, 2, 151)
    kernel = np.exp(-0.5 * (np.subtract.outer(grid, places[near]) / blur) ** 2)
    blurred = kernel @ (curve.density * curve.bin_widths)[near]
    on_left, on_right = np.maximum.accumulate(blurred), np.maximum.accumulate(blurred[::-1])[::-1]
    is_valley = blurred < VALLEY * np.minimum(on_left, on_right)
    return bool(np.any(is_valley & (grid >= 0) & (grid <= 1)))


def peak_cautions(in_levels: LdosWidths, in_energy: LdosWidths, spacing: float) -> list[Caution]:
    """The warning of several peaks, if it applies. `spacing` is that of the levels, in energy."""
    if not has_several_peaks(in_energy.ldos, in_energy.w_l, spacing):
        return []
    levels = f", or {in_levels.w_90:.0f} levels," if in_levels.w_90 > 0 else ""
    sentence = (
        f"A width of {in_energy.w_90:.3g} in energy{levels} holds 90% of the LDOS. Go by that "
        "width: the LDOS has several peaks, so w_L and η depend on which ones reach half maximum."
    )
    return [Caution("several_peaks", sentence)]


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
