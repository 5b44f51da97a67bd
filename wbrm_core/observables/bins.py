"""Even bins of ε, and the finer ones that resolve the narrow peak of weak coupling."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..backends import backend
from .estimates import Curve, Jackknife, ratio

MOST_SIDE_BINS = 5000
#: Fine bins reach this many ordinary ones to each side, unless that takes too many of them.
PEAK_REACH, MOST_PEAK_SIDE_BINS = 7, 1000
#: In level spacings. The rounding of the energies must stay well below it.
FINEST = 1e-8


@dataclass(frozen=True)
class Bins:
    """One bin centred on ε = 0, and `side_bins` on each side of it."""

    bin_width: float
    side_bins: int

    @property
    def count(self) -> int:
        return 2 * self.side_bins + 1

    @property
    def epsilon(self) -> Floats:
        return np.arange(-self.side_bins, self.side_bins + 1.0) * self.bin_width

    def deposit(self, bins: Floats, weights: Floats, states: Floats, levels: Floats) -> None:
        """Add `weights[α, k]` at ε = `states[α]` − `levels[k]`."""
        backend().add_histogram(bins, weights, states / self.bin_width, levels / self.bin_width)

    def histogram(self, weights: Floats) -> "Histogram":
        return Histogram.of(self.epsilon, np.full(self.count, float(self.bin_width)), weights)


@dataclass(frozen=True, eq=False)
class Histogram:
    """A `Curve` with a row of densities for each replica."""

    epsilon: Floats
    bin_widths: Floats
    densities: Floats

    @classmethod
    def of(cls, epsilon: Floats, bin_widths: Floats, weights: Floats) -> "Histogram":
        return cls(epsilon, bin_widths, ratio(weights, weights.sum(1, keepdims=True) * bin_widths))

    def curve(self, unit: float = 1.0) -> Curve:
        density = Jackknife(self.densities, 1 / unit)
        return Curve(unit * self.epsilon, density.value, density.error, unit * self.bin_widths)


def near_coupling(variances: Floats) -> float:
    """The λ² of the paper's ensemble that mixes neighbouring levels as much as these elements do.

    `variances` is the mean of |λV|² at distances 1, 2, … b, in level spacings.
    """
    return float(np.average(variances, weights=np.arange(1.0, len(variances) + 1) ** -2))


def peak_bins(bins: Bins, coupling: float, spacing: float = 1.0, shift: float = 0.0) -> Bins | None:
    """Fine bins for a `near_coupling` below 1. They also cover a peak that lies `shift` from 0.

    The peak is some 4λ² wide, so they are λ²/5 wide. From λ = 0.67 on they grow as λ⁶, to become
    the ordinary bins at λ = 1: no width then jumps where the fine bins end.
    """
    if coupling >= 1:
        return None
    width = coupling * max(spacing / 5, coupling**2 * bins.bin_width)
    # Without coupling there is no peak to resolve.
    width = max(width, shift / MOST_PEAK_SIDE_BINS, FINEST * spacing) if coupling else math.inf
    width = min(width, bins.bin_width)
    reach = PEAK_REACH * bins.bin_width + shift
    return Bins(width, math.ceil(min(reach / width, MOST_PEAK_SIDE_BINS)))


def bins_to_merge(bins: Bins, peak: Bins, fine: Floats, states: float) -> int:
    """The odd number of fine bins that must be joined before noise stops setting the highest.

    As for any histogram, the best width falls as the cube root of the number of samples.
    """
    wanted, size = 0.9 * states ** (2 / 3), 1
    while size * peak.bin_width <= bins.bin_width and size < peak.side_bins:
        if _merged(fine, size, (peak.side_bins - size // 2) // size).max() >= wanted:
            break
        size += 2 * (1 + size // 8)
    return size


def spliced(bins: Bins, peak: Bins, coarse: Floats, fine: Floats, size: int = 1) -> Histogram:
    """The fine bins, joined `size` at a time, in place of the ordinary ones that they cover."""
    step = size * peak.bin_width
    if step >= bins.bin_width or size >= peak.side_bins:
        return bins.histogram(coarse)
    recorded = (peak.side_bins + 0.5) * peak.bin_width
    replaced = min(max(int(recorded / bins.bin_width - 0.5), 0), bins.side_bins - 1)
    outer = (replaced + 0.5) * bins.bin_width
    side = max(int(min(outer, recorded) / step) - 1, 0)
    inner, first = (side + 0.5) * step, bins.side_bins - replaced
    middle = _merged(fine, size, side)

    # One bin on each side takes the rest of the replaced weight, shared as the fine bins suggest.
    rest = coarse[:, first : bins.count - first].sum(axis=1) - middle.sum(axis=1)
    rest[rest < 1e-12 * coarse.sum(axis=1)] = 0  # what rounding leaves of nothing
    beyond = (np.abs(peak.epsilon) > inner) & (np.abs(peak.epsilon) < outer + peak.bin_width / 2)
    on_left = ratio(fine[:, beyond & (peak.epsilon < 0)].sum(axis=1), fine[:, beyond].sum(axis=1))
    left = rest * np.nan_to_num(on_left, nan=0.5)

    ends = coarse[:, :first], coarse[:, bins.count - first :]
    weights = np.column_stack((ends[0], left, middle, rest - left, ends[1]))
    tail = bins.epsilon[bins.count - first :]
    right = np.r_[step * np.arange(1, side + 1), (inner + outer) / 2, tail]
    widths = np.r_[np.full(side, step), outer - inner, np.full(first, bins.bin_width)]
    return Histogram.of(np.r_[-right[::-1], 0, right], np.r_[widths[::-1], step, widths], weights)


def _merged(fine: Floats, size: int, side: int) -> Floats:
    """The middle 2·`side` + 1 groups of `size` bins, along the last axis."""
    start = fine.shape[-1] // 2 - side * size - size // 2
    kept = fine[..., start : fine.shape[-1] - start]
    return kept.reshape(*fine.shape[:-1], -1, size).sum(axis=-1)
