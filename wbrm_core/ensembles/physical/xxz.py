"""An open XXZ chain of spins ½ in random fields."""

import math

import numpy as np

from ...arrays import Ints
from ..family import Family, from_triangle
from .description import Parameter, PhysicalModel


def _states(sites: int) -> Ints:
    """Bit i of a state is 1 where spin i is up."""
    return np.flatnonzero(np.bitwise_count(np.arange(2**sites, dtype=np.int32)) == sites // 2)


def _spins(sites: int, **_: float) -> Ints:
    states = _states(sites)
    return np.column_stack([(states >> i & 1).astype(np.int8) for i in range(sites)])


def _family(sites: int, delta: float, field: float, seed: int) -> Family:
    states = _states(sites)
    fields = np.random.default_rng(seed).uniform(-field, field, sites)
    levels = np.zeros(len(states))
    for i in range(sites):
        levels += fields[i] * ((states >> i & 1) - 0.5)

    flips = []
    for i in range(sites - 1):
        pair = states >> i & 0b11
        levels += np.where((pair == 0b00) | (pair == 0b11), delta / 4, -delta / 4)
        rows = np.flatnonzero(pair == 0b01)
        flips.append((rows, states.searchsorted(states[rows] ^ 0b11 << i), np.full(len(rows), 0.5)))
    return from_triangle(levels, *map(np.concatenate, zip(*flips, strict=True)))


XXZ = PhysicalModel(
    title="XXZ chain in fields",
    h0="Δ Σ SᶻᵢSᶻᵢ₊₁ + Σ hᵢSᶻᵢ, with hᵢ random from −W to W",
    v="Σ (SˣᵢSˣᵢ₊₁ + SʸᵢSʸᵢ₊₁)",
    sector="⌊sites/2⌋ spins up",
    parameters=(
        Parameter("sites", "Sites", 10, 2, 22),
        Parameter("delta", "Anisotropy Δ", 1.0, -100.0, 100.0),
        Parameter("field", "Fields W", 1.0, 0.0, 100.0),
        Parameter("seed", "Seed", 0, 0, 2**31 - 1),
    ),
    lam=0.5,
    max_lam=1.5,
    labels="the spins from the first site on, with 1 for up and 0 for down",
    build=_family,
    size=lambda sites, **_: math.comb(sites, sites // 2),
    basis=_spins,
    diameter=lambda sites, **_: sites**2 // 4,
    neel=lambda sites, **_: ("01" * sites)[:sites],
)
