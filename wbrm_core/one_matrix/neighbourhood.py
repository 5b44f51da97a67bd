"""The part of H, and the start vectors, that the LDOS near one energy or of one state needs.

Levels that are equal within the resolution share a start vector, with random signs. So a few dozen
vectors serve for thousands of levels, and their scatter gives the errors.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Ints, Numbers, squared_moduli
from ..matrices.hamiltonian import Hamiltonian, coupling_on
from ..observables.level_scale import level_scale
from ..states.chebyshev import Interval

#: About how many start vectors there are. It is also the fewest levels that are averaged over.
VECTORS = 32
#: Rows on which the states have less weight than this are left out.
LEFT_OUT = 1e-8
#: So are levels beyond a far gap, from this many spreads on. They hold under 1/FAR² of the weight,
#: and shift the LDOS by under 1/FAR of its spread, but would cost nearly all of the resolution.
FAR = 50


@dataclass(frozen=True, eq=False)
class Start:
    """A start vector, by its components on some rows of H."""

    rows: Ints
    components: Numbers
    #: Where ε = 0, in energy and in levels.
    energy: float
    number: float
    #: Its weight on levels that are coupled to none. That stays at ε = 0, and needs no row.
    uncoupled: float = 0.0


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """For the levels near `energy`."""

    h: Hamiltonian
    energy: float

    @cached_property
    def stretch(self) -> int:
        """Of those that far gaps cut the levels into, the nearest."""
        return int(level_scale(self.h).nearest_stretch(np.array(self.energy)))

    @cached_property
    def stretch_rows(self) -> range:
        scale = level_scale(self.h)
        return range(scale.firsts[self.stretch], scale.lasts[self.stretch] + 1)

    def _nearest(self, within: float = 0.0) -> range:
        """All `within` this distance, but at least the VECTORS nearest, and any equal to those."""
        rows = self.stretch_rows
        distances = np.abs(self.h.levels[rows.start : rows.stop] - self.energy)
        count = min(VECTORS, len(rows))
        limit = max(within, np.partition(distances, count - 1)[count - 1])
        first, last = np.flatnonzero(distances <= limit)[[0, -1]]
        return rows[first : last + 1]

    @cached_property
    def spread(self) -> float:
        """The exact root-mean-square width of the LDOS."""
        rows = self._nearest()
        return float(np.sqrt(np.mean(self.h.spreads[rows.start : rows.stop] ** 2)))

    @cached_property
    def levels(self) -> range:
        """Those that the start vectors lie on."""
        return self._nearest(self.spread / 4)

    @cached_property
    def spacing(self) -> float:
        """The mean distance of the levels that the LDOS covers. 0 if all levels are equal."""
        if self.h.levels[0] == self.h.levels[-1]:
            return 0.0
        return level_scale(self.h).spacing(self._nearest(self.spread))

    @property
    def finest(self) -> float:
        """A finer resolution would show single eigenvalues, and not their envelope."""
        return self.spacing

    @cached_property
    def _reached(self) -> range:
        h, scale = self.h, level_scale(self.h)
        low, high = h.levels[[self.levels[0], self.levels[-1]]]
        rows = h.rows_near(low - h.coupling_norm, high + h.coupling_norm, LEFT_OUT)
        far = FAR * self.spread + 2 * h.coupling_norm
        first = scale.firsts[h.levels[scale.lasts].searchsorted(low - far)]
        last = scale.lasts[h.levels[scale.firsts].searchsorted(high + far, side="right") - 1]
        return range(max(rows.start, first), min(rows.stop, last + 1))

    @property
    def _always_kept(self) -> Ints:
        """Coupled or not. The interval must hold the energy of every start vector."""
        return np.array([self.levels[0], self.levels[-1]])

    @cached_property
    def rows(self) -> Ints:
        """Those of H that `matrix` has."""
        reached = self._reached
        is_kept = self.h.spreads[reached.start : reached.stop] > 0
        is_kept[self._always_kept - reached.start] = True
        return reached.start + np.flatnonzero(is_kept)

    @cached_property
    def matrix(self) -> sparse.csr_array:
        coupling = coupling_on(self.h, self._reached)
        if len(self.rows) < len(self._reached):
            kept = self.rows - self._reached.start
            coupling = coupling[kept][:, kept]
        return sparse.csr_array(coupling + sparse.diags_array(self.h.levels[self.rows]))

    @cached_property
    def interval(self) -> Interval:
        return Interval.around(self.matrix, least_radius=self.spread or self.spacing or 1.0)

    def starts(self, resolution: float) -> list[Start]:
        """The levels of each are within a quarter of the resolution."""
        rows = np.arange(self.levels.start, self.levels.stop)
        cells = np.floor((self.h.levels[rows] - self.h.levels[rows[0]]) / (resolution / 4))
        starts = []
        for cell in np.split(rows, np.flatnonzero(np.diff(cells)) + 1):
            count = min(len(cell), max(1, VECTORS * len(cell) // len(rows)))
            starts += [self._shared_by(cell[first::count]) for first in range(count)]
        return starts

    def _shared_by(self, rows: Ints) -> Start:
        h, signs = self.h, np.random.default_rng(rows[0]).choice([-1.0, 1.0], len(rows))
        is_coupled = h.spreads[rows] > 0
        origin = float(h.levels[rows].mean()), float(h.level_numbers[rows].mean())
        return Start(rows[is_coupled], signs[is_coupled], *origin, float(np.sum(~is_coupled)))


@dataclass(frozen=True, eq=False)
class StateNeighbourhood(Neighbourhood):
    """For one unit vector in the sorted basis. `energy` is its mean energy ⟨H⟩."""

    state: Numbers

    @classmethod
    def of(cls, h: Hamiltonian, state: Numbers) -> "StateNeighbourhood":
        return cls(h, float(np.vdot(state, h.levels * state + h.coupling @ state).real), state)

    @cached_property
    def spread(self) -> float:
        h, state = self.h, self.state
        return float(np.linalg.norm((h.levels - self.energy) * state + h.coupling @ state))

    @cached_property
    def levels(self) -> range:
        weights = squared_moduli(self.state)
        below, above = (w.cumsum().searchsorted(LEFT_OUT**2) for w in (weights, weights[::-1]))
        return range(below, self.h.n - above)

    @property
    def finest(self) -> float:
        """One state has no average over levels to smooth it, so several eigenvalues must."""
        return max(self.spacing, min(4 * self.spacing, self.spread / 5))

    @cached_property
    def _always_kept(self) -> Ints:
        return self.levels.start + np.flatnonzero(self.state[self.levels.start : self.levels.stop])

    def starts(self, resolution: float) -> list[Start]:
        number = float(level_scale(self.h).in_levels(np.array([self.energy]))[0])
        return [Start(self._always_kept, self.state[self._always_kept], self.energy, number)]
