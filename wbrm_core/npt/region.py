"""The NPT region by the fastest method that gives the definition's answer."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Ints
from ..errors import InputError, real_number
from ..matrices.hamiltonian import Hamiltonian
from .coupled import region_by_search
from .definition import Region
from .fast_elimination import regions_by_elimination


def npt_region(h: Hamiltonian, energy: float) -> Region:
    """The narrowest window of levels outside which perturbation theory converges at `energy`.

    That is the narrowest window with s(U) < 1 − 10⁻⁹ that holds the nearest level on each side of
    the energy and every level equal to it. Of equally narrow ones, it has the smallest s(U).
    """
    if not isinstance(h, Hamiltonian):
        raise InputError(
            f"h must be a Hamiltonian, not {type(h).__name__}. "
            "Use Model.sample or Hamiltonian.from_matrix."
        )
    p1, p2 = npt_regions(h, [real_number("energy", energy)])[0].tolist()
    return Region(p1, p2)


def npt_regions(h: Hamiltonian, energies: ArrayLike) -> Ints:
    """`npt_region` for many energies, as rows of p1 and p2."""
    energies = np.asarray(energies, dtype=float)
    order = energies.argsort()
    regions = np.empty((len(energies), 2), dtype=np.int64)
    regions[order] = regions_by_elimination(h, energies[order])
    if h.b > 2:  # otherwise no window is narrow enough to couple its two sides
        limit = search_limit(h.b) if h.random_coupling is not None else 4 * h.b + 16
        for state in np.flatnonzero(regions[:, 1] - regions[:, 0] <= limit):
            found = region_by_search(h, energies[state], Region(*regions[state].tolist()))
            regions[state] = found.p1, found.p2
    return regions


def search_limit(b: int) -> int:
    """For Gaussian V, elimination is trusted above this width. It has erred up to about b + 3."""
    return b + b // 5 + 10
