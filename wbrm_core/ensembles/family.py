"""H₀ + λV for every λ, in the eigenbasis of H₀."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from ..arrays import Floats
from ..errors import InputError, real_number
from ..matrices.hamiltonian import Hamiltonian

MAX_COUPLING = 1e6
#: An H₀ that is not diagonal is diagonalized, and V is dense in its eigenbasis.
MAX_ROTATED = 5_000
#: Eigenvalues, and elements of the rotated V, are known to this share of the largest one.
ROUNDING = 1e-12


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Family:
    """The Hamiltonians H₀ + λV (Eq. 1) for every λ, in the eigenbasis of H₀.

    A diagonal H₀ keeps its basis, and a sparse V stays sparse. Any other H₀ is diagonalized. Among
    its equal levels the basis is then the one that diagonalizes V, as in degenerate perturbation
    theory, and where V leaves a choice, the one that diagonalizes diag(√1 … √N) of your basis.

    Parameters
    ----------
    h0 : array_like or matrix
        The levels of H₀ as a vector, or H₀ as a Hermitian matrix.
    v : matrix, optional
        Hermitian, in the basis of `h0`. Without it, the one matrix is split into its diagonal and
        the rest, so that ``Family(matrix).at(1)`` is that matrix.

    Attributes
    ----------
    n : int
    notes : tuple of str
        The choices that were made for you.

    Examples
    --------
    >>> family = wbrm.Family([3, 1], [[1, 2], [2, 0]])
    >>> family.at(0.5).to_dense()
    array([[1. , 1. ],
           [1. , 3.5]])
    """

    _levels: Floats
    _v: sparse.csr_array
    notes: tuple[str, ...]

    def __init__(self, h0: Any, v: Any = None) -> None:
        if v is None:
            matrix = _in_given_basis(_as_matrix(h0))
            vars(self).update(_levels=matrix.diagonal().real, _v=_off_diagonal(matrix), notes=())
            return
        h0, v = _in_given_basis(_as_matrix(h0), "H₀: "), _in_given_basis(v, "V: ")
        if h0.shape != v.shape:
            raise InputError(
                f"H₀ has {h0.shape[0]:,} levels, but V has {v.shape[0]:,} rows. "
                "Give both in the same basis."
            )
        levels, v, notes = _rotated(h0, v) if _off_diagonal(h0).nnz else (h0.diagonal().real, v, ())
        vars(self).update(_levels=levels, _v=v, notes=notes)

    def __repr__(self) -> str:
        return f"Family(n={self.n})"

    @property
    def n(self) -> int:
        return len(self._levels)

    def at(self, lam: float) -> Hamiltonian:
        """H₀ + λV. The diagonal of λV joins the levels, as for any matrix.

        Parameters
        ----------
        lam : float
            The coupling λ. It may be negative.

        Returns
        -------
        Hamiltonian
        """
        lam = real_number("λ (lam)", lam, -MAX_COUPLING, MAX_COUPLING)
        return Hamiltonian(sparse.diags_array(self._levels) + lam * self._v)


def from_triangle(levels: Floats, rows: Any, columns: Any, elements: Any) -> Family:
    """From our own formulas, unchecked. Each pair of levels is listed once, and V is real."""
    places = np.r_[rows, columns], np.r_[columns, rows]
    v = sparse.csr_array((np.r_[elements, elements], places), shape=(len(levels), len(levels)))
    family = object.__new__(Family)
    vars(family).update(_levels=np.asarray(levels, float), _v=v, notes=())
    return family


def _as_matrix(h0: Any) -> Any:
    """A vector of levels as a diagonal matrix."""
    is_list = isinstance(h0, list | tuple | range) and all(map(np.isscalar, h0))
    if not (is_list or (isinstance(h0, np.ndarray) and h0.ndim == 1)):
        return h0
    levels = np.asarray(h0)
    if not levels.size or levels.dtype.kind not in "biufc":
        raise InputError("H₀: give its levels as a vector of numbers, or give a matrix.")
    return sparse.diags_array(levels, dtype=np.result_type(levels, float))


def _in_given_basis(matrix: Any, name: str = "") -> sparse.csr_array:
    """Checked as every matrix is, with the sorting undone, so that H₀ and V share one basis."""
    try:
        h = Hamiltonian.from_matrix(matrix)
    except InputError as error:
        raise InputError(f"{name}{error}") from None
    position = np.arange(h.n) if h.order is None else np.argsort(h.order)
    return h.to_sparse()[position][:, position]


def _off_diagonal(matrix: sparse.csr_array) -> sparse.csr_array:
    return sparse.csr_array(matrix - sparse.diags_array(matrix.diagonal()))


def _rotated(
    h0: sparse.csr_array, v: sparse.csr_array
) -> tuple[Floats, sparse.csr_array, tuple[str, ...]]:
    """The levels of H₀, V in its eigenbasis, and what was chosen."""
    n = h0.shape[0]
    if n > MAX_ROTATED:
        raise InputError(
            f"H₀ is not diagonal, and N = {n:,} is over the limit of {MAX_ROTATED:,} rows for "
            "diagonalizing it. Give H₀ and V in the eigenbasis of H₀."
        )
    levels, basis = linalg.eigh(h0.toarray())
    basis = basis.astype(np.result_type(basis.dtype, v.dtype))
    size, rows = abs(v).sum(axis=1).max(), sparse.diags_array(np.sqrt(np.arange(1.0, n + 1)))
    shared = 0
    for equal in _equal_runs(levels, np.abs(levels).max()):
        levels[equal], shared = levels[equal].mean(), shared + equal.stop - equal.start
        shifts = _diagonalize(v, basis[:, equal])
        for still_equal in _equal_runs(shifts, size):
            _diagonalize(rows, basis[:, equal][:, still_equal])

    coupling = basis.conj().T @ (v @ basis)
    coupling = (coupling + coupling.conj().T) / 2
    coupling[np.abs(coupling) <= ROUNDING * size] = 0  # or rounding would fill the whole band
    notes = ["H₀ is not diagonal, so V was turned into its eigenbasis."]
    if shared:
        notes.append(
            f"{shared:,} of its {n:,} levels equal another, so that basis is not unique: among "
            "equal levels it is the one that diagonalizes V. The LDOS and the NPT regions depend "
            "on this choice. For another, give H₀ and V in a basis in which H₀ is diagonal."
        )
    return levels, sparse.csr_array(coupling), tuple(notes)


def _equal_runs(ascending: Floats, size: float) -> Iterator[slice]:
    starts = np.r_[0, np.flatnonzero(np.diff(ascending) > ROUNDING * size) + 1, len(ascending)]
    return (slice(starts[k], starts[k + 1]) for k in np.flatnonzero(np.diff(starts) > 1))


def _diagonalize(operator: Any, vectors: NDArray[Any]) -> Floats:
    """Rotate the columns in place, so that `operator` is diagonal among them. Its values there."""
    values, rotation = linalg.eigh(vectors.conj().T @ (operator @ vectors))
    vectors[:] = vectors @ rotation
    return values
