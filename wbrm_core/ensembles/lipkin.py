"""The three-level Lipkin model: a banded Hamiltonian with nothing random in it."""

import math

import numpy as np
from scipy import sparse

from ..errors import real_number, whole_number
from ..matrices.hamiltonian import Hamiltonian

#: ε₀, ε₁ and ε₂. The golden ratio keeps the unperturbed levels apart.
ORBITALS = (0.0, 1.0, (1 + math.sqrt(5)) / 2)
MAX_PARTICLES = 400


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
    particles = whole_number("particles", particles, 1, MAX_PARTICLES)
    strength = real_number("χ (chi)", chi, -1e6, 1e6) / (2 * particles)
    basis = [
        (particles - n1 - n2, n1, n2)
        for n1 in range(0, particles + 1, 2)
        for n2 in range(0, particles - n1 + 1, 2)
    ]
    row_of: dict[tuple[int, ...], int] = {occupations: row for row, occupations in enumerate(basis)}
    matrix = sparse.dok_array((len(basis), len(basis)))
    for row, n in enumerate(basis):
        matrix[row, row] = np.dot(ORBITALS, n)
        for i, j in ((1, 0), (2, 0), (2, 1)):
            if n[j] >= 2:
                column = row_of[tuple(n[k] + 2 * (k == i) - 2 * (k == j) for k in range(3))]
                element = math.sqrt(n[j] * (n[j] - 1) * (n[i] + 1) * (n[i] + 2))
                matrix[row, column] = matrix[column, row] = -strength * element
    return Hamiltonian.from_matrix(matrix)
