"""Eigenvalues without their states, and which of them are equal."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from ..arrays import Floats
from ..matrices.hamiltonian import Hamiltonian
from .dense import MAX_DENSE_ROWS, States, is_graded
from .solver import NARROW, SLICE_STATES, band_seconds, count_below, dense_seconds, states_by_index

#: A solver leaves equal eigenvalues within this share of the elements that make them.
EQUAL = 1e-12
#: Where eigenvalues come with their states, so many are solved for at a time.
STATES_AT_ONCE = 260


def rounding_of(h: Hamiltonian, states: States) -> Floats:
    """How far each energy may lie from one that it equals, by the rows where its state lies."""
    sizes = h.row_sizes[states.rows.start : states.rows.stop]
    if is_graded(h, states.rows):
        by_solver = EQUAL * (states.weights @ sizes)
    else:  # a state lies near the level of its own rank, but the largest row rounds it too
        own = h.row_sizes[states.first : states.first + len(states)]
        by_solver = EQUAL * np.maximum(own, sizes.max() / 100)
    return by_solver + h.rounding_at(states.energies)


def is_new_energy(ascending: Floats, rounding: Floats) -> NDArray[np.bool_]:
    """False for each eigenvalue that equals the one before it."""
    return np.diff(ascending, prepend=-np.inf) > rounding


def whole_seconds(n: int, b: int) -> float:
    """A rough time for all eigenvalues by LAPACK."""
    return min(_dense_seconds(n), _banded_seconds(n, b))


def _dense_seconds(n: int) -> float:
    return dense_seconds(n) / 2 if n <= MAX_DENSE_ROWS else math.inf


def _banded_seconds(n: int, b: int) -> float:
    return n**2 * (2e-8 + 1e-9 * b)


@dataclass(frozen=True, eq=False)
class Eigenvalues:
    """Those of `h`, by the quickest way to about `wanted` of them."""

    h: Hamiltonian
    wanted: int

    @cached_property
    def _all(self) -> Floats | None:
        """None where it is quicker, or safer, to solve for the wanted states alone."""
        h, middle = self.h, self.h.levels[self.h.n // 2]
        if not h.coupling_norm or is_graded(h, range(h.n)):
            return None
        rows = min(len(h.rows_near(middle, middle)) + SLICE_STATES, h.n)
        # In a narrow band, the compiled loops find a state sooner than LAPACK finds its energy.
        per_state = band_seconds(h.b, rows) / (2 if h.b <= NARROW else 1)
        if whole_seconds(h.n, h.b) > max(self.wanted, SLICE_STATES) * per_state:
            return None
        if _banded_seconds(h.n, h.b) < _dense_seconds(h.n):
            return linalg.eigvals_banded(h.bands.T, lower=True, check_finite=False)
        return np.linalg.eigvalsh(h.to_dense())

    def count_below(self, energy: float) -> int:
        if self._all is None:
            return count_below(self.h, energy)
        return int(self._all.searchsorted(energy))

    def of(self, states: range) -> tuple[Floats, Floats]:
        """The energies of these states, and how far each may lie from one that it equals."""
        h = self.h
        if self._all is not None:
            energies = self._all[states.start : states.stop]
            return energies, EQUAL / 10 * h.row_sizes.max() + h.rounding_at(energies)
        parts = (
            states_by_index(h, first, min(first + STATES_AT_ONCE, states.stop))
            for first in states[::STATES_AT_ONCE]
        )
        energies, rounding = np.hstack([(part.energies, rounding_of(h, part)) for part in parts])
        return energies, rounding
