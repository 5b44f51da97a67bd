"""An open Bose–Hubbard chain with random site energies."""

import math

import numpy as np

from ...arrays import Ints
from ..family import Family, from_triangle
from .description import Parameter, PhysicalModel


def _occupations(sites: int, bosons: int, **_: float) -> Ints:
    """One row for each way to place the bosons, in lexicographic order."""
    n = np.zeros((1, 0), np.int64)
    for _site in range(sites - 1):
        rows, next_site = np.nonzero(n.sum(axis=1, keepdims=True) + np.arange(bosons + 1) <= bosons)
        n = np.column_stack([n[rows], next_site])
    return np.column_stack([n, bosons - n.sum(axis=1)])


def _family(sites: int, bosons: int, interaction: float, field: float, seed: int) -> Family:
    n = _occupations(sites, bosons)
    digits = (bosons + 1) ** np.arange(sites - 1, -1, -1)
    codes = n @ digits  # ascending, so a search finds a state's row
    fields = np.random.default_rng(seed).uniform(-field, field, sites)
    levels = interaction / 2 * (n * (n - 1)).sum(axis=1) + n @ fields

    hops = []
    for i in range(sites - 1):
        rows = np.flatnonzero(n[:, i])
        columns = codes.searchsorted(codes[rows] - digits[i] + digits[i + 1])
        hops.append((rows, columns, -np.sqrt(n[rows, i] * (n[rows, i + 1] + 1))))
    return from_triangle(levels, *map(np.concatenate, zip(*hops, strict=True)))


BOSE_HUBBARD = PhysicalModel(
    title="Bose–Hubbard chain",
    h0="(U/2) Σ nᵢ(nᵢ − 1) + Σ εᵢnᵢ, with εᵢ random from −W to W",
    v="−Σ (bᵢ†bᵢ₊₁ + bᵢ₊₁†bᵢ)",
    sector="a fixed number of bosons",
    parameters=(
        Parameter("sites", "Sites", 5, 2, 12),
        Parameter("bosons", "Bosons", 7, 1, 12),
        Parameter("interaction", "Interaction U", 1.0, -100.0, 100.0),
        Parameter("field", "Site energies W", 1.0, 0.0, 100.0),
        Parameter("seed", "Seed", 0, 0, 2**31 - 1),
    ),
    lam=0.3,
    max_lam=1.2,
    labels="the number of bosons on each site",
    build=_family,
    size=lambda sites, bosons, **_: math.comb(sites + bosons - 1, bosons),
    basis=_occupations,
    diameter=lambda sites, bosons, **_: bosons * (sites - 1),
)
