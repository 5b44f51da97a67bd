"""The NPT regions of the states: their widths N_p (Eq. 10), and Π as seen from their edges."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Floats
from ..backends import backend
from .bins import Bins
from .estimates import Curve, Distribution, Jackknife, ratio
from .level_scale import level_scale
from .observable import Observable, SolvedStates, Sums

#: In the edge-aligned shape, every NPT region is stretched over this many cells.
INSIDE_CELLS = 16


@dataclass(frozen=True)
class RegionWidths(Observable, name="region_widths"):
    #: N_p is counted for every value below this.
    width_limit: int

    @property
    def sizes(self) -> dict[str, int]:
        return {"widths": self.width_limit}

    def add(self, sums: Sums, solved: SolvedStates) -> None:
        np.add.at(sums["widths"], solved.regions[:, 1] - solved.regions[:, 0], 1)

    def estimates(self, sums: Sums, whole: bool) -> dict[str, Any]:
        counts, seen = sums["widths"], np.flatnonzero(sums["widths"][0])
        widths = np.arange(seen[0], seen[-1] + 1) if len(seen) else seen
        shares = Jackknife(ratio(counts[:, widths], counts.sum(axis=1, keepdims=True)))
        return {
            "np_mean": Jackknife(_mean_width(counts)),
            "np_distribution": Distribution(widths, shares.value, shares.error),
        }


def _mean_width(counts: Floats) -> Floats:
    return ratio(counts @ np.arange(counts.shape[1]), counts.sum(axis=1))


@dataclass(frozen=True)
class RegionsInEnergy(Observable, name="regions_in_energy"):
    """For uneven levels and any band. A shoulder is b levels, and ends where the matrix does."""

    unit: float = 1.0
    #: With this, a far gap of the `LevelScale` ends a shoulder, and is one spacing in a window.
    far_gap: float | None = None

    @property
    def sizes(self) -> dict[str, int]:
        return {"region_extents": 4} | ({"across_far_gap": 1} if self.far_gap else {})

    def add(self, sums: Sums, solved: SolvedStates) -> None:
        h, rows = solved.h, solved.regions - 1
        with_shoulders = rows + np.array([-h.b, h.b])
        outer_rows, inner = with_shoulders.clip(0, h.n - 1), np.diff(h.levels[rows]).sum()
        if self.far_gap:
            scale = level_scale(h, self.far_gap)
            outer_rows, inner = scale.with_shoulders(rows, h.b), scale.distances(rows).sum()
            sums["across_far_gap"] += np.count_nonzero(np.diff(scale.stretch_of(rows)))
        shoulders = np.abs(h.levels[outer_rows] - h.levels[rows]).sum()
        at_an_end = np.any(outer_rows != with_shoulders, axis=1).sum()
        sums["region_extents"] += inner, shoulders / 2, h.b * len(rows), at_an_end

    def estimates(self, sums: Sums, whole: bool) -> dict[str, Any]:
        inner, shoulder, b, at_an_end = ratio(sums["region_extents"].T, sums["widths"].sum(axis=1))
        return {
            "np_mean_in_energy": Jackknife(inner, self.unit),
            "shoulder_in_energy": Jackknife(shoulder, self.unit),
            "shoulder": Jackknife(b),
            "share_at_an_end": at_an_end[0],
        }


@dataclass(frozen=True)
class Aligned(Bins, Observable, name="aligned"):
    """Π in levels, with each state's NPT edges moved to ±⟨N_p⟩/2."""

    @property
    def sizes(self) -> dict[str, int]:
        side = self.side_bins
        return {"below_region": side, "inside_region": INSIDE_CELLS, "above_region": side}

    def add(self, sums: Sums, solved: SolvedStates) -> None:
        if len(states := solved.searched):
            below, inside, above = (sums[name] for name in self.sizes)
            edges = solved.regions - 1 - states.rows.start
            backend().add_aligned(below, inside, above, states.weights, edges, int(self.bin_width))

    def estimates(self, sums: Sums, whole: bool) -> dict[str, Any]:
        """ε = E − E_k, so the levels above the region come first."""
        below, inside, above = (sums[name] for name in self.sizes)
        step, span = self.bin_width, np.nan_to_num(_mean_width(sums["widths"])[0]) + 1
        cells = ((np.arange(INSIDE_CELLS) + 0.5) / INSIDE_CELLS - 0.5) * span
        outside = span / 2 + (np.arange(self.side_bins) + 0.5) * step
        weights = np.hstack((above[:, ::-1] / step, inside[:, ::-1], below / step))
        density = Jackknife(ratio(weights, sums["widths"].sum(axis=1, keepdims=True)))
        epsilon = np.concatenate((-outside[::-1], cells, outside))
        widths = np.where(np.abs(epsilon) < span / 2, span / INSIDE_CELLS, step)
        return {"aligned": Curve(epsilon, density.value, density.error, widths)}
