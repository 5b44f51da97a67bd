"""Every state of one matrix: its energy and L, and then its NPT region."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from ..jobs.job import Batch, Task, in_groups
from ..matrices.hamiltonian import Hamiltonian
from ..matrices.storage import read_only
from ..npt.region import npt_regions
from ..states.dense import States
from ..states.solver import count_below, states_by_index, states_in_slices
from .prepared import PreparedMatrix
from .sample_sizes import GOLDEN_STEP
from .share import EnergyRange, between, checked_range, checked_share, own_range_of_states


class EmptyRangeError(InputError):
    """Another realization, or another λ, may have states there."""


def _empty_range(low: float, high: float, lowest: float, highest: float) -> InputError:
    return EmptyRangeError(
        f"No state has an energy from {low:.10g} to {high:.10g}. The spectrum runs from "
        f"{lowest:.10g} to {highest:.10g}: choose a range in it."
    )


@dataclass(frozen=True, eq=False)
class Spectrum:
    matrix: PreparedMatrix
    #: Of `matrix.h`.
    eigenvalues: Floats
    loc_lengths: Floats

    def __post_init__(self) -> None:
        object.__setattr__(self, "loc_lengths", read_only(self.loc_lengths))

    @cached_property
    def energies(self) -> Floats:
        return read_only(self.matrix.units.restored(self.eigenvalues))

    def settled(self, energy_range: EnergyRange | None, share: Any = None) -> tuple[float, float]:
        """Both ends of a range that holds a state."""
        ends, energies = checked_range(energy_range), self.energies
        h, units, share = self.matrix.h, self.matrix.units, checked_share(share, ends)
        low, high = own_range_of_states(ends, share, h, units, self.eigenvalues.item)
        if not between(energies, low, high):
            raise _empty_range(low, high, energies[0], energies[-1])
        return low, high


def check_holds_a_state(matrix: PreparedMatrix, energy_range: EnergyRange) -> None:
    """By counting, before any state is solved for. A close call is left to `Spectrum.settled`."""
    if energy_range == (None, None):
        return
    h, units = matrix.h, matrix.units
    low = -np.inf if energy_range[0] is None else energy_range[0]
    high = np.inf if energy_range[1] is None else energy_range[1]
    size = float(h.row_sizes.max()) or 1.0
    slack = 1e-6 * size + np.spacing(abs(units.offset)) / units.unit
    start, stop = (
        count_below(h, np.clip((end - units.offset) / units.unit, -2 * size, 2 * size) + margin)
        for end, margin in ((low, -slack), (high, slack))
    )
    if start == stop:
        ends = [states_by_index(h, state, state + 1).energies[0] for state in (0, h.n - 1)]
        raise _empty_range(low, high, *units.restored(np.array(ends)))


def table_of_states(parts: Iterable[States]) -> Floats:
    """Two rows: the energies, and the states' L."""
    return np.hstack([(part.energies, part.loc_lengths) for part in parts])


def solve(h: Hamiltonian, cuts: tuple[float, ...]) -> Floats:
    return table_of_states(states_in_slices(h, cuts))


def spectrum_from(matrix: PreparedMatrix, tables: list[Floats]) -> Spectrum:
    found = np.hstack(tables)
    # Rounding can swap two states on either side of a cut.
    return Spectrum(matrix, *found[:, found[0].argsort(kind="stable")])


def spectrum_job(matrix: PreparedMatrix) -> Batch[Spectrum]:
    tasks = [Task(solve, (matrix.h, cuts), private=True) for cuts in matrix.cuts]
    return Batch(tasks, partial(spectrum_from, matrix), matrix.states_seconds)


def in_even_order(items: list[Any]) -> list[Any]:
    """The middle one first, and then so that any first few are spread over the whole list."""
    turns = (np.arange(len(items)) - len(items) // 2) * GOLDEN_STEP % 1
    return [items[turn] for turn in turns.argsort()]


def regions_job(spectrum: Spectrum) -> Batch[Ints]:
    """The result has p1 and p2 for each state, and zeros for those that are still to come.

    Tasks hop about the spectrum, so that early averages are fair to all of it.
    """
    matrix, n = spectrum.matrix, spectrum.matrix.h.n
    groups = in_even_order(in_groups(range(n), matrix.task_seconds / matrix.region_seconds))

    def assemble(found: list[Ints]) -> Ints:
        regions = np.zeros((n, 2), dtype=np.int64)
        for group, part in zip(groups, found, strict=False):
            regions[group.start : group.stop] = part
        return regions

    energies = (spectrum.eigenvalues[group] for group in groups)
    tasks = [Task(npt_regions, (matrix.h, part), private=True) for part in energies]
    return Batch(tasks, assemble, matrix.exact_seconds)
