"""How a level decays, where that is known in closed form."""

import numpy as np
from scipy import special

from ..arrays import Floats


def early_survival(sigma: float, times: Floats) -> Floats:
    """F = 1 − σ²t², exact to second order in t."""
    return 1 - (sigma * times) ** 2


def semicircle_decay(sigma: float, times: Floats) -> Floats:
    """[2J₁(Rt)/Rt]², the squared Fourier transform of a semicircle of radius R = 2σ."""
    phase = 2 * sigma * times
    return (special.j0(phase) + special.jv(2, phase)) ** 2  # the same, but finite at t = 0


def exponential_decay(width: float, times: Floats) -> Floats:
    """exp(−Γt), the same for a Breit–Wigner LDOS of half-width Γ."""
    return np.exp(-width * times)
