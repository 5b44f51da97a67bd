"""The NPT region straight from its definition. Slow, and the oracle for every faster method."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Numbers
from ..errors import InputError, whole_number
from ..matrices.hamiltonian import Hamiltonian

#: s(U) within this of 1 counts as divergent, and two radii within this of each other as equal.
BORDERLINE = 1e-9


@dataclass(frozen=True)
class Region:
    """A window of levels (Eq. 9), such as an NPT region.

    Parameters
    ----------
    p1, p2 : int
        Its first and last level, counted from 1. Both are included.

    Examples
    --------
    >>> wbrm.Region(10, 14).width
    4
    """

    p1: int
    p2: int

    @property
    def width(self) -> int:
        """N_p = p₂ − p₁ (Eq. 10)."""
        return self.p2 - self.p1

    def among(self, rows: range) -> slice:
        """Where these levels are in an array with an entry for each of the 0-based `rows`."""
        return slice(max(self.p1 - 1 - rows.start, 0), max(self.p2 - rows.start, 0))

    def widened(self, by: int, n: int) -> "Region":
        """With `by` more levels on each side, as far as the N levels go."""
        return Region(max(self.p1 - by, 1), min(self.p2 + by, n))


def checked_window(h: Hamiltonian, window: Region) -> Region:
    if not isinstance(window, Region):
        raise InputError(f"window must be a Region(p1, p2), not {type(window).__name__}.")
    p1 = whole_number("p1", window.p1, 1, h.n)
    return Region(p1, whole_number("p2", window.p2, p1, h.n))


def core_region(levels: Floats, energy: float) -> Region:
    """What every window must hold: the nearest level on each side of E, and all equal to E."""
    below = int(levels.searchsorted(energy))
    above = int(levels.searchsorted(energy, side="right")) + 1
    return Region(max(below, 1), min(above, len(levels)))


def windows_around(core: Region, width: int, n: int) -> Iterator[Region]:
    """Every window of this width that holds `core`, lowest first."""
    for p1 in range(max(1, core.p2 - width), min(core.p1, n - width) + 1):
        yield Region(p1, p1 + width)


def resolvent(h: Hamiltonian, energy: float, window: Region, rows: range) -> Floats:
    """The diagonal of Q/(E − H₀) on `rows`: 1/(E − E_k) outside the window, and 0 inside."""
    gaps = energy - h.levels[rows.start : rows.stop]
    gaps[window.among(rows)] = np.inf
    if not gaps.all():
        raise InputError(
            f"Level {rows[np.abs(gaps).argmin()] + 1} has the state's own energy, so the series "
            f"divides by zero. Widen the window {window.p1} to {window.p2} to hold it."
        )
    return 1 / gaps


def u_matrix(h: Hamiltonian, energy: float, window: Region, rows: range | None = None) -> Numbers:
    """U = (E − H₀)⁻¹λV (Eq. 13), on those of `rows` that are outside the window."""
    rows = range(h.n) if rows is None else rows
    inverse_gaps, coupling = resolvent(h, energy, window, rows), h.block(rows.start, rows.stop)
    np.fill_diagonal(coupling, 0)
    outside = np.flatnonzero(inverse_gaps)
    return inverse_gaps[outside, None] * coupling[np.ix_(outside, outside)]


def u_eigenvalues(h: Hamiltonian, energy: float, window: Region, rows: range) -> Numbers:
    """By the similar matrix ±S (Eq. B2), which is Hermitian if all rows lie on one side of E."""
    inverse_gaps = resolvent(h, energy, window, rows)
    inverse_gaps = inverse_gaps[inverse_gaps != 0]
    roots = np.sqrt(np.abs(inverse_gaps))
    similar = u_matrix(h, energy, window, rows) / roots[:, None] * roots
    is_one_sided = len(set(np.sign(inverse_gaps))) == 1
    return np.linalg.eigvalsh(similar) if is_one_sided else np.linalg.eigvals(similar)


def radius_by_definition(h: Hamiltonian, energy: float, window: Region) -> float:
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
        if best := best_convergent(windows, [radius_by_definition(h, energy, w) for w in windows]):
            return best
    return Region(1, h.n)
