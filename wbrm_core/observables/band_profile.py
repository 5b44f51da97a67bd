"""How strongly levels are coupled, against their distance in the sorted basis."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..matrices.hamiltonian import Hamiltonian
from ..matrices.storage import Banded
from .estimates import Jackknife, ratio
from .observable import Observable, SolvedStates, Sums


@dataclass(frozen=True, eq=False)
class BandProfile:
    """The mean of |λV_ij|² over the averaged levels i, against |i − j|. Zeros count.

    Attributes
    ----------
    distance : ndarray
        1, 2, … up to the largest distance at which those levels are coupled.
    variance, error : ndarray
        The mean, in the square of the matrix's unit of energy, and its standard error.

    Examples
    --------
    >>> profile = wbrm.analyze(np.diag(np.arange(8)) + 3 * np.eye(8, k=2) + 3 * np.eye(8, k=-2)
    ... ).band_profile
    >>> profile.distance, profile.variance
    (array([1, 2]), array([0., 9.]))
    """

    distance: Ints
    variance: Floats
    error: Floats


def squared_couplings(h: Hamiltonian, rows: range, reach: int) -> Floats:
    """The sum of |λV_ij|² over these rows i, for each distance |i − j| from 1 to `reach`."""
    if isinstance(h.storage, Banded):
        first = max(rows.start - h.b, 0)
        squares = np.abs(h.storage.elements[first : rows.stop, :reach]) ** 2
        upper_rows = np.arange(first, rows.stop)[:, None]
        lower_rows = upper_rows + np.arange(1, squares.shape[1] + 1)
        to_the_right = squares[rows.start - first :].sum(axis=0)
        to_the_left = squares.sum(0, where=(lower_rows >= rows.start) & (lower_rows < rows.stop))
        return np.r_[to_the_right + to_the_left, np.zeros(reach - squares.shape[1])]
    elements = h.coupling[rows.start : rows.stop].tocoo()
    distances = np.abs(elements.row + rows.start - elements.col)
    sums = np.bincount(distances, np.abs(elements.data) ** 2, reach + 1)
    return sums[1 : reach + 1].astype(float)


@dataclass(frozen=True)
class Couplings(Observable, name="couplings"):
    """The band's profile up to the distance `reach`, and its width b."""

    reach: int
    unit: float = 1.0

    @property
    def sizes(self) -> dict[str, int]:
        return {"squared_couplings": self.reach, "level_pairs": self.reach, "band_width": 2}

    def add(self, sums: Sums, solved: SolvedStates) -> None:
        """Each part takes the rows that have the numbers of its states, so all count once."""
        h, states, levels = solved.h, solved.states, solved.levels
        sums["band_width"] += h.b * len(states), len(states)
        if rows := range(
            max(states.first, levels.start), min(states.first + len(states), levels.stop)
        ):
            distances = np.arange(1, self.reach + 1)
            for room in h.n - rows.start, rows.stop:  # on the right, and on the left
                sums["level_pairs"] += np.clip(room - distances, 0, len(rows))
            sums["squared_couplings"] += squared_couplings(h, rows, self.reach)

    def estimates(self, sums: Sums, whole: bool) -> dict[str, Any]:
        last = len(np.trim_zeros(sums["squared_couplings"][0], "b"))
        means = ratio(sums["squared_couplings"], sums["level_pairs"])[:, :last]
        variance = Jackknife(means, self.unit)
        with np.errstate(over="ignore"):  # the square of a huge unit of energy may be no float
            columns = self.unit * variance.value, self.unit * variance.error
        return {
            "band_profile": BandProfile(np.arange(1, last + 1), *columns),
            "band_width": Jackknife(ratio(*sums["band_width"].T)),
        }
