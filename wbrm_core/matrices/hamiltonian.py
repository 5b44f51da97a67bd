"""A Hermitian matrix H = H₀ + λV, with H₀ its diagonal in ascending order."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, Numbers
from ..cautions import Caution
from .conversion import as_array
from .equal_levels import many_are_equal
from .origin import Origin
from .reach import NEGLIGIBLE, Reach
from .sorting import to_sorted
from .storage import MAX_BAND_ELEMENTS, Banded, Sparse, read_only

NO_ORIGIN, ANY_REACH = Origin(), Reach()
#: Eigenvalues that differ by less than this share of their size, or of their LDOS, count as equal.
DEGENERATE = 1e-12


@dataclass(frozen=True, eq=False, init=False)
class Hamiltonian:
    """A checked, read-only matrix H = H₀ + λV (Eq. 1), in the basis sorted by its diagonal.

    H₀ is the diagonal, and λV is the rest. Levels that differ only by rounding are made equal,
    and equal levels keep their order. The rounding is that of the input: numbers in single
    precision are known as such in an array of any type. A sparse matrix stays sparse.

    Parameters
    ----------
    matrix : array_like, sparse array, QuTiP Qobj or QuSpin hamiltonian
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
        For a sparse matrix it is built on first use, if N(b + 1) is at most 50,000,000.
    many_equal_levels : bool
        Whether half of the levels or more equal another. Widths in levels then mean little.
    cautions : tuple of Caution
        What was assumed in taking the matrix. Every result for it has them among its warnings.

    Examples
    --------
    >>> h = wbrm.Hamiltonian([[3, 1, 0], [1, 1, 0], [0, 0, 2]])
    >>> h, h.levels, h.order
    (Hamiltonian(n=3, b=2), array([1., 2., 3.]), array([1, 2, 0]))
    """

    storage: Banded | Sparse
    origin: Origin
    reach: Reach

    def __init__(self, matrix: Any) -> None:
        known = matrix if isinstance(matrix, Hamiltonian) else sorted_hamiltonian(matrix)
        vars(self).update(vars(known))

    @classmethod
    def from_matrix(cls, matrix: Any) -> "Hamiltonian":
        """The same as ``Hamiltonian(matrix)``."""
        return matrix if isinstance(matrix, Hamiltonian) else cls(matrix)

    def __reduce__(self) -> tuple[Any, ...]:
        return _stored, (self.storage, self.origin, self.reach)  # so a copy is read-only too

    def __repr__(self) -> str:
        return f"Hamiltonian(n={self.n}, b={self.b})"

    @cached_property
    def n(self) -> int:
        return len(self.levels)

    @property
    def b(self) -> int:
        return self.storage.b

    @property
    def order(self) -> Ints | None:
        return self.origin.order

    @property
    def cautions(self) -> tuple[Caution, ...]:
        return self.origin.cautions

    @property
    def is_complex(self) -> bool:
        return self.storage.elements.dtype.kind == "c"

    @property
    def levels(self) -> Floats:
        return self.storage.levels

    @property
    def bands(self) -> Numbers:
        return self.storage.bands

    @property
    def coupling(self) -> sparse.csr_array:
        """λV, read-only."""
        return self.storage.coupling

    @property
    def many_equal_levels(self) -> bool:
        return many_are_equal(self.levels)

    @cached_property
    def level_numbers(self) -> Floats:
        """1…N, but equal levels share their mean number."""
        stops = np.r_[np.flatnonzero(np.diff(self.levels)) + 1, self.n]
        counts = np.diff(stops, prepend=0)
        return read_only(np.repeat(stops - (counts - 1) / 2, counts))

    def to_dense(self) -> Numbers:
        """H as a new NumPy array, in the sorted basis."""
        return self.block(0, self.n)

    def to_sparse(self) -> sparse.csr_array:
        """H as a new SciPy sparse array, in the sorted basis."""
        return sparse.csr_array(self.coupling + sparse.diags_array(self.levels))

    def block(self, start: int, stop: int) -> Numbers:
        """The dense array H[start:stop, start:stop]."""
        return self.storage.block(start, stop)

    @cached_property
    def coupling_norm(self) -> float:
        """Gershgorin's upper bound on ‖λV‖: the largest sum of magnitudes in a row."""
        return float(self.storage.coupling_sums(power=1).max())

    @cached_property
    def row_sizes(self) -> Floats:
        """The sum of magnitudes in each row of H."""
        return read_only(np.abs(self.levels) + self.storage.coupling_sums(power=1))

    @cached_property
    def spreads(self) -> Floats:
        """For each level k, √Σⱼ|λVₖⱼ|²: the exact root-mean-square width of its LDOS."""
        unit = _unit_for(np.abs(self.storage.elements).max(initial=0))  # or squares may overflow
        storage = self.storage if unit == 1 else self.storage.replaced(self.levels, 1 / unit)
        return read_only(unit * np.sqrt(storage.coupling_sums(power=2)))

    def rounding_at(self, energies: Floats) -> Floats:
        """How far apart the input's rounding may have moved equal eigenvalues at these energies."""
        rounding, spreads = self.origin.rounding, self._spreads_at(energies)
        of_levels = rounding.levels * (np.abs(energies) + spreads)
        return 4 * (of_levels + rounding.couplings * spreads) + rounding.absolute

    def degenerate_within(self, energies: Floats) -> Floats:
        """The same, with the solver's rounding too."""
        sizes = np.abs(energies) + self._spreads_at(energies)
        return DEGENERATE * sizes + self.rounding_at(energies)

    def _spreads_at(self, energies: Floats) -> Floats:
        above = self.levels.searchsorted(energies)
        return self.spreads.take([above - 1, above], mode="clip").max(axis=0)

    def rows_near(
        self, low: float, high: float, weight: float = NEGLIGIBLE, radius: float = 1.0
    ) -> range:
        """The rows outside which states with energies from `low` to `high` fall below `weight`.

        An eigenvector of U with |eigenvalue| ≥ `radius` decays like a state of H₀ + λV/radius.
        """
        start, stop = self.reach.rows(self, low, high, weight, radius)
        # One more level on each side, so that the nearest ones are always in.
        return range(max(start - 1, 0), min(stop + 1, self.n))


def from_bands(bands: Numbers, reach: Reach = ANY_REACH) -> Hamiltonian:
    """Take over band storage that is known to be sorted, finite and zero past the edge.

    It is float64, or complex128 with a real first column.
    """
    return _stored(Banded(bands), NO_ORIGIN, reach)


def sorted_hamiltonian(
    matrix: Any,
    max_elements: int = MAX_BAND_ELEMENTS,
    *,
    printed: bool = False,
    known: Origin = NO_ORIGIN,
) -> Hamiltonian:
    """`Hamiltonian(matrix)`, refused if it needs more than `max_elements` numbers.

    `printed` numbers were read from text, and so are rounded at their last digit. `known` has the
    cautions, the rounding and the basis that the matrix itself cannot show.
    """
    return _stored(*to_sorted(as_array(matrix), known, printed, max_elements))


def _stored(storage: Banded | Sparse, origin: Origin, reach: Reach = ANY_REACH) -> Hamiltonian:
    h = object.__new__(Hamiltonian)
    vars(h).update(storage=storage, origin=origin, reach=reach)
    return h


def submatrix(h: Hamiltonian, rows: range) -> Hamiltonian:
    bands = h.bands[rows.start : rows.stop].copy()
    for d in range(1, h.b + 1):
        bands[-d:, d] = 0
    return from_bands(bands)


def coupling_on(h: Hamiltonian, rows: range) -> sparse.csr_array:
    """λV on these rows and columns, as a new array. A long band is not converted as a whole."""
    if isinstance(h.storage, Banded) and h.b < len(rows) < h.n:
        return submatrix(h, rows).coupling.copy()
    return h.coupling[rows.start : rows.stop, rows.start : rows.stop].copy()


def with_coupling_scaled(h: Hamiltonian, factor: float) -> Hamiltonian:
    return _stored(h.storage.replaced(h.levels, factor), h.origin)


def mirrored(bands: Numbers) -> Numbers:
    """The bands of the matrix read from its last row to its first."""
    reverse = np.zeros_like(bands)
    for d in range(min(bands.shape)):
        reverse[: len(bands) - d, d] = bands[: len(bands) - d, d][::-1].conj()
    return reverse


def _unit_for(largest: float) -> float:
    """A power of two near `largest`, or 1 if that is of an ordinary size."""
    exponent = max(math.frexp(largest)[1], -1022)  # so that 1/unit is finite
    return math.ldexp(1, exponent) if abs(exponent) > 30 else 1.0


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
        largest = max(np.abs(h.levels - offset).max(), np.abs(h.storage.elements).max(initial=0))
        return cls(offset, _unit_for(largest))

    def applied(self, h: Hamiltonian) -> Hamiltonian:
        """(H − offset)/unit."""
        if self == Units():
            return h
        levels = (h.levels - self.offset) / self.unit
        origin = replace(h.origin, rounding=h.origin.rounding.scaled(1 / self.unit, self.offset))
        return _stored(h.storage.replaced(levels, 1 / self.unit), origin)

    def restored(self, energies: Floats) -> Floats:
        """Energies of `applied(h)` as those of h."""
        return self.offset + self.unit * energies
