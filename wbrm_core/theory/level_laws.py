"""The level statistics of regular spectra (Poisson) and of chaotic ones (GOE and GUE)."""

import math

import numpy as np
from scipy import special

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


def number_variance(law: str, lengths: Floats) -> Floats:
    """Σ²(ℓ) of large matrices, for ℓ > 0. For the GOE it tends to (2/π²)(ln 2πℓ + γ + 1 − π²/8)."""
    if law == "Poisson":
        return lengths
    phase = 2 * math.pi * lengths
    si, ci = special.sici(phase)
    unitary = (np.log(phase) + np.euler_gamma + 1 - np.cos(phase) - ci) / math.pi**2
    unitary += lengths * (1 - 2 * si / math.pi)
    half = special.sici(phase / 2)[0] / math.pi
    return unitary if law == "GUE" else 2 * unitary + half**2 - half


def form_factor(law: str, taus: Floats) -> Floats:
    """K(τ) of large matrices, with τ in units of the Heisenberg time."""
    if law == "Poisson":
        return np.ones_like(taus)
    ramp = np.minimum(taus, 1)
    if law == "GUE":
        return ramp
    return 2 * ramp - taus * np.log((2 * taus + 1) / np.maximum(2 * taus - 1, 1))


def counting_error(density: Floats, count: int, bin_width: float) -> Floats:
    """An estimate for one histogram of `count` values: a bin that holds m is uncertain by √m."""
    return np.sqrt(density / (count * bin_width))
