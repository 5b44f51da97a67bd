"""The LDOS (Eq. 18) of the levels near one energy, without any eigenstate.

Levels that are equal within the resolution share a start vector, with random signs. So a few dozen
vectors serve for thousands of levels, and their scatter gives the errors.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from ..jobs.job import Batch, Task, in_groups
from ..matrices.hamiltonian import Hamiltonian, coupling_on
from ..observables.bins import MOST_SIDE_BINS
from ..observables.estimates import replicas
from ..runs.spectrum import between
from ..states.chebyshev import Interval, moments, weight_below

#: About how many start vectors there are. It is also the fewest levels that are averaged over.
VECTORS = 32
#: In single precision, their components on one level fill one line of the processor's cache.
VECTORS_PER_TASK = 16
BINS_PER_RESOLUTION = 4


def nearest_levels(levels: Floats, energy: float, within: float = 0.0) -> range:
    """All `within` this distance, but at least the VECTORS nearest, and any that equal those."""
    distances, count = np.abs(levels - energy), min(VECTORS, len(levels))
    near = levels[distances <= max(within, np.partition(distances, count - 1)[count - 1])]
    return between(levels, near[0], near[-1])


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """The part of H that the LDOS of the levels near `energy` depends on."""

    h: Hamiltonian
    energy: float

    @cached_property
    def spread(self) -> float:
        """The exact root-mean-square width of the LDOS of the nearest levels."""
        spreads = self.h.spreads[nearest_levels(self.h.levels, self.energy)]
        return float(np.sqrt(np.mean(spreads**2)))

    @cached_property
    def levels(self) -> range:
        return nearest_levels(self.h.levels, self.energy, self.spread / 4)

    @cached_property
    def spacing(self) -> float:
        """The mean distance of the levels that the LDOS covers. 0 if they are all equal."""
        near = self.h.levels[nearest_levels(self.h.levels, self.energy, self.spread)]
        near = near if near[0] < near[-1] else self.h.levels
        return float(near[-1] - near[0]) / max(len(near) - 1, 1)

    @cached_property
    def rows(self) -> range:
        h = self.h
        low, high = h.levels[[self.levels[0], self.levels[-1]]]
        return h.rows_near(low - h.coupling_norm, high + h.coupling_norm, weight=1e-8)

    @cached_property
    def matrix(self) -> sparse.csr_array:
        diagonal = sparse.diags_array(self.h.levels[self.rows.start : self.rows.stop])
        return sparse.csr_array(coupling_on(self.h, self.rows) + diagonal)

    @cached_property
    def interval(self) -> Interval:
        return Interval.around(self.matrix, least_radius=self.spread or self.spacing or 1.0)

    def groups(self, resolution: float) -> list[Ints]:
        """The rows of each start vector. Their levels are within a quarter of the resolution."""
        rows, levels = np.array(self.levels), self.h.levels[self.levels]
        cells = np.floor((levels - levels[0]) / (resolution / 4))
        groups = []
        for cell in np.split(rows, np.flatnonzero(np.diff(cells)) + 1):
            count = min(len(cell), max(1, VECTORS * len(cell) // len(rows)))
            groups += [cell[first::count] for first in range(count)]
        return groups


def start_vectors(rows: range, groups: list[Ints]) -> Floats:
    vectors = np.zeros((len(rows), len(groups)))
    for column, group in enumerate(groups):
        signs = np.random.default_rng(group[0]).choice([-1.0, 1.0], len(group))
        vectors[group - rows.start, column] = signs
    return vectors


def group_moments(x: sparse.csr_array, rows: range, groups: list[Ints], count: int) -> Floats:
    return moments(x, start_vectors(rows, groups), count)


@dataclass(frozen=True, eq=False)
class Expansion:
    """The Chebyshev moments, with a column for each group of levels."""

    near: Neighbourhood
    groups: list[Ints]
    moments: Floats

    @property
    def resolution(self) -> float:
        return self.near.interval.resolution_of(len(self.moments))

    def in_energy(self) -> tuple[Floats, Floats]:
        """ε, and the density there for each replica of an `Jackknife`."""
        interval = self.near.interval
        ends = interval.centre + np.array([-interval.radius, interval.radius])
        return self._binned(self.near.h.levels, ends, ends, self.resolution)

    def in_levels(self) -> tuple[Floats, Floats]:
        """On the scale of `Shapes`: linear between levels, and at their mean spacing beyond."""
        h, room = self.near.h, 2 * self.near.interval.radius
        levels, first = np.unique(h.levels, return_index=True)
        numbers, beyond = h.level_numbers[first], room * (h.n - 1) / (levels[-1] - levels[0])
        energies = np.r_[levels[0] - room, levels, levels[-1] + room]
        places = np.r_[numbers[0] - beyond, numbers, numbers[-1] + beyond]
        return self._binned(h.level_numbers, energies, places, self.resolution / self.near.spacing)

    def _binned(
        self, of_levels: Floats, energies: Floats, places: Floats, resolution: float
    ) -> tuple[Floats, Floats]:
        """The scale has the levels at `of_levels`, and the `energies` at these `places`."""
        centre, radius = self.near.interval.centre, self.near.interval.radius
        origins = np.array([of_levels[group].mean() for group in self.groups])
        low, high = np.interp([centre - radius, centre + radius], energies, places)
        width = resolution / BINS_PER_RESOLUTION
        reach = max(high - origins.min(), origins.max() - low)
        side = math.ceil(min(reach / width, MOST_SIDE_BINS)) + 1
        edges = (np.arange(-side, side + 2) - 0.5) * width
        below = [
            weight_below(column, (np.interp(origin + edges, places, energies) - centre) / radius)
            for origin, column in zip(origins, self.moments.T, strict=True)
        ]
        weights = replicas(np.maximum(np.diff(below), 0))  # rounding leaves specks below zero
        return np.arange(-side, side + 1) * width, weights / (width * replicas(self.moments[:1].T))


def expansion_job(near: Neighbourhood, count: int) -> Batch[Expansion]:
    groups, x = near.groups(near.interval.resolution_of(count)), near.interval.scaled(near.matrix)
    shares = in_groups(groups, VECTORS_PER_TASK)
    tasks = [Task(group_moments, (x, near.rows, share, count), private=True) for share in shares]
    seconds = 3e-10 * count * len(groups) * (x.nnz + 5 * len(near.rows))
    return Batch(tasks, lambda found: Expansion(near, groups, np.hstack(found)), seconds)
