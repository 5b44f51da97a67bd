"""The Dicke model: two-level atoms coupled to one mode of light, of frequency 1."""

import math

import numpy as np

from ...arrays import Ints
from ..family import Family, from_triangle
from .description import Parameter, PhysicalModel


def _excitations(atoms: int, photons: int, **_: float) -> Ints:
    """The states are |n, k⟩, with n photons and k = m + j atoms excited, and n + k even."""
    pairs = np.indices((photons + 1, atoms + 1)).reshape(2, -1).T
    return pairs[pairs.sum(axis=1) % 2 == 0]


def _family(atoms: int, photons: int, splitting: float) -> Family:
    n, k = _excitations(atoms, photons).T
    codes = n * (atoms + 1) + k  # ascending, so a search finds a state's row

    moves = []
    for step in 1, -1:  # a†J₊ and a†J₋
        rows = np.flatnonzero((n < photons) & (k + step >= 0) & (k + step <= atoms))
        upper = np.maximum(k[rows], k[rows] + step)
        element = np.sqrt((n[rows] + 1) * upper * (atoms - upper + 1) / atoms)
        moves.append((rows, codes.searchsorted(codes[rows] + atoms + 1 + step), element))
    levels = n + splitting * (k - atoms / 2)
    return from_triangle(levels, *map(np.concatenate, zip(*moves, strict=True)))


DICKE = PhysicalModel(
    title="Dicke model",
    h0="a†a + ω₀Jᶻ",
    v="(a + a†)(J₊ + J₋)/√(2j)",
    sector="largest spin j, even parity",
    parameters=(
        Parameter("atoms", "Atoms 2j", 10, 1, 200),
        Parameter("photons", "Photon cutoff", 60, 1, 2_000),
        # An irrational ratio of the two frequencies keeps the unperturbed levels apart.
        Parameter("splitting", "Splitting ω₀", round(math.sqrt(0.5), 3), 0.0, 100.0),
    ),
    lam=0.2,
    max_lam=0.6,
    labels="the number of photons and the number of excited atoms",
    build=_family,
    size=lambda atoms, photons, **_: ((atoms + 1) * (photons + 1) + 1) // 2,
    basis=_excitations,
    diameter=lambda atoms, photons, **_: max(atoms, photons),
)
