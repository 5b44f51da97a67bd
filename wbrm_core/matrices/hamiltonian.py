"""A Hermitian band matrix H = H₀ + λV, with H₀ its diagonal in ascending order."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ..arrays import Floats, Ints, Numbers
from .reach import NEGLIGIBLE, Reach
from .sorting import to_sorted_bands


@dataclass(frozen=True, eq=False, init=False)
class Hamiltonian:
    """A checked, read-only matrix H = H₀ + λV (Eq. 1), in the basis sorted by its diagonal.

    H₀ is the diagonal, and λV is the rest.

    Parameters
    ----------
    matrix : array_like or sparse array
        Real symmetric or complex Hermitian, in any order of its basis. It is copied.

    Attributes
    ----------
    n, b : int
        The size, and the band width in the sorted basis.
    levels : ndarray
        The unperturbed energies, ascending. Level p is ``levels[p - 1]``.
    order : ndarray or None
        The row of `matrix`, from 0, that each level came from. None for a sample of a `Model`.
    bands : ndarray
        ``bands[i, d]`` is H[i, i + d], with zeros past the matrix's edge. Complex only if H is.

    Examples
    --------
    >>> h = wbrm.Hamiltonian([[3, 1, 0], [1, 1, 0], [0, 0, 2]])
    >>> h, h.levels, h.order
    (Hamiltonian(n=3, b=2), array([1., 2., 3.]), array([1, 2, 0]))
    """

    bands: Numbers
    order: Ints | None
    reach: Reach

    def __init__(self, matrix: Any) -> None:
        known = matrix if isinstance(matrix, Hamiltonian) else from_bands(*to_sorted_bands(matrix))
        vars(self).update(vars(known))

    @classmethod
    def from_matrix(cls, matrix: Any) -> "Hamiltonian":
        """The same as ``Hamiltonian(matrix)``."""
        return matrix if isinstance(matrix, Hamiltonian) else cls(matrix)

    def __reduce__(self) -> tuple[Any, ...]:
        return from_bands, (self.bands, self.order, self.reach)  # so a copy is read-only too

    def __repr__(self) -> str:
        return f"Hamiltonian(n={self.n}, b={self.b})"

    @property
    def n(self) -> int:
        return self.bands.shape[0]

    @property
    def b(self) -> int:
        return self.bands.shape[1] - 1

    @property
    def is_complex(self) -> bool:
        return self.bands.dtype.kind == "c"

    @cached_property
    def levels(self) -> Floats:
        return _read_only(self.bands[:, 0].real.copy())

    @cached_property
    def level_numbers(self) -> Floats:
        """1…N, but equal levels share their mean number."""
        stops = np.r_[np.flatnonzero(np.diff(self.levels)) + 1, self.n]
        counts = np.diff(stops, prepend=0)
        return _read_only(np.repeat(stops - (counts - 1) / 2, counts))

    def to_dense(self) -> Numbers:
        """H as a new NumPy array, in the sorted basis."""
        return self.block(0, self.n)

    def to_sparse(self) -> sparse.csr_array:
        """H as a new SciPy sparse array, in the sorted basis."""
        offsets = range(1 - min(self.b + 1, self.n), min(self.b + 1, self.n))
        diagonals = [self.bands[: self.n - abs(d), abs(d)] for d in offsets]
        diagonals = [x.conj() if d < 0 else x for d, x in zip(offsets, diagonals, strict=True)]
        return sparse.diags_array(diagonals, offsets=list(offsets), format="csr")

    def block(self, start: int, stop: int) -> Numbers:
        """The dense array H[start:stop, start:stop]."""
        size = stop - start
        dense = np.zeros((size, size), self.bands.dtype)
        for d in range(min(self.b + 1, size)):
            rows = np.arange(size - d)
            dense[rows + d, rows] = self.bands[start : stop - d, d].conj()
            dense[rows, rows + d] = self.bands[start : stop - d, d]
        return dense

    @cached_property
    def coupling_norm(self) -> float:
        """Gershgorin's upper bound on ‖λV‖: the largest sum of magnitudes in a row."""
        return float(self._coupling_sums(power=1).max())

    @cached_property
    def row_sizes(self) -> Floats:
        """The sum of magnitudes in each row of H."""
        return _read_only(np.abs(self.levels) + self._coupling_sums(power=1))

    @cached_property
    def spreads(self) -> Floats:
        """For each level k, √Σⱼ|λVₖⱼ|²: the exact root-mean-square width of its LDOS."""
        return _read_only(np.sqrt(self._coupling_sums(power=2)))

    def _coupling_sums(self, power: int) -> Floats:
        sizes = np.abs(self.bands[:, 1:]) ** power
        sums = sizes.sum(axis=1)
        for d in range(1, min(self.b + 1, self.n)):
            sums[d:] += sizes[:-d, d - 1]
        return sums

    def rows_near(
        self, low: float, high: float, weight: float = NEGLIGIBLE, radius: float = 1.0
    ) -> range:
        """The rows outside which states with energies from `low` to `high` fall below `weight`.

        An eigenvector of U with |eigenvalue| ≥ `radius` decays like a state of H₀ + λV/radius.
        """
        start, stop = self.reach.rows(self, low, high, weight, radius)
        # One more level on each side, so that the nearest ones are always in.
        return range(max(start - 1, 0), min(stop + 1, self.n))


def from_bands(bands: Numbers, order: Ints | None = None, reach: Reach = Reach()) -> Hamiltonian:  # noqa: B008
    """Take over band storage that is known to be sorted, finite and zero past the edge.

    It is float64, or complex128 with a real first column.
    """
    h = object.__new__(Hamiltonian)
    order = None if order is None else _read_only(order)
    vars(h).update(bands=_read_only(bands), order=order, reach=reach)
    return h


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    array = array if array.base is None else array.copy()
    array.setflags(write=False)
    return array.view()  # unlike the array itself, its view cannot be made writable again


def submatrix(h: Hamiltonian, rows: range) -> Hamiltonian:
    bands = h.bands[rows.start : rows.stop].copy()
    for d in range(1, h.b + 1):
        bands[-d:, d] = 0
    return from_bands(bands)


def with_coupling_scaled(h: Hamiltonian, factor: float) -> Hamiltonian:
    return from_bands(np.column_stack([h.levels, factor * h.bands[:, 1:]]), h.order)


def mirrored(bands: Numbers) -> Numbers:
    """The bands of the matrix read from its last row to its first."""
    reverse = np.zeros_like(bands)
    for d in range(min(bands.shape)):
        reverse[: len(bands) - d, d] = bands[: len(bands) - d, d][::-1].conj()
    return reverse


@dataclass(frozen=True)
class Units:
    """A zero and a unit of energy in which the solvers lose no digits. Neither rounds."""

    offset: float = 0.0
    unit: float = 1.0

    @classmethod
    def of(cls, h: Hamiltonian) -> "Units":
        lowest, highest = h.levels[0], h.levels[-1]
        # Floats within a factor of two of each other subtract exactly.
        is_far_from_zero = highest - lowest <= min(abs(lowest), abs(highest))
        offset = float(lowest) if is_far_from_zero else 0.0
        bands = cls(offset).applied(h).bands.view(float)
        exponent = math.frexp(max(bands.max(), -bands.min()))[1]
        return cls(offset, math.ldexp(1, exponent) if abs(exponent) > 30 else 1.0)

    def applied(self, h: Hamiltonian) -> Hamiltonian:
        """(H − offset)/unit."""
        if self == Units():
            return h
        bands = h.bands.copy()
        bands[:, 0] -= self.offset
        return from_bands(np.divide(bands, self.unit, out=bands), h.order)

    def restored(self, energies: Floats) -> Floats:
        """Energies of `applied(h)` as those of h."""
        return self.offset + self.unit * energies
