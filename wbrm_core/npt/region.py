"""The NPT region by the fastest method that gives the definition's answer."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Ints
from ..errors import real_number
from ..matrices.hamiltonian import Hamiltonian
from .coupled import region_by_search
from .definition import Region
from .fast_elimination import regions_by_elimination


def npt_region(h: Any, energy: float) -> Region:
    """The narrowest window of levels outside which perturbation theory converges (Eqs. 9 to 15).

    That is the narrowest window with s(U) < 1 − 10⁻⁹ that holds the nearest level on each side of
    the energy and every level equal to it. Of equally narrow ones, it has the smallest s(U).

    Parameters
    ----------
    h : Hamiltonian or matrix
    energy : float
        Usually that of an eigenstate, but any energy has a region.

    Returns
    -------
    Region
        Its `width` is N_p.

    Examples
    --------
    >>> wbrm.npt_region(wbrm.Model(b=2, lam=0.01, n=20).sample(), 7.5)
    Region(p1=7, p2=8)
    """
    h = Hamiltonian.from_matrix(h)
    p1, p2 = npt_regions(h, [real_number("energy", energy)])[0].tolist()
    return Region(p1, p2)


def npt_regions(h: Hamiltonian, energies: ArrayLike) -> Ints:
    """`npt_region` for many energies, as rows of p1 and p2."""
    energies = np.asarray(energies, dtype=float)
    order, regions = energies.argsort(), np.empty((len(energies), 2), dtype=np.int64)
    if not len(energies):
        return regions
    regions[order] = regions_by_elimination(h, energies[order])
    if h.b > 2:  # otherwise no window is narrow enough to couple its two sides
        for state in np.flatnonzero(regions[:, 1] - regions[:, 0] <= h.reach.search_limit(h.b)):
            found = region_by_search(h, energies[state], Region(*regions[state].tolist()))
            regions[state] = found.p1, found.p2
    return regions
