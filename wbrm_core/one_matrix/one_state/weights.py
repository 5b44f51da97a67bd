"""Where one state lies, coarsely enough that hundreds of states can be kept."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Floats, Numbers, squared_moduli
from ...npt.definition import Region

MOST_BINS = 500
#: The levels beyond the last weight above this are left out.
FAINTEST_KEPT = 1e-6


@dataclass(frozen=True, eq=False)
class StateWeights:
    """A state's NPT region, and its weight summed up to each of `edges`."""

    region: Region
    edges: Floats
    cumulative: Floats

    @classmethod
    def of(cls, vector: Numbers, rows: range, region: Region) -> "StateWeights":
        weights = squared_moduli(vector)
        visible = np.flatnonzero(weights > min(FAINTEST_KEPT, weights.max() / 2))
        start, stop = visible[0], visible[-1] + 1
        cuts = np.r_[start : stop : math.ceil((stop - start) / MOST_BINS), stop]
        return cls(region, rows.start + cuts + 0.5, np.r_[0, np.cumsum(weights)][cuts])

    @property
    def extent(self) -> tuple[float, float]:
        return min(self.edges[0], self.region.p1 - 0.5), max(self.edges[-1], self.region.p2 + 0.5)


def in_order(groups: list[dict[Any, Any]]) -> dict[Any, Any]:
    """The entries of all groups, sorted by their keys."""
    return dict(sorted(entry for group in groups for entry in group.items()))
