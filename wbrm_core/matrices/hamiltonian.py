"""A real symmetric band matrix H = H₀ + λV, with H₀ its diagonal in ascending order."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Hamiltonian:
    """Made by `Model.sample` or `Hamiltonian.from_matrix`.

    `bands[i, d]` is H[i, i + d], with zeros past the matrix's edge. Array indices count from 0,
    so level p is row p − 1.
    """

    bands: Floats
    #: The row of the user's matrix that each level came from. None if they were not sorted.
    order: Ints | None = None
    #: λ, for a sample of the model. Random signs make tails short: see `reach`.
    random_coupling: float | None = None

    @classmethod
    def from_matrix(cls, matrix: Any) -> "Hamiltonian":
        """Sort a real symmetric NumPy or SciPy sparse matrix by its diagonal, and find its band."""
        from .sorting import to_sorted_bands

        return cls(*to_sorted_bands(matrix))

    @property
    def n(self) -> int:
        return self.bands.shape[0]

    @property
    def b(self) -> int:
        return self.bands.shape[1] - 1

    @cached_property
    def levels(self) -> Floats:
        """The unperturbed energies: the diagonal of H₀."""
        return np.ascontiguousarray(self.bands[:, 0])

    @cached_property
    def coupling_norm(self) -> float:
        """Gershgorin's upper bound on ‖λV‖: the largest sum of magnitudes in a row."""
        return float(self._coupling_sums().max())

    @cached_property
    def row_sizes(self) -> Floats:
        """The sum of magnitudes in each row of H."""
        return np.abs(self.levels) + self._coupling_sums()

    def _coupling_sums(self) -> Floats:
        sizes = np.abs(self.bands[:, 1:])
        sums = sizes.sum(axis=1)
        for d in range(1, min(self.b + 1, self.n)):
            sums[d:] += sizes[:-d, d - 1]
        return sums

    def to_sparse(self) -> sparse.csr_array:
        offsets = range(1 - min(self.b + 1, self.n), min(self.b + 1, self.n))
        diagonals = [self.bands[: self.n - abs(d), abs(d)] for d in offsets]
        return sparse.diags_array(diagonals, offsets=list(offsets), format="csr")

    def to_dense(self) -> Floats:
        return self.block(0, self.n)

    def block(self, start: int, stop: int) -> Floats:
        """The dense array H[start:stop, start:stop]."""
        size = stop - start
        dense = np.zeros((size, size))
        for d in range(min(self.b + 1, size)):
            rows = np.arange(size - d)
            dense[rows, rows + d] = dense[rows + d, rows] = self.bands[start : stop - d, d]
        return dense

    def __repr__(self) -> str:
        return f"Hamiltonian(n={self.n}, b={self.b})"
