"""The level statistics of regular spectra (Poisson) and of chaotic ones (GOE and GUE)."""

import math

import numpy as np

from ..arrays import Floats

#: ⟨r⟩ for large matrices, from Atas, Bogomolny, Giraud and Roux, Phys. Rev. Lett. 110, 084101.
MEAN_GAP_RATIO = {"Poisson": 2 * math.log(2) - 1, "GOE": 0.5307, "GUE": 0.5996}


def spacing_density(law: str, s: Floats) -> Floats:
    """P(s) for a mean spacing of 1: exact for Poisson, and else Wigner's surmise."""
    if law == "Poisson":
        return np.exp(-s)
    if law == "GOE":
        return math.pi / 2 * s * np.exp(-math.pi / 4 * s**2)
    return 32 / math.pi**2 * s**2 * np.exp(-4 / math.pi * s**2)


def ratio_density(law: str, r: Floats) -> Floats:
    """P(r) from 0 to 1: exact for Poisson, and else that of 3 × 3 matrices (Atas et al.)."""
    if law == "Poisson":
        return 2 / (1 + r) ** 2
    beta, norm = (1, 27 / 4) if law == "GOE" else (2, 81 * math.sqrt(3) / (2 * math.pi))
    return norm * (r + r**2) ** beta / (1 + r + r**2) ** (1 + 1.5 * beta)


def counting_error(density: Floats, count: int, bin_width: float) -> Floats:
    """An estimate for one histogram of `count` values: a bin that holds m is uncertain by √m."""
    return np.sqrt(density / (count * bin_width))
