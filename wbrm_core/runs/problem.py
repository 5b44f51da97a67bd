"""A matrix, made ready for the solvers and cut into tasks."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..matrices.hamiltonian import Hamiltonian
from ..matrices.reach import rows_near
from ..states.solver import SLICE_STATES, band_seconds, dense_seconds, energy_slices
from .costs import TASK_SECONDS

#: Every task carries the whole matrix, so a large one gets longer tasks.
BYTES_PER_TASK_SECOND = 3e7
#: How many rows are looked at to estimate a cost.
PROBES = 9


@dataclass(frozen=True, eq=False)
class Problem:
    """`given` = `offset` + `unit` × `h`, without any rounding.

    The solvers work on `h`, so that neither the unit of energy nor its zero costs them digits.
    """

    given: Hamiltonian
    h: Hamiltonian
    offset: float
    unit: float
    #: For each level of `h`, √Σⱼ(λV)²ₖⱼ: the exact root-mean-square width of its LDOS.
    spreads: Floats
    #: For each task, the energies of `h` that bound its slices of the spectrum.
    cuts: tuple[tuple[float, ...], ...]
    #: Rough times on one core.
    task_seconds: float
    states_seconds: float
    region_seconds: float

    def energy(self, of_h: Floats) -> Floats:
        return self.offset + self.unit * of_h


def prepare(given: Hamiltonian) -> Problem:
    h, offset, unit = _standardized(given)
    spreads = _spreads(h)
    probes = np.linspace(0, h.n - 1, PROBES).astype(int)
    rows = np.array([len(rows_near(h, energy, energy)) for energy in h.levels[probes]])
    per_state = band_seconds(h.b, min(h.n, int(rows.mean()) + SLICE_STATES))
    task_seconds = max(TASK_SECONDS, h.bands.nbytes / BYTES_PER_TASK_SECOND)

    slices = energy_slices(h) if h.b else [(-math.inf, math.inf)]
    edges = [-math.inf, *(high for _, high in slices)]
    step = max(1, int(task_seconds / (SLICE_STATES * per_state)))
    cuts = tuple(tuple(edges[i : i + step + 1]) for i in range(0, len(edges) - 1, step))

    per_region = _region_seconds(h, h.levels[probes], spreads[probes], rows)
    states_seconds = min(dense_seconds(h.n), h.n * per_state)
    return Problem(given, h, offset, unit, spreads, cuts, task_seconds, states_seconds, per_region)


def _region_seconds(h: Hamiltonian, energies: Floats, spreads: Floats, rows: Ints) -> float:
    """A window holds about the levels within one spread of E. Unless that is several times b,
    all narrower windows are searched.
    """
    widths = h.levels.searchsorted(energies + spreads) - h.levels.searchsorted(energies - spreads)
    searched = (widths < 5 * h.b) * np.minimum(0.6 * widths, h.b) ** 2 / 2
    if np.count_nonzero(h.bands[:, 1:]) < h.bands.size / 50:  # the search skips an empty band
        searched /= 10
    return 1e-4 + float(np.mean(2e-9 * (searched + h.b / 3) * rows * (h.b + 8)))


def _standardized(given: Hamiltonian) -> tuple[Hamiltonian, float, float]:
    lowest, highest = given.levels[0], given.levels[-1]
    # Floats within a factor of two of each other subtract exactly.
    is_far_from_zero = highest - lowest <= min(abs(lowest), abs(highest))
    offset = float(lowest) if is_far_from_zero else 0.0
    bands = given.bands.copy()
    bands[:, 0] -= offset
    exponent = math.frexp(max(bands.max(), -bands.min()))[1]
    return Hamiltonian(np.ldexp(bands, -exponent, out=bands)), offset, math.ldexp(1, exponent)


def _spreads(h: Hamiltonian) -> Floats:
    squares = np.zeros(h.n)
    for d in range(1, min(h.b + 1, h.n)):
        couplings = h.bands[:-d, d] ** 2
        squares[:-d] += couplings
        squares[d:] += couplings
    return np.sqrt(squares)
