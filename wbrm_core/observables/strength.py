"""The Gaussian and the Breit–Wigner curve that best fit one state's strength function.

One state's strength function is a comb of lines, and its peaks depend on the resolution. The weight
below each energy does not, so that is what is fitted.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..arrays import Floats
from .estimates import Curve
from .widths import quantiles

#: The fit is by least squares, at the energies that have these shares of the weight below them.
SHARES = np.linspace(0.05, 0.95, 91)
GAUSSIAN_SIGMAS = math.sqrt(8 * math.log(2))
#: A width under this many times that of a single blurred line is mostly the resolution's own.
BEYOND_A_LINE = 1.5


@dataclass(frozen=True, eq=False)
class ShapeFit:
    #: On the scale of ε. The width is the full one at half maximum.
    centre: float
    width: float
    #: The largest difference in the weight below an energy, among the `SHARES`. 0 is a perfect fit.
    misfit: float
    #: Of unit area, in the bins of the strength function.
    curve: Curve


@dataclass(frozen=True, eq=False)
class StrengthFits:
    gaussian: ShapeFit
    breit_wigner: ShapeFit


def gaussian_weight_below(x: Floats) -> Floats:
    """x is the distance from the centre, in full widths at half maximum."""
    return special.ndtr(GAUSSIAN_SIGMAS * x)


def breit_wigner_weight_below(x: Floats) -> Floats:
    return 0.5 + np.arctan(2 * x) / math.pi


def unless_a_line(width: float, of_a_line: float) -> float:
    return width if width >= BEYOND_A_LINE * of_a_line else math.nan


def fit_strength(epsilon: Floats, density: Floats, resolution: float = 0.0) -> StrengthFits:
    """For a density in even bins. A width that the `resolution` alone could make is NaN."""
    shapes = gaussian_weight_below, breit_wigner_weight_below
    return StrengthFits(*(_fitted(shape, epsilon, density, resolution) for shape in shapes))


def _fitted(
    weight_below: Callable[[Floats], Floats], epsilon: Floats, density: Floats, resolution: float
) -> ShapeFit:
    # The search counts from the median, in interquartile ranges, so no unit of energy matters.
    low, median, high = quantiles(epsilon, density, [0.25, 0.5, 0.75])
    x = (quantiles(epsilon, density, SHARES.tolist()) - median) / (high - low)

    def misses(centre_and_log_width: Floats) -> Floats:
        centre, log_width = centre_and_log_width
        return weight_below((x - centre) / np.exp(log_width)) - SHARES

    from scipy.optimize import least_squares  # slow to import

    best = least_squares(misses, [0.0, 0.0], bounds=(-30, 30))
    centre, width = median + (high - low) * best.x[0], (high - low) * math.exp(best.x[1])
    step = epsilon[1] - epsilon[0]
    edges = np.r_[epsilon - step / 2, epsilon[-1] + step / 2]
    in_bins = np.diff(weight_below((edges - centre) / width)) / step
    curve = Curve(epsilon, in_bins, np.full(len(epsilon), math.nan))
    return ShapeFit(
        float(centre), unless_a_line(float(width), resolution), float(np.abs(best.fun).max()), curve
    )
