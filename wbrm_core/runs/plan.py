"""All that decides a run's numbers, apart from its matrices. Run files record it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np

from ..cautions import Caution, codes
from ..matrices.hamiltonian import Hamiltonian, Units
from ..observables.observable import Observable, SolvedStates, Sums
from ..states.dense import States
from .sample_sizes import GOLDEN_STEP, Search
from .share import BY_ENERGY, Share, between, own_range, ranks

NO_LEVEL = Caution(
    "no_level", "No level of H₀ lies in this range, so the LDOS is that of the nearest."
)


@dataclass(frozen=True)
class EnergySlices:
    """A part of one realization: the energy slices between `cuts`, and what to take from them."""

    cuts: tuple[float, ...]
    shapes: bool = True
    regions: bool = True
    #: The middle level of the matrix that the cuts were made for, if they are to move with it.
    middle: float | None = None

    def cuts_for(self, h: Hamiltonian) -> tuple[float, ...]:
        shift = 0.0 if self.middle is None else float(h.levels[h.n // 2]) - self.middle
        return tuple(cut + shift for cut in self.cuts)


class Block(ABC):
    """A part of one realization for observables that need its states cut in another way."""

    @abstractmethod
    def solve(self, h: Hamiltonian, levels: range, plan: "Plan") -> SolvedStates:
        """`levels` are all those that are averaged over."""


@dataclass(frozen=True)
class Schedule:
    pieces: tuple[EnergySlices | Block, ...]
    #: Of one whole realization, roughly.
    seconds: float


@dataclass(frozen=True)
class Plan:
    n: int
    observables: tuple[Observable, ...]
    #: The states and levels to average over: by their indices, or by their two extreme energies.
    averaged: range | tuple[float, float]
    #: The states whose NPT regions are searched for, if they are averaged over.
    searched: range
    units: Units = field(default_factory=Units)
    #: Warnings that are known before the run.
    cautions: tuple[Caution, ...] = ()
    #: Names the class of the result, among `RunResult.kinds`.
    kind: str = field(default="run", kw_only=True)
    #: Each matrix has its own energy at the ends that this gives. `averaged` is then only typical.
    share: Share = field(default=BY_ENERGY, kw_only=True)
    #: How the regions of the `searched` states are found.
    regions: Search = field(default="exact", kw_only=True)
    #: It changes no number, and is free to be tuned.
    schedule: Schedule = field(default=Schedule((), 0.0), compare=False, repr=False)

    def empty_sums(self, rows: int) -> Sums:
        sizes = (each for observable in self.observables for each in observable.sizes.items())
        return {name: np.zeros((rows, size)) for name, size in sizes}

    def chosen(self, states: States) -> States:
        if isinstance(self.averaged, range):
            return states.select(self.averaged.start, self.averaged.stop)
        inside = between(self.units.restored(states.energies), *self.averaged)
        start, stop = states.first + inside.start, states.first + inside.stop
        # The energies at a share's ends may be from another solution, which rounds otherwise.
        by_rank = ranks(self.share, self.n)
        if self.share[0] is not None:
            start = min(start, max(by_rank.start, states.first))
        if self.share[1] is not None:
            stop = max(stop, by_rank.stop)
        return states.select(start, stop)

    def searched_in(self, index: int) -> range:
        """A quick sample moves on with each realization, so that every state gets its turn."""
        if self.regions != "quick":
            return self.searched
        step = self.searched.step
        return range(int((0.5 + index * GOLDEN_STEP) % 1 * step), self.n, step)

    def levels(self, h: Hamiltonian) -> range:
        if isinstance(self.averaged, range):
            return self.averaged
        if self.kind != "run":
            return levels_between(h, *own_range(self.averaged, self.share, h.n, h.levels.item))
        # A spectrum that lies elsewhere must not add its edge.
        if None not in self.share or NO_LEVEL.code in codes(self.cautions):
            return levels_between(h, *self.averaged)
        return between(h.levels, *self.averaged)


def levels_between(h: Hamiltonian, low: float, high: float) -> range:
    """The nearest, if the range holds none."""
    nearest = h.levels[np.abs(h.levels - (low / 2 + high / 2)).argmin()]
    return between(h.levels, low, high) or between(h.levels, nearest, nearest)
