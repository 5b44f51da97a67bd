"""The two ways to hold a sorted Hermitian matrix. Each can give the other's form."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Floats, Numbers
from ..errors import InputError

MAX_BAND_ELEMENTS = 50_000_000  # N(b + 1): 400 MB if real


def read_only(array: Numbers) -> Numbers:
    array = array if array.base is None else array.copy()
    array.setflags(write=False)
    return array.view()  # unlike the array itself, its view cannot be made writable again


def _frozen(matrix: sparse.csr_array) -> sparse.csr_array:
    matrix.sum_duplicates()  # or SciPy would try to, later
    for name in "data", "indices", "indptr":
        setattr(matrix, name, read_only(getattr(matrix, name)))
    return matrix


@dataclass(frozen=True, eq=False)
class Banded:
    """`bands[i, d]` is H[i, i + d], with zeros past the matrix's edge."""

    bands: Numbers

    def __post_init__(self) -> None:
        object.__setattr__(self, "bands", read_only(self.bands))

    def __reduce__(self) -> tuple[type, tuple[Numbers]]:
        return Banded, (self.bands,)  # so a copy is read-only too

    @property
    def b(self) -> int:
        return self.bands.shape[1] - 1

    @property
    def elements(self) -> Numbers:
        """Every coupling is among these."""
        return self.bands[:, 1:]

    @cached_property
    def levels(self) -> Floats:
        return read_only(self.bands[:, 0].real.copy())

    @cached_property
    def coupling(self) -> sparse.csr_array:
        n = len(self.bands)
        lower = sparse.dia_array((self.elements.T, -np.arange(1, self.b + 1)), (n, n)).tocsr()
        return _frozen(sparse.csr_array(lower.conj() + lower.T))

    def block(self, start: int, stop: int) -> Numbers:
        size = stop - start
        dense = np.zeros((size, size), self.bands.dtype)
        for d in range(min(self.b + 1, size)):
            rows = np.arange(size - d)
            dense[rows + d, rows] = self.bands[start : stop - d, d].conj()
            dense[rows, rows + d] = self.bands[start : stop - d, d]
        return dense

    def coupling_sums(self, power: int) -> Floats:
        sizes = np.abs(self.elements) ** power
        sums = sizes.sum(axis=1)
        for d in range(1, min(self.bands.shape)):
            sums[d:] += sizes[:-d, d - 1]
        return sums

    def replaced(self, levels: Floats, factor: float) -> "Banded":
        """With these levels, and the coupling multiplied by `factor`."""
        return Banded(np.column_stack([levels, factor * self.elements]))


@dataclass(frozen=True, eq=False)
class Sparse:
    """For a band that is mostly empty, as a many-body matrix's is. `coupling` is all of λV."""

    levels: Floats
    coupling: sparse.csr_array
    b: int

    def __post_init__(self) -> None:
        vars(self).update(levels=read_only(self.levels), coupling=_frozen(self.coupling))

    def __reduce__(self) -> tuple[type, tuple[Floats, sparse.csr_array, int]]:
        return Sparse, (self.levels, self.coupling, self.b)

    @property
    def elements(self) -> Numbers:
        return self.coupling.data

    @cached_property
    def bands(self) -> Numbers:
        check_band_fits(len(self.levels), self.b)
        upper = sparse.triu(self.coupling, format="coo")
        bands = np.zeros((len(self.levels), self.b + 1), upper.dtype)
        bands[:, 0], bands[upper.row, upper.col - upper.row] = self.levels, upper.data
        return read_only(bands)

    def block(self, start: int, stop: int) -> Numbers:
        dense = self.coupling[start:stop, start:stop].toarray()
        np.fill_diagonal(dense, self.levels[start:stop])
        return dense

    def coupling_sums(self, power: int) -> Floats:
        return (abs(self.coupling) ** power).sum(axis=1)

    def replaced(self, levels: Floats, factor: float) -> "Sparse":
        return Sparse(levels, factor * self.coupling, self.b)


def check_band_fits(n: int, b: int) -> None:
    """Eigenstates and exact NPT regions work on the band."""
    if n * (b + 1) > MAX_BAND_ELEMENTS:
        raise InputError(
            f"Sorted by its diagonal, the matrix has N = {n:,} and b = {b:,}. Eigenstates and "
            f"exact NPT regions have a limit of {MAX_BAND_ELEMENTS:,} band elements, N(b + 1). Use "
            "wbrm estimate, which needs neither, or cut the basis."
        )
