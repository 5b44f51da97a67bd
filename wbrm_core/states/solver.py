"""Eigenstates by energy or by index, at a cost per state that does not grow with N.

The spectrum is cut into slices of a few dozen states. Each is solved on the rows near it. The
number of states below a cut depends on that cut alone, so neighbouring slices always agree on
which of them owns a state.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..backends import backend
from ..backends.interface import Support
from ..matrices.hamiltonian import Hamiltonian
from ..matrices.reach import NEGLIGIBLE
from ..matrices.rounding import Rounding
from .dense import States, check_size, dense_states, is_graded, join, no_states

#: Up to this b a state is so cheap that a slice's own costs count, and it holds twice as many.
NARROW = 12
SLICE_STATES = 60
#: Where to cut an interval. Irrational, so as to miss the exact energies of tidy matrices.
OFF_CENTRE = math.sqrt(0.26)
#: Rows with less weight move an energy so little that a first search can leave them out.
INNER_WEIGHT = 1e-5
ROUNDING = 16 * float(np.finfo(float).eps)


@dataclass(frozen=True)
class _Cut:
    energy: float
    below: int


def count_below(h: Hamiltonian, energy: float) -> int:
    """How many eigenvalues lie below `energy`."""
    if math.isinf(energy):
        return 0 if energy < 0 else h.n
    rows = h.rows_near(energy, energy)
    bands = h.bands[rows.start : rows.stop]
    return rows.start + backend().count_below(bands, float(energy))


def slice_states(b: int) -> int:
    return 2 * SLICE_STATES if b <= NARROW else SLICE_STATES


def dense_seconds(n: int) -> float:
    """A rough time for all states of a dense matrix."""
    return 1e-10 * n**3 + 5e-8 * n**2


def band_seconds(b: int, rows: int) -> float:
    """A rough time for one state that extends over `rows`."""
    if b <= NARROW:
        return 6e-6 + rows * (2e-8 + 5e-10 * b**2)
    return 3e-5 + rows * (4e-8 + 8e-10 * b + 4e-12 * b**2)


def prefers_dense(h: Hamiltonian, count: int) -> bool:
    """Whether diagonalizing all of H is the faster, or the safer, way to `count` of its states."""
    if is_graded(h, range(h.n)):
        return True
    middle = h.levels[h.n // 2]
    rows = len(h.rows_near(middle, middle)) + SLICE_STATES
    return dense_seconds(h.n) < max(count, SLICE_STATES) * band_seconds(h.b, min(rows, h.n))


def energy_slices(
    h: Hamiltonian, low: float = -math.inf, high: float = math.inf
) -> list[tuple[float, float]]:
    """Energy intervals that cover `low` to `high`, each a short task for `states_between`."""
    if prefers_dense(h, h.n):
        return [(low, high)]
    inner = [end.energy for _, end in _slices(h, _cut(h, low), _cut(h, high))][:-1]
    return list(pairwise([low, *inner, high]))


def states_between(h: Hamiltonian, low: float, high: float) -> States:
    """The states with `low` ≤ E < `high`."""
    return join(list(states_in_slices(h, (low, high))))


def states_in_slices(h: Hamiltonian, cuts: Iterable[float]) -> Iterator[States]:
    """The states between each of the ascending energies `cuts` and the next."""
    cuts = tuple(cuts)
    if cuts == (-math.inf, math.inf) and h.coupling_norm:
        yield states_by_index(h)
        return
    for bottom, top in pairwise(_cut(h, energy) for energy in cuts):
        # Uncoupled, any number of levels may be equal, and their vectors would fill the memory.
        step = h.n if h.coupling_norm else SLICE_STATES
        for first in range(bottom.below, top.below, step) or [bottom.below]:
            yield _solve(h, bottom, top, first, min(first + step, top.below))


def states_by_index(h: Hamiltonian, first: int = 0, stop: int | None = None) -> States:
    """The states `first` to `stop` − 1, counted from 0 in energy order."""
    stop = h.n if stop is None else min(stop, h.n)
    if stop <= first:
        return no_states(first)
    if h.coupling_norm and prefers_dense(h, stop - first):  # which needs no cut, and so no band
        return _dense_part(h, first, stop)
    return _solve(h, _cut_beside(h, first, -1), _cut_beside(h, stop - 1, 1), first, stop)


def _cut_beside(h: Hamiltonian, state: int, side: int) -> _Cut:
    """A cut not far below (side −1) or above (side 1) the state, found by doubling the distance."""
    spacing = (h.levels[-1] - h.levels[0]) / h.n
    distance = 5 * OFF_CENTRE * max(spacing, _spread(h) / h.n)
    if state in (0, h.n - 1):  # these lie about one shell radius beyond their levels
        distance = max(distance, OFF_CENTRE * _spread(h) / math.sqrt(h.b + 1))
    while distance < _spread(h):  # by Weyl's inequality, λV moves no eigenvalue further
        cut = _cut(h, h.levels[state] + side * distance)
        if (cut.below > state) == (side > 0):
            return cut
        distance *= 2
    return _cut(h, h.levels[state] + side * _spread(h))


def _spread(h: Hamiltonian) -> float:
    size = max(abs(h.levels[0]), abs(h.levels[-1]))
    return (1 + OFF_CENTRE / 10) * h.coupling_norm + 1e-9 * size or 1.0


def _cut(h: Hamiltonian, energy: float) -> _Cut:
    if math.isinf(energy):  # a cut close to the last state, as iterations are slow from afar
        return _cut_beside(h, 0, -1) if energy < 0 else _cut_beside(h, h.n - 1, 1)
    return _Cut(float(energy), count_below(h, energy))


def _solve(h: Hamiltonian, bottom: _Cut, top: _Cut, first: int, stop: int) -> States:
    if stop <= first:
        return no_states(first)
    if h.coupling_norm == 0:
        check_size(stop - first, stop - first)
        return States(first, h.levels[first:stop], range(first, stop), np.eye(stop - first))
    if prefers_dense(h, stop - first):
        return _dense_part(h, first, stop)
    states = join([_solve_slice(h, *ends) for ends in _slices(h, bottom, top, first, stop)])
    return _snapped_to_levels(h, states.select(first, stop))


def _dense_part(h: Hamiltonian, first: int, stop: int) -> States:
    return _snapped_to_levels(h, dense_states(h, range(h.n)).select(first, stop))


def _slices(
    h: Hamiltonian, bottom: _Cut, top: _Cut, first: int = 0, stop: float = math.inf
) -> Iterator[tuple[_Cut, _Cut]]:
    """Halve the interval until each part that holds any of the wanted states is small."""
    count, width = top.below - bottom.below, top.energy - bottom.energy
    if count <= 0 or top.below <= first or bottom.below >= stop:
        return
    if count <= 1.25 * slice_states(h.b) or width < 1e-9 * max(abs(top.energy), _spread(h)):
        yield bottom, top
        return
    middle = _cut(h, bottom.energy + OFF_CENTRE * width)
    yield from _slices(h, bottom, middle, first, stop)
    yield from _slices(h, middle, top, first, stop)


def _solve_slice(h: Hamiltonian, bottom: _Cut, top: _Cut) -> States:
    low, high, count = bottom.energy, top.energy, top.below - bottom.below
    rows = h.rows_near(low, high)
    bands, below = h.bands[rows.start : rows.stop], bottom.below - rows.start
    most = h.rows_near(low, high, INNER_WEIGHT)
    inner = slice(most.start - rows.start, most.stop - rows.start)
    distances = (h.reach.distance(h.b, weight) for weight in (INNER_WEIGHT, NEGLIGIBLE))
    support = Support(inner, *distances)
    if pairs := backend().states_between(bands, low, high, below, count, support):
        return States(bottom.below, pairs[0], rows, pairs[1])
    return dense_states(h, rows).select(bottom.below, top.below)


def _snapped_to_levels(h: Hamiltonian, states: States) -> States:
    """Set an energy that only rounding tells from a level equal to that level.

    A window depends on which side of a level E lies, and noise must not decide that.
    """
    levels, energies = h.levels, states.energies.copy()
    bound = 4 * ROUNDING * (max(abs(levels[0]), abs(levels[-1])) + h.coupling_norm)
    if is_coarse := h.origin.rounding != Rounding():
        bound += h.rounding_at(energies)
    are_close = levels.searchsorted(energies - bound) < levels.searchsorted(
        energies + bound, "right"
    )
    if not len(close := are_close.nonzero()[0]):
        return states
    place = levels.searchsorted(energies)
    below, above = levels.take(place - 1, mode="clip"), levels.take(place, mode="clip")
    nearest = np.where(energies - below < above - energies, below, above)
    # That bound is for the whole matrix. The Rayleigh quotient rounds by the state's own elements.
    rows = slice(states.rows.start, states.rows.stop)
    block, vectors = h.to_sparse()[rows, rows], states.vectors[close].T
    refined = np.einsum("ka,ka->a", vectors.conj(), block @ vectors).real
    noise = ROUNDING * (abs(block) @ np.abs(vectors)).sum(axis=0)
    if is_coarse:  # the rounding of a level moves a state that lies on it just as far
        elsewhere = states.weights[close] * (levels[rows] != nearest[close, None])
        noise += h.rounding_at(refined) * elsewhere.sum(axis=1)
    energies[close] = np.where(np.abs(refined - nearest[close]) <= noise, nearest[close], refined)
    order = energies.argsort(kind="stable")
    return States(states.first, energies[order], states.rows, states.vectors[order])
