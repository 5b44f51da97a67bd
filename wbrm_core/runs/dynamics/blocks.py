"""A realization in blocks of consecutive levels or states, for a quench and level statistics."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ...ensembles.ensemble import Ensemble, Single
from ...ensembles.model import Model
from ...errors import InputError
from ...matrices.hamiltonian import Hamiltonian
from ...matrices.reach import random_reach
from ...observables.observable import SolvedStates
from ...observables.spacings import NEIGHBOURS
from ...states.dense import MAX_DENSE_ROWS, States
from ...states.eigenvalues import EQUAL, Eigenvalues, is_new_energy
from ...states.solver import SLICE_STATES, band_seconds, dense_seconds, states_by_index
from ..costs import MAX_WORKER_BYTES
from ..plan import Block, Plan, Schedule

#: The states that a level's quench leaves out hold less than this share of it.
LEFT_OUT = 1e-10
#: No more of a level than this is lost to the rounding of its states.
BY_ROUNDING = 1e-5
#: The bins of an ensemble that has no formulas are the median of those of so many matrices.
EXAMPLES = 5


@dataclass(frozen=True)
class _OneOf(Block):
    """Number `place`, from 0, of `count` equal blocks."""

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


@dataclass(frozen=True)
class StateBlock(_OneOf):
    """The energies of some of the states, and of `margin` more on each side."""

    margin: int = NEIGHBOURS + 1

    def solve(self, h: Hamiltonian, levels: range, plan: Plan) -> SolvedStates:
        eigenvalues = Eigenvalues(h, len(self.of(levels)) + 2 * self.margin)
        if not (own := self.of(_averaged_states(eigenvalues, plan))):
            return SolvedStates(h)
        states = range(max(own.start - self.margin, 0), min(own.stop + self.margin, h.n))
        energies, rounding = eigenvalues.of(states)
        distinct = np.flatnonzero(is_new_energy(energies, rounding))
        chosen = range(*(distinct + states.start).searchsorted([own.start, own.stop]))
        repeated = len(own) - len(chosen)
        return SolvedStates(
            h, eigenvalues=energies[distinct], chosen_places=chosen, repeated=repeated
        )


@dataclass(frozen=True)
class WholeMatrix(Block):
    """The matrix itself, for a quench that needs no state."""

    def solve(self, h: Hamiltonian, levels: range, plan: Plan) -> SolvedStates:
        return SolvedStates(h, offset=plan.units.offset)


def states_on(h: Hamiltonian, levels: range) -> States:
    """The states near these levels, and further ones for as long as those add any weight."""
    near = h.rows_near(h.levels[levels[0]], h.levels[levels[-1]], LEFT_OUT / 100)
    first, stop = near.start, near.stop
    while True:
        rows = min(h.n, 2 * (stop - first))
        _check_memory(h.n, 8 * (1 + h.is_complex) * (stop - first) * rows)
        states = states_by_index(h, first, stop)
        offset = states.rows.start
        weights = states.weights[:, max(levels.start - offset, 0) : levels.stop - offset]
        missing = np.max(1 - weights.sum(axis=0)) if weights.shape[1] == len(levels) else 1.0
        # At high energies, rounding alone leaves more than LEFT_OUT missing. The outermost states
        # then show that no more is to come.
        lowest = weights[: h.b].sum() if first > 0 else 0.0
        highest = weights[::-1][: h.b].sum() if stop < h.n else 0.0
        allowed = LEFT_OUT if lowest + highest > LEFT_OUT else BY_ROUNDING
        if len(states) == h.n or missing < allowed:
            return states
        first, stop = max(2 * first - levels.start - 1, 0), min(2 * stop - levels.stop + 1, h.n)


def _averaged_states(eigenvalues: Eigenvalues, plan: Plan) -> range:
    if isinstance(plan.averaged, range):
        return plan.averaged
    h = eigenvalues.h
    size = float(h.row_sizes.max()) or 1.0
    ends = ((np.array(plan.averaged) - plan.units.offset) / plan.units.unit).clip(
        -2 * size, 2 * size
    )
    # The slack takes in a state at either end, and all that are equal to it.
    nearby = h.row_sizes.take(h.levels.searchsorted(ends), mode="clip")
    slack = EQUAL * (10 * np.maximum(nearby, np.abs(ends)) + size / 1000) + h.rounding_at(ends)
    start = eigenvalues.count_below(ends[0] - slack[0]) if plan.share[0] is None else 0
    stop = eigenvalues.count_below(ends[1] + slack[1]) if plan.share[1] is None else h.n
    return range(start, stop)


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
    block: Callable[[int, int], Block],
    matrix: MatrixSize,
    total: int,
    size: int,
    cost: Callable[[int], tuple[float, float]],
) -> Schedule:
    """`total` levels or states in blocks of about `size`, or in one if that is far quicker.

    `cost` gives the seconds for a block of some size, and how many numbers it holds at once.
    """
    factor, options = 1 + matrix.is_complex, []
    for count in 1, max(1, round(total / size)):
        seconds, numbers = cost(math.ceil(total / count))
        options.append((factor**1.5 * count * seconds, 8 * factor * numbers, count))
    _check_memory(matrix.n, min(size for _, size, _ in options))
    fitting = (option for option in options if option[1] <= MAX_WORKER_BYTES)
    seconds, _, count = min(fitting, key=lambda option: option[0] * (1.3 if option[2] == 1 else 1))
    middle_first = sorted(range(count), key=lambda place: abs(place - count // 2))
    return Schedule(tuple(block(place, count) for place in middle_first), seconds)


def _check_memory(n: int, needed_bytes: float) -> None:
    if needed_bytes > MAX_WORKER_BYTES:
        raise InputError(
            f"At N = {n:,} these states need about {needed_bytes / 1e9:.1f} GB, over the limit of "
            f"{MAX_WORKER_BYTES / 1e9:.0f} GB. Use a smaller matrix or a weaker coupling."
        )


def examples(ensemble: Ensemble, seed: int) -> Iterator[Hamiltonian]:
    """The first few realizations, however many the run has, so that it can be refined."""
    count = 1 if isinstance(ensemble, Single) else EXAMPLES
    return (ensemble.sample(seed, index) for index in range(count))
