"""Level statistics: the gaps between neighbouring eigenvalues, and the ratios of those gaps."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Floats
from .estimates import Jackknife, ratio
from .observable import Observable, SolvedStates, Sums

#: A gap is unfolded by the mean of itself and of this many gaps on each side.
NEIGHBOURS = 25
#: A break in the spectrum is this many times wider than nine tenths of the gaps around it.
BREAK = 10
RATIO_BINS = 20
#: Spacings are counted up to 4. One bin is centred on 1, where those of a ladder lie.
SPACING_BINS, SPACING_STEP = 30, 1 / 7.5


def gap_ratios(gaps: Floats) -> Floats:
    """r = min/max of each two neighbouring gaps."""
    return np.minimum(gaps[:-1], gaps[1:]) / np.maximum(gaps[:-1], gaps[1:])


def without_breaks(gaps: Floats) -> Floats:
    """Each break, such as the gap up to a far level, becomes a gap like those around it."""
    around = sliding_window_view(np.pad(gaps, NEIGHBOURS, mode="reflect"), 2 * NEIGHBOURS + 1)
    rank = round(0.9 * 2 * NEIGHBOURS)
    parts = np.array_split(around, len(gaps) // 10_000 + 1)  # sorting copies them
    is_break = gaps > BREAK * np.concatenate([np.sort(part)[:, rank].copy() for part in parts])
    closed = gaps.copy()
    closed[is_break] = np.median(around[is_break], axis=1)
    return closed


def unfolded(gaps: Floats) -> Floats:
    """Each in units of the mean gap around it."""
    places, ends = np.arange(len(gaps)), np.r_[0, without_breaks(gaps).cumsum()]
    low, high = np.maximum(places - NEIGHBOURS, 0), np.minimum(places + 1 + NEIGHBOURS, len(places))
    return gaps * (high - low) / (ends[high] - ends[low])


@dataclass(frozen=True)
class Spacings(Observable, name="spacings"):
    """Each chosen state adds the gap above it, and the ratio of its two gaps.

    Equal eigenvalues count once. The `eigenvalues` must reach past the chosen ones, for unfolding.
    """

    @property
    def sizes(self) -> dict[str, int]:
        counts = {"ratios": RATIO_BINS, "spacings": SPACING_BINS + 1}
        return {"states": 1, "repeated": 1, "gap_ratio": 1, **counts}

    def add(self, sums: Sums, solved: SolvedStates) -> None:
        chosen, gaps = solved.chosen_places, np.diff(solved.eigenvalues)
        sums["states"] += len(chosen) + solved.repeated
        sums["repeated"] += solved.repeated
        if not (chosen and len(gaps)):
            return
        ratios = gap_ratios(gaps[max(chosen.start - 1, 0) : chosen.stop])
        sums["gap_ratio"] += ratios.sum()
        _count(sums["ratios"], ratios * RATIO_BINS)
        _count(sums["spacings"], unfolded(gaps)[chosen.start : chosen.stop] / SPACING_STEP)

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
    bins += np.bincount(np.minimum(places, len(bins) - 1).astype(int), minlength=len(bins))
