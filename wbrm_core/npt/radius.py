"""s(U) without dense eigenvalues: a quick verdict by power iteration, a bracket by Arnoldi's."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..backends import backend
from ..errors import real_number
from ..matrices.hamiltonian import Hamiltonian
from .definition import Region, checked_window, core_region, resolvent, u_eigenvalues

#: Cutting U where its leading eigenvectors have this weight leaves s(U) exact to rounding.
EXACT_WEIGHT = 1e-14
#: The Arnoldi steps of ever tighter brackets. The last is taken as exact.
EFFORTS = (30, 60, 120, 240, 1000)


@lru_cache(maxsize=64)
def _noise(size: int) -> Floats:
    """A fixed unit vector to start iterations from, which favours no eigenvector."""
    noise = np.random.default_rng(0).standard_normal(size)
    return noise / np.linalg.norm(noise)


def spectral_radius(h: Any, energy: float, window: Region) -> float:
    """s(U), the largest modulus among the eigenvalues of U = Q(E − H₀)⁻¹λVQ (Eqs. 13 to 15).

    Perturbation theory converges outside the window if s(U) < 1.

    Parameters
    ----------
    h : Hamiltonian or matrix
    energy : float
        E, usually that of an eigenstate.
    window : Region
        The levels that Q leaves out. It must hold any level that equals E.

    Returns
    -------
    float
        Good to about seven digits, at a cost that does not grow with N.

    Examples
    --------
    >>> h = wbrm.Model(b=2, lam=3, n=100).sample()
    >>> region = wbrm.npt_region(h, 50.5)
    >>> narrower = wbrm.Region(region.p1 + 1, region.p2)
    >>> wbrm.spectral_radius(h, 50.5, region) < 1 < wbrm.spectral_radius(h, 50.5, narrower)
    True
    """
    h = Hamiltonian.from_matrix(h)
    window = checked_window(h, window)
    u = LocalU(h, real_number("energy", energy), core=window)
    u = u.covering(sum(u.bracket(window, EFFORTS[0])) / 2)
    for steps in EFFORTS:
        low, high = u.bracket(window, steps)
        if high - low <= 1e-7 * high:
            break
    return float(low + high) / 2


class LocalU:
    """U on the rows near E, for any window that holds `core`. Valid for eigenvalues of modulus
    `floor` and up.
    """

    def __init__(
        self,
        h: Hamiltonian,
        energy: float,
        weight: float = EXACT_WEIGHT,
        floor: float = 0.8,
        core: Region | None = None,
    ) -> None:
        self.h, self.energy, self.floor = h, energy, floor
        self.core = core or core_region(h.levels, energy)
        self.rows = rows = h.rows_near(energy, energy, weight, floor)
        inverse_gaps, noise = resolvent(h, energy, self.core, rows), _noise(len(rows))
        self._signs = np.sign(inverse_gaps)
        bands = h.bands[rows.start : rows.stop]
        self._operator = backend().operator(bands, inverse_gaps, noise, weight > EXACT_WEIGHT)

    def verdicts(self, windows: list[Region]) -> Ints:
        """The verdict on each window. CLOSE unless s(U) is several percent away from 1."""
        first = self.rows.start
        return self._operator.verdicts(
            np.array([(w.p1 - 1 - first, w.p2 - first) for w in windows])
        )

    def bracket(self, window: Region, steps: int, power: int = 1) -> tuple[float, float]:
        """Estimates from below and from above of s(U), equal once `steps` spans the space.

        A `power` of U spreads out its largest eigenvalues, at the price of the small ones' digits.
        """
        signs = self._signs.copy()
        signs[window.among(self.rows)] = 0
        if np.count_nonzero(signs) <= 1.5 * steps:
            radius = np.abs(u_eigenvalues(self.h, self.energy, window, self.rows)).max(initial=0)
            return radius, radius
        hessenberg, leak = self._operator.arnoldi(signs, steps, power)
        if power > 1 and not math.isfinite(leak):
            return 0.0, math.inf
        values, vectors = np.linalg.eig(hessenberg)
        moduli = np.abs(values)
        if steps == EFFORTS[-1]:
            return moduli.max(), moduli.max()
        # U is not normal, so an eigenvalue can be off by a multiple of its residual.
        doubts = 20 * leak * np.abs(vectors[-1])
        leading = moduli >= 0.9**power * moduli.max()
        low, high = (moduli - doubts)[leading].max(), (moduli + doubts)[leading].max()
        return max(low, 0) ** (1 / power), high ** (1 / power)

    def covering(self, radius: float) -> "LocalU":
        """This, or a wider piece of U, valid for an eigenvalue of modulus `radius`."""
        if radius >= self.floor or len(self.rows) == self.h.n:
            return self
        return LocalU(self.h, self.energy, floor=max(0.9 * radius, 1e-6), core=self.core)
