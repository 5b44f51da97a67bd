"""H₀ + λV for every λ, in the eigenbasis of H₀."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from ..arrays import Floats, Ints, Numbers
from ..cautions import Caution
from ..errors import InputError, real_number
from ..matrices.conversion import levels_as_matrix
from ..matrices.hamiltonian import NO_ORIGIN, Hamiltonian, sorted_hamiltonian
from ..matrices.origin import Origin
from ..matrices.rounding import Rounding

MAX_COUPLING = 1e6
#: An H₀ that is not diagonal is diagonalized, and V is dense in its eigenbasis.
MAX_ROTATED = 5_000
#: The solver gives eigenvalues, and elements of the rotated V, to this share of the largest one.
ROUNDING = 1e-12
#: Of two close levels, no more than this share of the coupling is put down to rounding.
MOST_MIXING = 1e-4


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
    notes: tuple[Caution, ...] = ()
    #: Of H₀, with the cautions of V too.
    _origin: Origin = NO_ORIGIN
    _v_rounding: Rounding = NO_ORIGIN.rounding

    def __init__(self, h0: Any, v: Any = None) -> None:
        if v is None:
            h = _checked(h0)
            matrix = _unsorted(h)
            vars(self).update(
                _levels=matrix.diagonal().real, _v=_off_diagonal(matrix), _origin=h.origin
            )
            return
        h0, v = _checked(h0, "H₀: "), _checked(v, "V: ", may_be_levels=False)
        h0, v = _turned_back(h0), _turned_back(v)
        if h0.n != v.n:
            raise InputError(
                f"H₀ has {h0.n:,} levels, but V has {v.n:,} rows. Give both in the same basis."
            )
        levels, coupling, basis = _unsorted(h0).diagonal().real, _unsorted(v), None
        rounding, v_rounding = h0.origin.rounding, v.origin.rounding
        if h0.b:
            levels, coupling, basis = _rotated(h0, v)
            rounding, v_rounding = rounding.turned(), v_rounding.turned()
            vars(self).update(notes=_notes_on_turning(levels))
        origin = Origin(basis=basis, rounding=rounding, cautions=(*h0.cautions, *v.cautions))
        vars(self).update(_levels=levels, _v=coupling, _origin=origin, _v_rounding=v_rounding)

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
        rounding = self._origin.rounding + self._v_rounding.scaled(lam)
        matrix = sparse.diags_array(self._levels) + lam * self._v
        return sorted_hamiltonian(matrix, known=replace(self._origin, rounding=rounding))


def from_triangle(levels: Floats, rows: Any, columns: Any, elements: Any) -> Family:
    """From our own formulas, unchecked. Each pair of levels is listed once, and V is real."""
    places = np.r_[rows, columns], np.r_[columns, rows]
    v = sparse.csr_array((np.r_[elements, elements], places), shape=(len(levels), len(levels)))
    family = object.__new__(Family)
    vars(family).update(_levels=np.asarray(levels, float), _v=v)
    return family


def _checked(matrix: Any, name: str = "", may_be_levels: bool = True) -> Hamiltonian:
    try:
        return Hamiltonian.from_matrix(levels_as_matrix(matrix) if may_be_levels else matrix)
    except InputError as error:
        raise InputError(f"{name}{error}") from None


def _turned_back(h: Hamiltonian) -> Hamiltonian:
    """In the user's basis, if it is from another family that has left that basis."""
    if (basis := h.origin.basis) is None:
        return h
    known = Origin(rounding=h.origin.rounding.turned(), cautions=h.cautions)
    return sorted_hamiltonian(basis @ (_unsorted(h) @ basis.conj().T), known=known)


def _unsorted(h: Hamiltonian) -> sparse.csr_array:
    """With the sorting undone, so that H₀ and V share one basis."""
    position = np.arange(h.n) if h.order is None else np.argsort(h.order)
    return h.to_sparse()[position][:, position]


def _off_diagonal(matrix: sparse.csr_array) -> sparse.csr_array:
    return sparse.csr_array(matrix - sparse.diags_array(matrix.diagonal()))


def _rotated(h0: Hamiltonian, given_v: Hamiltonian) -> tuple[Floats, sparse.csr_array, Numbers]:
    """The levels of H₀, V in its eigenbasis, and that basis."""
    if h0.n > MAX_ROTATED:
        raise InputError(
            f"H₀ is not diagonal, and N = {h0.n:,} is over the limit of {MAX_ROTATED:,} rows for "
            "diagonalizing it. Give H₀ and V in the eigenbasis of H₀."
        )
    v, (levels, basis) = _unsorted(given_v), linalg.eigh(_unsorted(h0).toarray())
    basis = basis.astype(np.result_type(basis.dtype, v.dtype))
    level_noise = ROUNDING * np.abs(levels).max() + h0.rounding_at(levels)
    # Rounding mixes each eigenvector with its neighbours, and so puts noise into the turned V.
    mixing = np.minimum(h0.rounding_at(levels) / _gaps(levels, level_noise), MOST_MIXING)
    v_noise = ROUNDING * abs(v).sum(axis=1).max() + given_v.rounding_at(given_v.levels).max()
    v_noise += mixing * np.hypot(given_v.levels, given_v.spreads).max()

    rows = sparse.diags_array(np.sqrt(np.arange(1.0, h0.n + 1)))
    for equal in _equal_runs(levels, level_noise):
        levels[equal] = levels[equal].mean()
        shifts = _diagonalize(v, basis[:, equal])
        for still_equal in _equal_runs(shifts, v_noise[equal]):
            _diagonalize(rows, basis[:, equal][:, still_equal])

    coupling = basis.conj().T @ (v @ basis)
    coupling = (coupling + coupling.conj().T) / 2
    # Or that noise would fill the whole band.
    coupling[np.abs(coupling) <= np.maximum.outer(v_noise, v_noise)] = 0
    return levels, sparse.csr_array(coupling), basis


def _notes_on_turning(levels: Floats) -> tuple[Caution, ...]:
    turned = Caution("basis_turned", "H₀ is not diagonal, so V was turned into its eigenbasis.")
    counts = np.unique(levels, return_counts=True)[1]
    if not (shared := counts[counts > 1].sum()):
        return (turned,)
    return turned, Caution(
        "basis_not_unique",
        f"{shared:,} of its {len(levels):,} levels equal another, so that basis is not unique: "
        "among equal levels it is the one that diagonalizes V. The LDOS and the NPT regions depend "
        "on this choice. For another, give H₀ and V in a basis in which H₀ is diagonal.",
    )


def _run_starts(ascending: Floats, noise: Floats) -> Ints:
    """Where each run of equal values starts, and where the last one stops."""
    return np.r_[0, np.flatnonzero(np.diff(ascending) > noise[1:]) + 1, len(ascending)]


def _equal_runs(ascending: Floats, noise: Floats) -> Iterator[slice]:
    starts = _run_starts(ascending, noise)
    return (slice(starts[k], starts[k + 1]) for k in np.flatnonzero(np.diff(starts) > 1))


def _gaps(ascending: Floats, noise: Floats) -> Floats:
    """From each value to the nearest that does not equal it."""
    starts = _run_starts(ascending, noise)
    between = np.r_[np.inf, np.diff(ascending[starts[:-1]]), np.inf]
    return np.minimum(between[:-1], between[1:]).repeat(np.diff(starts))


def _diagonalize(operator: Any, vectors: NDArray[Any]) -> Floats:
    """Rotate the columns in place, so that `operator` is diagonal among them. Its values there."""
    values, rotation = linalg.eigh(vectors.conj().T @ (operator @ vectors))
    vectors[:] = vectors @ rotation
    return values
