"""The predicted and the measured width near one energy, on one scale."""

import math
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats
from ..observables.estimates import Curve, Jackknife
from ..observables.strength import unless_a_line
from ..observables.widths import half_width, weight_width
from ..results.averages import Prediction

#: The w_90 of a single blurred line, in resolutions.
LINE_W_90 = 1.4


@dataclass(frozen=True, eq=False, kw_only=True)
class LocalWidths(Prediction):
    """The two sides of w_L ≈ N_p + 2ηb (Eq. 19) near one energy: in levels, or in energy.

    Attributes
    ----------
    np_width : float
        N_p, the distance from level p₁ to level p₂.
    ldos : Curve
        ρ_L(ε), averaged over the levels near E. Errors are from the scatter between them.
    resolution : float
        The full width at half maximum of the near Gaussian that blurs the LDOS, at most.
    w_l, w_l_err, w_90 : float
        The half-width of its body, with its error, and the width that holds 90% of it.
        A width that the resolution alone makes is NaN.

    Examples
    --------
    >>> widths = wbrm.estimate(wbrm.builtin("xxz", sites=10).at(1), 0).in_energy
    >>> widths.w_l > 5 * widths.resolution
    True
    """

    np_width: float
    w_l: float
    w_l_err: float
    w_90: float
    resolution: float
    ldos: Curve = field(repr=False)
    #: The width of one shoulder of b levels. In energy, the mean of the two, as far as they fit.
    shoulder: float = field(repr=False)

    @property
    def _window(self) -> float:
        return self.np_width


def local_widths(
    binned: tuple[Floats, Floats],
    np_width: float,
    shoulder: float,
    blur: float,
    unit: float = 1.0,
) -> LocalWidths:
    epsilon, density = binned
    half_widths = np.array([half_width(epsilon, row) for row in density])
    if math.isnan(unless_a_line(half_widths[0], blur)):
        half_widths[:] = math.nan
    w_l = Jackknife(half_widths, unit)
    ldos = Jackknife(density, 1 / unit)
    return LocalWidths(
        np_width=unit * np_width,
        shoulder=unit * shoulder,
        resolution=unit * blur,
        ldos=Curve(unit * epsilon, ldos.value, ldos.error),
        w_l=w_l.value,
        w_l_err=w_l.error,
        w_90=unit * unless_a_line(weight_width(epsilon, density[0]), LINE_W_90 * blur),
    )
