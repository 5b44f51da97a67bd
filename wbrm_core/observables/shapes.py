"""Sums over eigenstates, from which every ensemble average follows. Sums of parts simply add."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from ..backends.compiled.kernel import kernel
from ..ensembles.model import Model
from ..matrices.reach import random_reach
from ..states.dense import States

#: The histograms reach out to this weight, relative to the shell's.
TAIL_WEIGHT = 1e-22
#: In the edge-aligned shape, every NPT region is stretched over this many cells.
INSIDE_CELLS = 16


@dataclass(frozen=True)
class Layout:
    """The bins, and where each sum lies in the flat array that holds them all.

    A bin is a whole number of level spacings wide, so it does not beat against the levels.
    """

    bin_width: int
    side_bins: int
    #: N_p is counted for every value below this.
    width_limit: int

    @classmethod
    def of(cls, model: Model) -> "Layout":
        reach = min(
            random_reach(model.b, model.lam, TAIL_WEIGHT),
            model.n + model.shell_radius + 4 * model.lam,
        )
        bin_width = max(1, int(model.shell_radius / 60))
        side_bins = math.ceil(reach / bin_width) + 4
        return cls(bin_width, side_bins, min(model.n, 2 * side_bins * bin_width))

    @property
    def epsilon(self) -> Floats:
        return np.arange(-self.side_bins, self.side_bins + 1.0) * self.bin_width

    @cached_property
    def parts(self) -> dict[str, slice]:
        bins = 2 * self.side_bins + 1
        sizes = {
            "states": 1,
            "loc_length": 1,
            "eigenfunction": bins,
            "ldos": bins,
            "centred": bins,
            "below_region": self.side_bins,
            "inside_region": INSIDE_CELLS,
            "above_region": self.side_bins,
            "widths": self.width_limit,
        }
        ends = np.cumsum(list(sizes.values())).tolist()
        return {name: slice(end - sizes[name], end) for name, end in zip(sizes, ends, strict=True)}

    @property
    def size(self) -> int:
        return self.parts["widths"].stop


@dataclass(frozen=True, eq=False)
class Sums:
    """`sums["ldos"]` is a view of one part of `values`, along its last axis."""

    layout: Layout
    values: Floats

    def __getitem__(self, name: str) -> Floats:
        return self.values[..., self.layout.parts[name]]

    def add_shapes(self, states: States, bulk: range) -> None:
        """Π and L come from the bulk states, on all levels; ρ_L from all states, on bulk levels."""
        start, stop = max(bulk.start, states.rows.start), min(bulk.stop, states.rows.stop)
        if start < stop:
            on_bulk = states.vectors[:, start - states.rows.start : stop - states.rows.start]
            self._deposit("ldos", on_bulk**2, states.energies - (start + 1))
        inner = states.select(bulk.start, bulk.stop)
        if not len(inner):
            return
        weights = inner.vectors**2
        self["states"][:] += len(inner)
        self["loc_length"][:] += inner.loc_lengths.sum()
        self._deposit("eigenfunction", weights, inner.energies - (inner.rows.start + 1))
        self._deposit("centred", weights, weights @ np.arange(len(inner.rows), dtype=float))

    def add_regions(self, vectors: Floats, rows: range, regions: Ints) -> None:
        """Count the widths N_p, and add the weights as seen from each state's own NPT edges."""
        np.add.at(self["widths"], regions[:, 1] - regions[:, 0], 1)
        _deposit_aligned(
            self["below_region"],
            self["inside_region"],
            self["above_region"],
            vectors**2,
            regions - 1 - rows.start,
            self.layout.bin_width,
        )

    def _deposit(self, name: str, weights: Floats, first_offsets: Floats) -> None:
        _deposit(self[name], weights, first_offsets, self.layout.bin_width)


@kernel
def _deposit(histogram: Floats, weights: Floats, first_offsets: Floats, bin_width: int) -> None:
    """Add `weights[α, k]` at ε = `first_offsets[α]` − k. Plain addition keeps the far tails."""
    for state in range(len(weights)):
        # In whole levels from the histogram's lower end.
        position = math.floor(first_offsets[state] + len(histogram) * bin_width / 2)
        skipped = max(0, position - len(histogram) * bin_width + 1)
        cell, left = divmod(position - skipped, bin_width)
        for weight in weights[state, skipped : max(position + 1, 0)]:
            histogram[np.uint64(cell)] += weight
            cell, left = (cell, left - 1) if left else (cell - 1, bin_width - 1)


@kernel
def _deposit_aligned(
    below: Floats, inside: Floats, above: Floats, weights: Floats, edges: Ints, bin_width: int
) -> None:
    """Outside, bin by the distance from the edge. Inside, take the mean weight in equal cells."""
    for state in range(len(weights)):
        weight, low, high = weights[state], edges[state, 0], edges[state, 1]
        for cell in range(len(below)):
            near, far = cell * bin_width, (cell + 1) * bin_width
            for k in range(max(low - far, 0), min(low - near, len(weight))):
                below[cell] += weight[k]
            for k in range(max(high + 1 + near, 0), min(high + 1 + far, len(weight))):
                above[cell] += weight[k]
        cell_width = (high - low + 1) / len(inside)
        for cell in range(len(inside)):
            start, stop = low + cell * cell_width, low + (cell + 1) * cell_width
            for k in range(max(math.floor(start), 0), min(math.ceil(stop), len(weight))):
                inside[cell] += weight[k] * (min(stop, k + 1) - max(start, k)) / cell_width
