"""⟨N_p⟩ of one matrix from quick windows for an even sample of its states."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Ints
from ..jobs.job import Job, Task, in_groups
from ..matrices.hamiltonian import Hamiltonian
from ..observables.level_scale import level_scale
from ..observables.sampling import sampling_error
from ..runs.prepared import PreparedMatrix
from ..runs.sample_sizes import (
    FIRST_SAMPLE,
    PRECISION,
    likely_sample,
    search_routine,
)
from ..runs.share import EnergyRange, between
from ..runs.spectrum import Spectrum, in_even_order


def sample_seconds(matrix: PreparedMatrix) -> float:
    return likely_sample(matrix.h) * matrix.window_seconds


def rounds(states: range) -> Iterator[list[int]]:
    """The sample has one random state from each of some equal runs. Two rounds halve the runs."""
    random, taken, runs = np.random.default_rng(0), np.zeros(len(states), bool), FIRST_SAMPLE
    while not taken.all():
        ends = np.unique(len(states) * np.arange(runs + 1) // runs)
        empty = ~np.logical_or.reduceat(taken, ends[:-1])
        new = random.integers(ends[:-1][empty], ends[1:][empty])
        half = len(new) // 2 if taken.any() else 0
        taken[new], runs = True, 2 * runs
        ordered = in_even_order((states.start + new).tolist())
        yield from filter(None, (ordered[:half], ordered[half:]))


def _widths(h: Hamiltonian, regions: Ints) -> tuple[Floats, Floats]:
    """In levels and in energy. `regions` has zeros for the states that are not in the sample."""
    rows = regions[regions[:, 0] > 0] - 1
    return np.diff(rows).ravel(), level_scale(h).distances(rows)


def width_errors(h: Hamiltonian, regions: Ints) -> tuple[float, float]:
    """Of ⟨N_p⟩ in levels and in energy."""
    in_levels, in_energy = _widths(h, regions)
    spacing = in_energy.sum() / max(in_levels.sum(), 1)
    return sampling_error(in_levels, len(regions), 1), sampling_error(
        in_energy, len(regions), spacing
    )


class RegionSample(Job[Ints]):
    """The result has p1 and p2 for each state, and zeros for those that are not in the sample.

    Where the exact search is much the faster, as it is in a narrow band, it stands in.
    """

    def __init__(self, spectrum: Spectrum, energy_range: EnergyRange) -> None:
        self._spectrum, matrix = spectrum, spectrum.matrix
        self._states = between(spectrum.energies, *spectrum.settled(energy_range))
        self._search, seconds = search_routine(matrix.h, "quick"), matrix.window_seconds
        self._groups: list[list[int]] = []
        #: How many groups are absorbed when each round ends.
        self._round_ends: list[int] = []
        for states in rounds(self._states):
            self._groups += in_groups(states, matrix.task_seconds / seconds)
            self._round_ends.append(len(self._groups))
        self._regions, self._absorbed = np.zeros((matrix.h.n, 2), dtype=np.int64), 0
        self.seconds = sample_seconds(matrix)

    def tasks(self) -> Iterator[Task]:
        return self._tasks(self._groups[self._absorbed :])

    def _tasks(self, groups: list[list[int]]) -> Iterator[Task]:
        for group in groups:
            if self.has_enough:
                return
            energies = self._spectrum.eigenvalues[group]
            yield Task(self._search, (self._spectrum.matrix.h, energies), private=True)

    def absorb(self, output: Ints) -> None:
        """Tasks that were sent ahead are ignored, so that the workers change no number."""
        if not self.has_enough:
            self._regions[self._groups[self._absorbed]] = output
            self._absorbed += 1
            self.has_enough = self._absorbed in self._round_ends and self._is_precise()

    def _is_precise(self) -> bool:
        h, regions = self._spectrum.matrix.h, self._regions[self._states]
        return bool(np.all(width_errors(h, regions) <= PRECISION * np.mean(_widths(h, regions), 1)))

    def result(self) -> Ints:
        return self._regions.copy()

    @property
    def progress(self) -> float:
        """Each round takes half of what is left, since any may be the last."""
        if self.has_enough:
            return 1.0
        ends = [0, *self._round_ends]
        return float(np.interp(self._absorbed, ends, 1 - 0.5 ** np.arange(len(ends))))
