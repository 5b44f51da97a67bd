"""The three-level Lipkin model: a banded Hamiltonian with nothing random in it."""

import math

import numpy as np

from ...arrays import Ints
from ...errors import real_number
from ...matrices.hamiltonian import Hamiltonian
from ..family import MAX_COUPLING, Family, from_triangle
from .description import Parameter, PhysicalModel

#: ε₀, ε₁ and ε₂. The golden ratio keeps the unperturbed levels apart.
ORBITALS = (0.0, 1.0, (1 + math.sqrt(5)) / 2)
PARTICLES = Parameter("particles", "Particles Ω", 40, 1, 400)


def lipkin(particles: int = 40, chi: float = 1.0) -> Hamiltonian:
    """H = Σᵢ εᵢKᵢᵢ − (χ/2Ω) Σᵢ≠ⱼ Kᵢⱼ² for Ω particles in three orbitals.

    Kᵢⱼ moves a particle from orbital j to orbital i. On the fully symmetric states it acts as
    aᵢ†aⱼ does on bosons. Particles move in pairs, so H keeps the parity of each occupation: this is
    the block with n₁ and n₂ even.

    Parameters
    ----------
    particles : int
        Ω, from 1 to 400.
    chi : float
        The strength χ of the interaction.

    Returns
    -------
    Hamiltonian

    Examples
    --------
    >>> wbrm.lipkin(particles=40, chi=1.0)
    Hamiltonian(n=231, b=21)
    """
    chi = real_number("χ (chi)", chi, -MAX_COUPLING, MAX_COUPLING)
    return _family(int(PARTICLES.checked(particles)), chi).at(1)


def _occupations(particles: int) -> Ints:
    n1, n2 = 2 * np.indices((particles // 2 + 1,) * 2).reshape(2, -1)
    return np.column_stack([particles - n1 - n2, n1, n2])[n1 + n2 <= particles]


def _family(particles: int, chi: float = 1.0) -> Family:
    n = _occupations(particles)
    digits = np.array([0, particles + 1, 1])
    codes = n @ digits  # ascending, so a search finds a state's row

    moves = []
    for i, j in (1, 0), (2, 0), (2, 1):
        rows = np.flatnonzero(n[:, j] >= 2)
        to, source = n[rows, i], n[rows, j]
        element = np.sqrt(source * (source - 1) * (to + 1) * (to + 2))
        columns = codes.searchsorted(codes[rows] + 2 * (digits[i] - digits[j]))
        moves.append((rows, columns, -chi / (2 * particles) * element))
    levels = np.vecdot(n, ORBITALS)
    return from_triangle(levels, *map(np.concatenate, zip(*moves, strict=True)))


LIPKIN = PhysicalModel(
    title="Lipkin model",
    h0="Σ εᵢKᵢᵢ, with ε = 0, 1 and 1.618",
    v="−Σ Kᵢⱼ²/2Ω over i ≠ j",
    sector="symmetric states with n₁ and n₂ even",
    parameters=(PARTICLES,),
    lam=1.0,
    max_lam=3.0,
    labels="the number of particles in each of the three orbitals",
    build=_family,
    size=lambda particles: math.comb(particles // 2 + 2, 2),
    basis=_occupations,
    diameter=lambda particles: max(particles // 2, 1),
)
