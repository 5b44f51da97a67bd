"""A realization in runs of consecutive levels or states, for a quench and for level statistics."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..cautions import Caution
from ..ensembles.ensemble import Ensemble
from ..ensembles.model import Model
from ..errors import InputError
from ..matrices.hamiltonian import Hamiltonian, Units
from ..matrices.reach import random_reach
from ..observables.observable import SolvedStates
from ..observables.spacings import NEIGHBOURS
from ..states.dense import MAX_DENSE_ROWS, States
from ..states.solver import SLICE_STATES, band_seconds, count_below, dense_seconds, states_by_index
from .costs import MAX_WORKER_BYTES
from .plan import Plan
from .schedule import Block, Schedule

#: The states that a level's quench leaves out hold less than this share of it.
LEFT_OUT = 1e-10


@dataclass(frozen=True)
class _OneOf(Block):
    """Number `place`, from 0, of `count` equal shares."""

    place: int
    count: int

    def of(self, whole: range) -> range:
        start, stop = (len(whole) * end // self.count for end in (self.place, self.place + 1))
        return whole[start:stop]


class LevelBlock(_OneOf):
    """Some of the levels, with all the states that have weight on them."""

    def solve(self, h: Hamiltonian, levels: range, plan: Plan) -> SolvedStates:
        own = self.of(levels)
        return SolvedStates(h, own, states_on(h, own)) if own else SolvedStates(h)


class StateBlock(_OneOf):
    """Some of the states, with enough on each side to tell their mean spacing."""

    def solve(self, h: Hamiltonian, levels: range, plan: Plan) -> SolvedStates:
        if not (own := self.of(averaged_states(h, plan))):
            return SolvedStates(h)
        margin = NEIGHBOURS + 1
        states = states_by_index(h, max(own.start - margin, 0), own.stop + margin)
        return SolvedStates(h, states=states, chosen=states.select(own.start, own.stop))


def states_on(h: Hamiltonian, levels: range) -> States:
    """The states near these levels, and further ones for as long as they are not complete."""
    near = h.rows_near(h.levels[levels[0]], h.levels[levels[-1]], LEFT_OUT / 100)
    first, stop = near.start, near.stop
    while True:
        states = states_by_index(h, first, stop)
        offset = states.rows.start
        held = states.weights[:, max(levels.start - offset, 0) : levels.stop - offset].sum(axis=0)
        if len(states) == h.n or np.count_nonzero(held > 1 - LEFT_OUT) == len(levels):
            return states
        first, stop = max(2 * first - levels.start - 1, 0), 2 * stop - levels.stop + 1


def averaged_states(h: Hamiltonian, plan: Plan) -> range:
    """`h` is in the solvers' units."""
    if isinstance(plan.averaged, range):
        return plan.averaged
    size = float(h.row_sizes.max()) or 1.0
    ends = (np.array(plan.averaged) - plan.units.offset) / plan.units.unit
    low, high = ends.clip(-2 * size, 2 * size)
    # The slack takes in a state at either end, and all that are equal to it.
    return range(count_below(h, low - 1e-11 * size), count_below(h, high + 1e-11 * size))


@dataclass(frozen=True)
class MatrixSize:
    """All that the costs need to know of an ensemble's matrices."""

    n: int
    b: int
    #: How many rows a state reaches to each side.
    reach: int
    is_complex: bool

    @classmethod
    def of(cls, source: Model | Hamiltonian) -> "MatrixSize":
        if isinstance(source, Model):
            reach = math.ceil(random_reach(source.b, source.lam, LEFT_OUT / 100))
            return cls(source.n, source.b, reach, source.symmetry == "unitary")
        probes = source.levels[np.linspace(0, source.n - 1, 9).astype(int)]
        rows = max(len(source.rows_near(energy, energy, LEFT_OUT / 100)) for energy in probes)
        return cls(source.n, source.b, rows // 2 + 1, source.is_complex)

    def rows(self, states: int) -> int:
        """On which so many consecutive states are solved for."""
        return min(self.n, states + 3 * self.reach)

    def solving_seconds(self, states: int) -> float:
        banded = states * band_seconds(self.b, self.rows(SLICE_STATES))
        dense = dense_seconds(self.n) if self.n <= MAX_DENSE_ROWS else math.inf
        return min(banded, dense)


def in_blocks(
    share: type[_OneOf],
    matrix: MatrixSize,
    total: int,
    size: int,
    cost: Callable[[int], tuple[float, float]],
) -> Schedule:
    """`total` levels or states in shares of about `size`, or in one if that is quicker.

    `cost` gives the seconds for a share of some size, and how many numbers it holds at once.
    """
    factor, options = 1 + matrix.is_complex, []
    for count in 1, max(1, round(total / size)):
        seconds, numbers = cost(math.ceil(total / count))
        options.append((factor**1.5 * count * seconds, 8 * factor * numbers, count))
    if not (fitting := [option for option in options if option[1] <= MAX_WORKER_BYTES]):
        raise InputError(
            f"At N = {matrix.n:,} these states need about {options[-1][1] / 1e9:.1f} GB, over the "
            f"limit of {MAX_WORKER_BYTES / 1e9:.0f} GB. Use a smaller matrix or a weaker coupling."
        )
    seconds, _, count = min(fitting)
    middle_first = sorted(range(count), key=lambda place: abs(place - count // 2))
    return Schedule(tuple(share(place, count) for place in middle_first), seconds)


def first_matrix(ensemble: Ensemble, seed: Any) -> tuple[Hamiltonian, Hamiltonian, Units]:
    """As it is given, and in the solvers' units."""
    given = ensemble.sample(seed, 0)
    units = Units.of(given)
    return given, units.applied(given), units


def size_warning(model: Model | None) -> list[Caution]:
    if model is None or model.has_bulk:
        return []
    return [
        Caution(
            "small_n",
            f"N = {model.n} is too small for the energy shell, so the results reflect the matrix's "
            f"size. Use N ≥ {model.needed_n}.",
        )
    ]
