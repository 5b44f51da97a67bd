"""How a level decays, where that is known in closed form."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from ..arrays import Floats

#: A semicircle has the half-width √3 R, and its decay reaches 1/e at Rt = 1.915.
SEMICIRCLE_DECAY_WIDTHS = 1.915 * math.sqrt(3)
#: How far outside the two limits a decay time may lie, and still count as predicted.
TOLERANCE = 0.1
PREDICTED_FACTORS = 1 - TOLERANCE, (1 + TOLERANCE) * SEMICIRCLE_DECAY_WIDTHS


@dataclass(frozen=True)
class RegionSize:
    """⟨N_p⟩ and one shoulder, in levels and in energy."""

    levels: float
    b: float
    energy: float
    shoulder: float
    energy_err: float
    #: False for windows from the quick search.
    proved: bool = True

    @classmethod
    def of(cls, in_levels: Any, in_energy: Any) -> "RegionSize":
        """From the two `Averages` of a result."""
        energies = in_energy.np_mean, in_energy.shoulder, in_energy.np_err
        return cls(in_levels.np_mean, in_levels.shoulder, *energies)

    def fits_into(self, n: int) -> bool:
        """Whether the region and both shoulders have room in a matrix of this size."""
        return self.levels + 2 * self.b <= n

    def decay_time(self, eta: float) -> float:
        """1/(N_p + 2ηb), the inverse of the width that Eq. 19 predicts."""
        width = self.energy + 2 * eta * self.shoulder
        return 1 / width if width > 0 else math.nan

    def decay_time_err(self, eta: float) -> float:
        time = self.decay_time(eta)
        return self.energy_err * time * time


def is_predicted_decay(factor: float) -> bool:
    """Whether τ(N_p + 2ηb) lies between Breit–Wigner's 1 and the semicircle's value."""
    return PREDICTED_FACTORS[0] <= factor <= PREDICTED_FACTORS[1]


def has_room_for_shell(levels: Floats, sigma: float) -> bool:
    """If not, the narrow spectrum of H₀ stops a packet, even among states that fill the basis."""
    return bool(np.std((levels - levels[0]) / sigma) > 1)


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
