"""The perturbation series of one state, on any window."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from ..arrays import Floats, Ints
from ..matrices.hamiltonian import Hamiltonian
from ..npt.definition import BORDERLINE, Region
from ..npt.radius import radius_of
from ..npt.series import distance, partial_sums, steps_from
from .realization import Subject, matrix_of
from .state import Specimen, widened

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


def expand(subject: Subject, specimen: Specimen, window: Region) -> Expansion:
    """Follow the series on this window until its outcome is plain."""
    h = matrix_of(subject)
    eigenvalues, truncated = u_spectrum(h, specimen.energy, window)
    if truncated:
        radius = radius_of(h, specimen.energy, window)
    else:
        radius = float(np.abs(eigenvalues).max(initial=0))
    errors, sums = _follow(specimen.surroundings(h), specimen, window, radius < 1 - BORDERLINE)
    orders, weights = np.array(list(sums)), np.array(list(sums.values())) ** 2
    return Expansion(window, radius, eigenvalues, truncated, np.array(errors), orders, weights)


def _follow(
    block: Hamiltonian, specimen: Specimen, window: Region, converges: bool
) -> tuple[list[float], dict[int, Floats]]:
    """The error at every order, and some of the partial sums."""
    skipped = int(specimen.levels[0]) - 1
    local = Region(window.p1 - skipped, window.p2 - skipped)
    exact, shown = specimen.amplitudes, specimen.index(specimen.shown)
    last = int(np.clip(MULTIPLICATIONS / (block.n * (2 * block.b + 1)), 40, MOST_ORDERS))

    rebuilt = np.where(steps_from(local, block.n, block.b) == 0, exact, 0.0)
    errors, sums = [distance(rebuilt, exact)], {0: rebuilt[shown]}
    for order, attempt in enumerate(partial_sums(block, specimen.energy, exact, local), start=1):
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
    near = widened(window, 300 if coupled else int(np.clip(10 * h.b, 300, 1000)), h.n)
    sides = [np.arange(near.p1 - 1, window.p1 - 1), np.arange(window.p2, near.p2)]
    spectra = [np.zeros(0)]
    for rows in [np.concatenate(sides)] if coupled else filter(len, sides):
        coupling = h.block(rows[0], rows[-1] + 1)[np.ix_(rows - rows[0], rows - rows[0])]
        np.fill_diagonal(coupling, 0)
        gaps = energy - h.levels[rows]
        roots = np.sqrt(np.abs(gaps))
        # Similar to U, and symmetric as long as all the gaps have one sign.
        balanced = coupling / (np.sign(gaps) * roots)[:, None] / roots
        spectra.append(linalg.eigvals(balanced) if coupled else linalg.eigvalsh(balanced))
    return np.concatenate(spectra).astype(np.complex128), near != Region(1, h.n)
