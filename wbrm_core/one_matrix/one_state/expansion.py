"""The perturbation series of one state, on any window."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints, Numbers, squared_moduli
from ...matrices.hamiltonian import Hamiltonian
from ...npt.definition import BORDERLINE, Region, u_eigenvalues
from ...npt.radius import spectral_radius
from ...npt.series import distance, partial_sums, steps_from
from .realization import Realization
from .state import StateDetail

#: The series is followed until its error has settled or run away, or its budget is spent.
SETTLED_ERROR, RUNAWAY_ERROR = 1e-10, 1e2
FEWEST_ORDERS, MOST_ORDERS = 10, 10_000
MULTIPLICATIONS = 2e8
#: Beyond this, the square of a partial sum could overflow.
LARGEST_ERROR = 1e100


@dataclass(frozen=True, eq=False)
class Expansion:
    """What the series does on one window."""

    window: Region
    radius: float
    eigenvalues: NDArray[np.complex128]
    #: Whether levels far from the window, which add values near 0, are left out of `eigenvalues`.
    truncated: bool
    #: For the orders 0, 1, 2, …
    errors: Floats
    #: The orders whose partial sums are kept: each of the first few, then ever fewer.
    orders: Ints
    #: |partial sum|² on the shown levels, one row for each of `orders`.
    weights: Floats

    @property
    def converges(self) -> bool:
        return self.radius < 1 - BORDERLINE

    @property
    def orders_per_decade(self) -> float:
        """The orders in which s(U)ⁿ changes tenfold. Infinite on the borderline."""
        if abs(self.radius - 1) <= BORDERLINE:
            return math.inf
        return 1 / abs(math.log10(self.radius)) if self.radius else 0.0

    def frame(self, order: int | None) -> int:
        """The row of `weights` that is nearest to this order. None means the last."""
        return len(self.orders) - 1 if order is None else int(np.abs(self.orders - order).argmin())


def expand(realization: Realization, detail: StateDetail, window: Region) -> Expansion:
    """Follow the series on this window until its outcome is plain."""
    h = realization.matrix()
    eigenvalues, truncated = u_spectrum(h, detail.energy, window)
    if truncated:
        radius = spectral_radius(h, detail.energy, window)
    else:
        radius = float(np.abs(eigenvalues).max(initial=0))
    errors, sums = _follow(detail.surroundings(h), detail, window, radius < 1 - BORDERLINE)
    orders, weights = np.array(list(sums)), squared_moduli(np.array(list(sums.values())))
    return Expansion(window, radius, eigenvalues, truncated, np.array(errors), orders, weights)


def _follow(
    block: Hamiltonian, detail: StateDetail, window: Region, converges: bool
) -> tuple[list[float], dict[int, Numbers]]:
    """The error at every order, and some of the partial sums."""
    skipped = int(detail.levels[0]) - 1
    local = Region(window.p1 - skipped, window.p2 - skipped)
    exact, shown = detail.amplitudes, detail.index(detail.shown)
    last = int(np.clip(MULTIPLICATIONS / (block.n * (2 * block.b + 1)), 40, MOST_ORDERS))

    rebuilt = np.where(steps_from(local, block.n, block.b) == 0, exact, 0.0)
    errors, sums = [distance(rebuilt, exact)], {0: rebuilt[shown]}
    for order, attempt in enumerate(partial_sums(block, detail.energy, exact, local), start=1):
        error = distance(attempt, exact)
        if error > LARGEST_ERROR:
            break
        rebuilt = attempt
        errors.append(error)
        if order <= 20 or order >= 1.15 * next(reversed(sums)):
            sums[order] = rebuilt[shown]
        # A divergent series can shrink for a long while first, and a convergent one can grow.
        plain = error < SETTLED_ERROR if converges else error > RUNAWAY_ERROR
        if order == last or (plain and order >= FEWEST_ORDERS):
            break
    sums[len(errors) - 1] = rebuilt[shown]
    return errors, sums


def u_spectrum(
    h: Hamiltonian, energy: float, window: Region
) -> tuple[NDArray[np.complex128], bool]:
    """The eigenvalues of U on the levels near the window, and whether any level is left out."""
    coupled = window.width < h.b - 1 and window.p1 > 1 and window.p2 < h.n
    near = window.widened(300 if coupled else int(np.clip(10 * h.b, 300, 1000)), h.n)
    sides = [range(near.p1 - 1, window.p1 - 1), range(window.p2, near.p2)]
    blocks = [range(near.p1 - 1, near.p2)] if coupled else sides
    spectra = [u_eigenvalues(h, energy, window, rows) for rows in blocks]
    return np.concatenate(spectra).astype(np.complex128), near != Region(1, h.n)
