"""N_p alone, from a few states of a matrix that is just large enough."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arrays import Floats
from ..ensembles.model import Model, edge_margin, most_levels, shell_radius
from ..ensembles.variant import PAPER, Variant
from ..errors import InputError
from ..matrices.hamiltonian import Hamiltonian
from ..npt.region import npt_regions
from ..results.values import Record
from ..runs.costs import region_seconds, state_seconds
from ..runs.sample_sizes import sweep_regions, typical_width
from ..states.solver import states_by_index

#: From this shell radius on, N_p is taken at evenly spaced energies in place of eigenvalues. They
#: differ only for a state that sits outside the window, which shifts ⟨N_p⟩ by under 0.2%.
ANY_ENERGY_RADIUS = 250.0
#: A slice holds states beside the wanted ones, and costs as much as this many with none.
SPARE_STATES = 20


@dataclass(frozen=True)
class Point(Record):
    """⟨N_p⟩ at one coupling of a sweep.

    Attributes
    ----------
    lam, n, realizations
        λ, the size of the matrices at this point, and how many there were.
    np_mean, np_err : float
        ⟨N_p⟩ and its standard error.

    Examples
    --------
    >>> wbrm.sweep(b=1, lams=[0.01], realizations=2).points
    (Point(lam=0.01, n=84, np_mean=1.0, np_err=0.0, realizations=2),)
    """

    kind = "sweep"
    facts = ("lam", "n", "realizations")

    lam: float
    n: int
    np_mean: float
    np_err: float
    realizations: int


@dataclass(frozen=True)
class Sampling:
    """The matrix for one point of a sweep, and which of its states to look at. Files record it."""

    model: Model
    states: range
    exact_energies: bool

    @property
    def seconds(self) -> float:
        b, lam, n, count = self.model.b, self.model.lam, self.model.n, len(self.states)
        solved = self.states[-1] - self.states[0] + SPARE_STATES
        solving = self.exact_energies * solved * state_seconds(b, lam, n)
        searching = count * region_seconds(b, lam, n, self.model.variant)
        return 3e-4 + 1e-8 * n * (b + 1) + searching + solving

    def energies(self, h: Hamiltonian) -> Floats:
        if not self.exact_energies:
            return (h.levels[np.array(self.states) - 1] + h.levels[self.states]) / 2
        return states_by_index(h, self.states[0], self.states[-1] + 1).energies[:: self.states.step]


@lru_cache(maxsize=1024)
def sampling(b: int, lam: float, variant: Variant = PAPER) -> Sampling:
    # A single large element pushes an edge of the window out to about λ√(2 ln λb).
    outlier = lam * (math.sqrt(2 * math.log(1 + lam * b)) + 2)
    margin = max(edge_margin(b, lam, variant), math.ceil(most_levels(outlier, variant)))
    # With gaps in the band, some states stay on their own level at any λ.
    exact = shell_radius(b, lam, variant) < ANY_ENERGY_RADIUS or variant.fill < 1
    # Windows change over about their own width, so closer states would add little.
    span = 48 if exact else round(typical_width(b, lam))
    count = max(1, min(span if exact else 16, sweep_regions(b, lam, 2 * margin, variant)))
    step = span // count
    try:
        model = Model(b, lam, 2 * margin + span, **variant.changes)
    except InputError as error:
        raise InputError(f"λ = {lam:g} at b = {b} needs too large a matrix: {error}") from None
    return Sampling(model, range(margin, margin + count * step, step), exact)


def mean_widths(how: Sampling, seed: int, indices: range) -> tuple[Sampling, Floats]:
    """The point, and the mean N_p of each realization."""
    samples = (how.model.sample(seed, index) for index in indices)
    return how, np.array([np.diff(npt_regions(h, how.energies(h))).mean() for h in samples])
