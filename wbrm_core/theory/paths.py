"""The paper's Appendix C: at b = 1 the series is a sum over paths, and that sum is a recursion.

Everything here is for the levels below E. `reflected` turns the other side into this one.
"""

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..matrices.hamiltonian import Hamiltonian, from_bands
from ..npt.definition import BORDERLINE, Region, core_region


def step_factor(h: Hamiltonian, energy: float, start: int, end: int) -> float:
    """f(k → k′) = λV_kk′/(E − E⁰_k), for neighbouring levels counted from 1."""
    return h.bands[min(start, end) - 1, 1] / (energy - h.levels[start - 1])


def first_returns(h: Hamiltonian, energy: float) -> Floats:
    """g(1), g(2), …: the sum over paths that leave level j downward and end on their first return.

    g(j + 1) = f(j + 1 → j) f(j → j + 1)/(1 − g(j)), with g(1) = 0. The list ends with the first
    g ≥ 1, or short of the level next to E. Elimination's pivots are y = 1 − g.
    """
    if h.b != 1:
        raise InputError(f"Path summation needs b = 1, not b = {h.b}. Use elimination instead.")
    outside = core_region(h.levels, energy).p1 - 1
    g = [0.0] if outside else []
    for j in range(1, outside):
        if g[-1] >= 1:
            break
        there_and_back = step_factor(h, energy, j + 1, j) * step_factor(h, energy, j, j + 1)
        # Enlarged by a hair, so that a borderline s(U) counts as divergent here too.
        g.append(there_and_back / (1 - BORDERLINE) ** 2 / (1 - g[-1]))
    return np.array(g)


def all_returns(g: float) -> float:
    """A(j → j) = g + g² + …: the paths that return any number of times. It needs g < 1."""
    return 1 / (1 - g) - 1 if g < 1 else np.inf


def reflected(h: Hamiltonian) -> Hamiltonian:
    """The matrix with its levels reversed and negated: what lay above E now lies below −E."""
    return from_bands(np.column_stack([-h.levels[::-1], np.roll(h.bands[::-1, 1], -1)]))


def region_by_paths(h: Hamiltonian, energy: float) -> Region:
    """The NPT region starts, on each side, at the first level whose sum over paths diverges."""
    below, above = first_returns(h, energy), first_returns(reflected(h), -energy)
    return Region(int(np.sum(below < 1)) + 1, h.n - int(np.sum(above < 1)))
