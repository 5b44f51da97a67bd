"""A matrix, made ready for the solvers and cut into tasks."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..matrices.hamiltonian import Hamiltonian, Units
from ..matrices.storage import check_band_fits
from ..npt.quick import quick_seconds
from ..states.solver import SLICE_STATES, band_seconds, dense_seconds, energy_slices, slice_states
from .costs import TASK_SECONDS

#: Every task carries the whole matrix, so a large one gets longer tasks.
BYTES_PER_TASK_SECOND = 3e7
#: How many rows are looked at to estimate a cost.
PROBES = 9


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


def prepare(given: Hamiltonian) -> PreparedMatrix:
    check_band_fits(given.n, given.b)
    units = Units.of(given)
    h = units.applied(given)
    probes = np.linspace(0, h.n - 1, PROBES).astype(int)
    rows = np.array([len(h.rows_near(energy, energy)) for energy in h.levels[probes]])
    per_state = band_seconds(h.b, min(h.n, int(rows.mean()) + SLICE_STATES))
    task_seconds = max(TASK_SECONDS, h.storage.elements.nbytes / BYTES_PER_TASK_SECOND)

    slices = energy_slices(h) if h.b else [(-math.inf, math.inf)]
    edges = [-math.inf, *(high for _, high in slices)]
    step = max(1, int(task_seconds / (slice_states(h.b) * per_state)))
    cuts = tuple(tuple(edges[i : i + step + 1]) for i in range(0, len(edges) - 1, step))

    per_region = exact_region_seconds(h, probes)
    states_seconds = min(dense_seconds(h.n), h.n * per_state)
    seconds = task_seconds, states_seconds, per_region, quick_seconds(h, int(rows.mean()))
    return PreparedMatrix(given, h, units, cuts, *seconds)


def likely_widths(h: Hamiltonian, probes: Ints) -> Floats:
    """N_p near these levels, roughly: most of the levels within one spread of E."""
    energies, spreads = h.levels[probes], h.spreads[probes]
    ends = h.levels.searchsorted([energies - spreads, energies + spreads])
    return 0.6 * np.maximum(ends[1] - ends[0], 2)


def exact_region_seconds(h: Hamiltonian, probes: Ints) -> float:
    """Narrower windows are dismissed by counting pivots or by power iteration, the cheaper way."""
    rows = np.array([len(h.rows_near(energy, energy)) for energy in h.levels[probes]])
    widths, b = np.minimum(likely_widths(h, probes), h.b), h.b
    per_row = min(b, 20 * np.count_nonzero(h.storage.elements) / h.n)
    counting = (rows + widths * b / 3) * (b + 20) ** 2
    powers = 10 * widths**2 * rows * (per_row + 20)
    seconds = 2e-10 * np.minimum(counting, powers) + rows * b * (1.5e-7 + 2e-11 * b)
    return 5e-4 + float(seconds.mean()) * (1 + 2 * h.is_complex)
