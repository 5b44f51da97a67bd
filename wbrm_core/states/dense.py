"""Consecutive eigenstates, and the plain way to find them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from ..arrays import Floats, Numbers, squared_moduli
from ..errors import InputError
from ..matrices.hamiltonian import Hamiltonian

MAX_DENSE_ROWS = 8_000  # about 2 GB
MAX_GRADED_ROWS = 2_000  # QR iteration is ten times slower
MAX_VECTOR_ELEMENTS = 250_000_000  # 2 GB


@dataclass(frozen=True, eq=False)
class States:
    """States `first`, `first` + 1, … counted from 0 in energy order.

    `vectors[α, k]` is the component C on row `rows[k]`. It is negligible on all other rows.
    """

    first: int
    energies: Floats
    rows: range
    vectors: Numbers

    def __len__(self) -> int:
        return len(self.energies)

    @cached_property
    def weights(self) -> Floats:
        """|C|²."""
        return squared_moduli(self.vectors)

    @property
    def loc_lengths(self) -> Floats:
        """The participation ratio 1/Σ|C|⁴ of each state (Eq. 50)."""
        return 1 / np.einsum("ak,ak->a", self.weights, self.weights)

    def on_all_rows(self, n: int) -> Numbers:
        check_size(len(self), n)
        return np.pad(self.vectors, ((0, 0), (self.rows.start, n - self.rows.stop)))

    def select(self, first: int, stop: int, step: int = 1) -> "States":
        """Those of the states in `range(first, stop, step)` that are here."""
        first = max(first, self.first + (first - self.first) % step)
        part = slice(first - self.first, max(stop, first) - self.first, step)
        if range(len(self))[part] == range(len(self)):
            return self
        return States(first, self.energies[part], self.rows, self.vectors[part])


def no_states(first: int = 0) -> States:
    return States(first, np.empty(0), range(0), np.empty((0, 0)))


def check_size(states: int, rows: int) -> None:
    if states * rows > MAX_VECTOR_ELEMENTS:
        raise InputError(
            f"{states:,} states of {rows:,} components are over the memory limit of "
            f"{MAX_VECTOR_ELEMENTS:,} numbers. Ask for fewer states at a time."
        )


def join(parts: Sequence[States]) -> States:
    """Consecutive groups of states as one."""
    filled = [part for part in parts if len(part)]
    if len(filled) <= 1:
        return (filled or parts)[0]
    rows = range(min(p.rows.start for p in filled), max(p.rows.stop for p in filled))
    energies = np.concatenate([part.energies for part in filled])
    check_size(len(energies), len(rows))
    vectors = np.zeros((len(energies), len(rows)), filled[0].vectors.dtype)
    for part in filled:
        top, left = part.first - filled[0].first, part.rows.start - rows.start
        vectors[top : top + len(part), left : left + len(part.rows)] = part.vectors
    return States(filled[0].first, energies, rows, vectors)


def dense_states(h: Hamiltonian, rows: range) -> States:
    """All states of the block of H on `rows`. Those far from its cut ends are states of H."""
    if len(rows) > MAX_DENSE_ROWS:
        raise InputError(
            f"These states need a dense solver on {len(rows):,} rows, and the limit is "
            f"{MAX_DENSE_ROWS:,}. Use a smaller matrix, or split it by its symmetries."
        )
    block = h.block(rows.start, rows.stop)
    if is_graded(h, rows):
        # QR iteration from the largest rows down keeps the small eigenvalues' own digits.
        order = np.argsort(-h.row_sizes[rows], kind="stable")
        energies, vectors = linalg.eigh(block[np.ix_(order, order)], driver="ev")
        vectors = vectors[order.argsort()]
    else:
        energies, vectors = linalg.eigh(block, driver="evd", overwrite_a=True, check_finite=False)
    return States(rows.start, energies, rows, np.ascontiguousarray(vectors.T))


def is_graded(h: Hamiltonian, rows: range) -> bool:
    """Whether some rows are so large that their rounding would swamp the states of others."""
    if len(rows) > MAX_GRADED_ROWS:
        return False
    sizes = h.row_sizes[rows.start : rows.stop]
    bar = sizes.max() / 1e6
    return bool(sizes.min() < bar and np.quantile(sizes[sizes > 0], 0.05) < bar)
