"""The NPT region straight from its definition. Slow, and the oracle for every faster method."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..matrices.hamiltonian import Hamiltonian

#: s(U) within this of 1 counts as divergent, and two radii within this of each other as equal.
BORDERLINE = 1e-9


@dataclass(frozen=True)
class Region:
    """The levels p1 to p2, counted from 1, both included."""

    p1: int
    p2: int

    @property
    def width(self) -> int:
        """N_p = p₂ − p₁."""
        return self.p2 - self.p1


def core_region(levels: Floats, energy: float) -> Region:
    """What every window must hold: the nearest level on each side of E, and all equal to E."""
    below = int(np.searchsorted(levels, energy, side="left"))
    above = int(np.searchsorted(levels, energy, side="right")) + 1
    return Region(max(below, 1), min(above, len(levels)))


def windows_around(core: Region, width: int, n: int) -> Iterator[Region]:
    """Every window of this width that holds `core`, lowest first."""
    for p1 in range(max(1, core.p2 - width), min(core.p1, n - width) + 1):
        yield Region(p1, p1 + width)


def u_matrix(h: Hamiltonian, energy: float, window: Region) -> Floats:
    """U = (E − H₀)⁻¹λV on the levels outside the window."""
    outside = np.r_[0 : window.p1 - 1, window.p2 : h.n]
    coupling = h.to_dense()[np.ix_(outside, outside)]
    np.fill_diagonal(coupling, 0)
    return coupling / (energy - h.levels[outside])[:, None]


def spectral_radius(h: Hamiltonian, energy: float, window: Region) -> float:
    """s(U), the largest modulus among the eigenvalues of U."""
    return float(np.abs(np.linalg.eigvals(u_matrix(h, energy, window))).max(initial=0))


def best_convergent(windows: Sequence[Region], radii: Sequence[float]) -> Region | None:
    """Of the windows with s(U) < 1, the one with the smallest s(U); the lowest if they tie."""
    limit = min(1 - BORDERLINE, min(radii, default=1) + BORDERLINE)
    return next((w for w, radius in zip(windows, radii, strict=True) if radius < limit), None)


def region_by_definition(h: Hamiltonian, energy: float) -> Region:
    """The narrowest window with s(U) < 1, by trying every one."""
    core = core_region(h.levels, energy)
    for width in range(core.width, h.n - 1):
        windows = list(windows_around(core, width, h.n))
        if best := best_convergent(windows, [spectral_radius(h, energy, w) for w in windows]):
            return best
    return Region(1, h.n)
