"""The LDOS (Eq. 18) of a `Neighbourhood` from its Chebyshev moments, without any eigenstate."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, Numbers
from ..jobs.job import Batch, RunJob, Task, in_groups
from ..observables.bins import MOST_SIDE_BINS
from ..observables.estimates import replicas
from ..observables.level_scale import level_scale
from ..observables.widths import half_width
from ..states.chebyshev import moments, weight_below
from .neighbourhood import Neighbourhood, Start

#: In single precision, their components on one level fill one line of the processor's cache.
VECTORS_PER_TASK = 16
BINS_PER_RESOLUTION = 4
#: A peak this many resolutions wide is broadened by 4% if Lorentzian, and by 2% if Gaussian.
RESOLVED = 5
#: The most moments that are taken unasked, and at all.
USUAL_MOMENTS, MAX_MOMENTS = 2_000, 50_000


def start_vectors(rows: Ints, starts: list[Start]) -> Numbers:
    """A column for each, on these rows of H."""
    vectors = np.zeros((len(rows), len(starts)), starts[0].components.dtype)
    for column, start in enumerate(starts):
        vectors[rows.searchsorted(start.rows), column] = start.components
    return vectors


def start_moments(x: sparse.csr_array, rows: Ints, starts: list[Start], count: int) -> Floats:
    vectors = start_vectors(rows, starts)
    if np.iscomplexobj(vectors) and not np.iscomplexobj(x):  # a real H keeps the two parts apart
        return moments(x, vectors.real, count) + moments(x, vectors.imag, count)
    return moments(x, vectors, count)


@dataclass(frozen=True, eq=False)
class Expansion:
    """The Chebyshev moments, with a column for each start vector."""

    near: Neighbourhood
    starts: list[Start]
    moments: Floats

    @property
    def resolution(self) -> float:
        return self.near.interval.resolution_of(len(self.moments))

    def in_energy(self) -> tuple[Floats, Floats]:
        """ε, and the density there for each replica of a `Jackknife`."""
        interval, origins = self.near.interval, np.array([start.energy for start in self.starts])
        ends = interval.centre + np.array([-interval.radius, interval.radius])
        return self._binned(origins, ends, ends, self.resolution)

    def in_levels(self) -> tuple[Floats, Floats]:
        """On the `LevelScale` of the nearest stretch of levels."""
        near, h, rows = self.near, self.near.h, self.near.stretch_rows
        levels, first = np.unique(h.levels[rows.start : rows.stop], return_index=True)
        numbers, room = h.level_numbers[rows.start + first], 2 * near.interval.radius
        beyond = room / level_scale(h).spacings[near.stretch]
        energies = np.r_[levels[0] - room, levels, levels[-1] + room]
        places = np.r_[numbers[0] - beyond, numbers, numbers[-1] + beyond]
        origins = np.array([start.number for start in self.starts])
        return self._binned(origins, energies, places, self.resolution / near.spacing)

    def _binned(
        self, origins: Floats, energies: Floats, places: Floats, resolution: float
    ) -> tuple[Floats, Floats]:
        """The scale has the start vectors at `origins`, and the `energies` at these `places`."""
        centre, radius = self.near.interval.centre, self.near.interval.radius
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
    interval, rows = near.interval, near.rows
    starts, x = near.starts(interval.resolution_of(count)), interval.scaled(near.matrix)

    def assemble(found: list[Floats]) -> Expansion:
        # An uncoupled level is an eigenstate, whose moments are Tₙ(x) = cos(n arccos x).
        places = (np.array([start.energy for start in starts]) - interval.centre) / interval.radius
        lines = np.cos(np.outer(np.arange(count), np.arccos(places)))
        uncoupled = lines * [start.uncoupled for start in starts]
        return Expansion(near, starts, np.hstack(found) + uncoupled)

    shares = in_groups(starts, VECTORS_PER_TASK)
    tasks = [Task(start_moments, (x, rows, share, count), private=True) for share in shares]
    return Batch(tasks, assemble, 3e-10 * count * len(starts) * (x.nnz + 5 * len(rows)))


def resolved(near: Neighbourhood, run: RunJob) -> Expansion:
    """Finer again if the peak is narrow beside the spread, as a Lorentzian is."""
    interval = near.interval
    finest = max(near.finest, interval.resolution_of(USUAL_MOMENTS))
    resolution = max(near.spread / RESOLVED, finest)
    while True:
        expansion: Expansion = run(expansion_job(near, interval.moments_for(resolution)), "LDOS")
        epsilon, density = expansion.in_energy()
        w_l = half_width(epsilon, density[0])
        if not w_l < RESOLVED * expansion.resolution or resolution <= finest:
            return expansion
        resolution = max(w_l / (1.5 * RESOLVED), finest)
