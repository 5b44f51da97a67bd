"""Level statistics: the gaps between neighbouring eigenvalues, and the ratios of those gaps."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..matrices.hamiltonian import Hamiltonian
from .estimates import Jackknife, ratio
from .observable import Observable, SolvedStates, Sums

#: Eigenvalues that differ by less than this share of the largest one at hand are equal.
EQUAL = 1e-12
#: A gap is unfolded by the mean of itself and of this many gaps on each side.
NEIGHBOURS = 25
RATIO_BINS = 20
#: Spacings are counted up to 4. One bin is centred on 1, where those of a ladder lie.
SPACING_BINS, SPACING_STEP = 30, 1 / 7.5


def is_new_energy(h: Hamiltonian, ascending: Floats, row_size: float = 0.0) -> NDArray[np.bool_]:
    """False for each eigenvalue that equals the one before it.

    Eigenvalues near zero are rounded by the `row_size` of H where their states lie.
    """
    by_solver = EQUAL * max(np.abs(ascending).max(), row_size)
    return np.diff(ascending, prepend=-np.inf) > by_solver + h.rounding_at(ascending)


def gap_ratios(gaps: Floats) -> Floats:
    """r = min/max of each two neighbouring gaps."""
    return np.minimum(gaps[:-1], gaps[1:]) / np.maximum(gaps[:-1], gaps[1:])


def unfolded(ascending: Floats) -> Floats:
    """The gaps, each in units of the mean gap around it."""
    places = np.arange(len(ascending) - 1)
    low, high = np.maximum(places - NEIGHBOURS, 0), np.minimum(places + 1 + NEIGHBOURS, len(places))
    return np.diff(ascending) * (high - low) / (ascending[high] - ascending[low])


@dataclass(frozen=True)
class Spacings(Observable, name="spacings"):
    """Each chosen state adds the gap above it, and the ratio of its two gaps.

    Equal eigenvalues count once. `states` must reach past the chosen ones, for the unfolding.
    """

    @property
    def sizes(self) -> dict[str, int]:
        counts = {"ratios": RATIO_BINS, "spacings": SPACING_BINS + 1}
        return {"states": 1, "repeated": 1, "gap_ratio": 1, **counts}

    def add(self, sums: Sums, solved: SolvedStates) -> None:
        if not len(solved.chosen):
            return
        places = np.arange(len(solved.states)) + solved.states.first - solved.chosen.first
        row_sizes = solved.h.row_sizes[solved.states.rows.start : solved.states.rows.stop]
        is_new = is_new_energy(
            solved.h, solved.states.energies, (solved.chosen.weights @ row_sizes).max()
        )
        distinct = solved.states.energies[is_new]
        is_chosen = ((places >= 0) & (places < len(solved.chosen)))[is_new]
        ratios = gap_ratios(np.diff(distinct))[is_chosen[1:-1]]
        sums["states"] += len(solved.chosen)
        sums["repeated"] += len(solved.chosen) - is_chosen.sum()
        sums["gap_ratio"] += ratios.sum()
        _count(sums["ratios"], ratios * RATIO_BINS)
        _count(sums["spacings"], unfolded(distinct)[is_chosen[:-1]] / SPACING_STEP)

    def estimates(self, sums: Sums, whole: bool) -> dict[str, Any]:
        ratios, spacings = sums["ratios"], sums["spacings"]
        count, gaps = ratios.sum(axis=1, keepdims=True), spacings.sum(axis=1, keepdims=True)
        return {
            "gap_ratio": Jackknife(ratio(sums["gap_ratio"], count)[:, 0]),
            "ratios": (np.arange(RATIO_BINS) + 0.5) / RATIO_BINS,
            "ratio_density": Jackknife(ratio(ratios * RATIO_BINS, count)),
            "spacings": (np.arange(SPACING_BINS) + 0.5) * SPACING_STEP,
            "spacing_density": Jackknife(ratio(spacings[:, :-1] / SPACING_STEP, gaps)),
            "count": int(count[0, 0]),
            "repeated_share": float(ratio(sums["repeated"], sums["states"])[0, 0]),
        }


def _count(bins: Floats, places: Floats) -> None:
    """The last bin takes all that lies beyond it."""
    bins += np.bincount(np.minimum(places.astype(int), len(bins) - 1), minlength=len(bins))
