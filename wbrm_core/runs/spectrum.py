"""The jobs that find every state's energy and L, and then its NPT region."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError, real_number
from ..matrices.hamiltonian import Hamiltonian
from ..npt.region import npt_regions
from ..states.solver import states_in_slices
from .jobs import Job, Task
from .problem import Problem

#: Stepping by this share of a circle visits all parts of it evenly.
GOLDEN_STEP = 0.6180339887498949


@dataclass(frozen=True)
class Selection:
    """What the averages run over: the states and the levels from `low` to `high`, by index."""

    low: float
    high: float
    states: range
    levels: range


@dataclass(frozen=True, eq=False)
class Spectrum:
    problem: Problem
    #: Of `problem.h`.
    eigenvalues: Floats
    loc_lengths: Floats

    @cached_property
    def energies(self) -> Floats:
        return self.problem.energy(self.eigenvalues)

    def select(self, low: float | None = None, high: float | None = None) -> Selection:
        """The central half of the states by default. One end alone reaches to the spectrum's."""
        energies, levels = self.energies, self.problem.given.levels
        if low is not None:
            low = real_number("The lowest energy", low)
        if high is not None:
            high = real_number("The highest energy", high)
        if low is None and high is None:
            low, high = energies[len(energies) // 4], energies[-1 - len(energies) // 4]
        low = float(energies[0] if low is None else low)
        high = float(energies[-1] if high is None else high)
        if not (states := _between(energies, low, high)):
            raise InputError(
                f"No state has an energy from {low:.10g} to {high:.10g}. The spectrum runs from "
                f"{energies[0]:.10g} to {energies[-1]:.10g}: choose a range in it, lowest first."
            )
        nearest = levels[np.abs(levels - energies[states[len(states) // 2]]).argmin()]
        inside = _between(levels, low, high) or _between(levels, nearest, nearest)
        return Selection(low, high, states, inside)


def _between(ascending: Floats, low: float, high: float) -> range:
    return range(ascending.searchsorted(low), ascending.searchsorted(high, side="right"))


def solve(h: Hamiltonian, cuts: tuple[float, ...]) -> Floats:
    """Two rows: the energies between the first cut and the last, and their states' L."""
    if h.b == 0:  # any number of levels may be equal, and their vectors would fill the memory
        return np.array([h.levels, np.ones(h.n)])
    return np.hstack([(part.energies, part.loc_lengths) for part in states_in_slices(h, cuts)])


class SpectrumJob(Job[Spectrum]):
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._parts: list[Floats] = []

    def tasks(self) -> Iterator[Task]:
        left = self._problem.cuts[len(self._parts) :]
        return (Task(solve, (self._problem.h, cuts), private=True) for cuts in left)

    def absorb(self, output: Floats) -> None:
        self._parts.append(output)

    def result(self) -> Spectrum:
        found = np.hstack(self._parts)
        # Rounding can swap two states on either side of a cut.
        return Spectrum(self._problem, *found[:, found[0].argsort(kind="stable")])

    @property
    def progress(self) -> float:
        return len(self._parts) / len(self._problem.cuts)

    @property
    def seconds(self) -> float:
        return self._problem.states_seconds


class RegionsJob(Job[Ints]):
    """The result has p1 and p2 for each state, and zeros for those that are still to come.

    Tasks hop about the spectrum, so that early averages are fair to all of it.
    """

    def __init__(self, spectrum: Spectrum) -> None:
        self._problem, self._eigenvalues = spectrum.problem, spectrum.eigenvalues
        n = len(self._eigenvalues)
        size = max(1, int(self._problem.task_seconds / self._problem.region_seconds))
        starts = np.arange(0, n, size)
        turns = (np.arange(len(starts)) - len(starts) // 2) * GOLDEN_STEP % 1
        self._groups = [slice(start, start + size) for start in starts[turns.argsort()]]
        self._regions = np.zeros((n, 2), dtype=np.int64)
        self._done = 0

    def tasks(self) -> Iterator[Task]:
        return (
            Task(npt_regions, (self._problem.h, self._eigenvalues[group]), private=True)
            for group in self._groups[self._done :]
        )

    def absorb(self, output: Ints) -> None:
        self._regions[self._groups[self._done]] = output
        self._done += 1

    def result(self) -> Ints:
        return self._regions.copy()

    @property
    def progress(self) -> float:
        return self._done / len(self._groups)

    @property
    def seconds(self) -> float:
        return len(self._eigenvalues) * self._problem.region_seconds
