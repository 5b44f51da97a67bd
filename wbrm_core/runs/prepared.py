"""A matrix, made ready for the solvers and cut into tasks."""

import math
from dataclasses import dataclass

from ..matrices.hamiltonian import Hamiltonian, Units
from ..matrices.storage import check_band_fits
from ..npt.quick import quick_regions, quick_seconds
from ..states.solver import SLICE_STATES, band_seconds, dense_seconds, energy_slices, slice_states
from .costs import TASK_SECONDS
from .sample_sizes import exact_effort, rows_reached, search_routine

#: Every task carries the whole matrix, so a large one gets longer tasks.
BYTES_PER_TASK_SECOND = 3e7


@dataclass(frozen=True, eq=False)
class PreparedMatrix:
    """The solvers work on `h`, which is `given` in `units`."""

    given: Hamiltonian
    h: Hamiltonian
    units: Units
    #: For each task, the energies of `h` that bound its slices of the spectrum.
    cuts: tuple[tuple[float, ...], ...]
    #: Rough times on one core.
    task_seconds: float
    states_seconds: float
    region_seconds: float
    quick_seconds: float

    @property
    def exact_seconds(self) -> float:
        """For the exact regions of all states."""
        return self.h.n * self.region_seconds

    @property
    def window_seconds(self) -> float:
        """For one state of a quick sample."""
        is_quick = search_routine(self.h, "quick") is quick_regions
        return self.quick_seconds if is_quick else self.region_seconds


def prepare(given: Hamiltonian) -> PreparedMatrix:
    check_band_fits(given.n, given.b)
    units = Units.of(given)
    h = units.applied(given)
    rows = rows_reached(h)
    per_state = band_seconds(h.b, min(h.n, int(rows.mean()) + SLICE_STATES))
    task_seconds = max(TASK_SECONDS, h.storage.elements.nbytes / BYTES_PER_TASK_SECOND)

    slices = energy_slices(h) if h.b else [(-math.inf, math.inf)]
    edges = [-math.inf, *(high for _, high in slices)]
    step = max(1, int(task_seconds / (slice_states(h.b) * per_state)))
    cuts = tuple(tuple(edges[i : i + step + 1]) for i in range(0, len(edges) - 1, step))

    per_region = exact_effort(h)
    states_seconds = min(dense_seconds(h.n), h.n * per_state)
    seconds = task_seconds, states_seconds, per_region, quick_seconds(h, int(rows.mean()))
    return PreparedMatrix(given, h, units, cuts, *seconds)
