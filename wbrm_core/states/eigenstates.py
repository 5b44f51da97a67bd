"""The eigenstates of a matrix, as users ask for them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ..arrays import Floats, Numbers
from ..errors import whole_number
from ..matrices.hamiltonian import Hamiltonian, Units
from ..matrices.origin import Origin
from .dense import check_size
from .solver import states_by_index


@dataclass(frozen=True, eq=False)
class Eigenstates:
    """What `eigenstates` returns.

    Attributes
    ----------
    energies : ndarray
        Ascending.
    vectors : ndarray
        A column for each state, as from ``numpy.linalg.eigh``, in the sorted basis.
    input_vectors : ndarray
        The same in the basis that you gave, also where a `Family` has turned H₀.
    loc_lengths : ndarray
        The participation ratio 1/Σ|C|⁴ of each state (Eq. 50).

    Examples
    --------
    >>> wbrm.eigenstates([[0, 1], [1, 0]]).loc_lengths.round(6)
    array([2., 2.])
    """

    energies: Floats
    vectors: Numbers
    loc_lengths: Floats
    _origin: Origin = field(default_factory=Origin, repr=False)

    @cached_property
    def input_vectors(self) -> Numbers:
        return self._origin.to_input_basis(self.vectors)


def eigenstates(h: Any, first: int = 1, last: int | None = None) -> Eigenstates:
    """Solve H|α⟩ = E|α⟩ (Eq. 2). In a narrow band, a state costs the same at any N.

    Parameters
    ----------
    h : Hamiltonian or matrix
    first, last : int, optional
        The states wanted, counted from 1 in energy order. Both are included. All by default.

    Returns
    -------
    Eigenstates

    Examples
    --------
    >>> states = wbrm.eigenstates(wbrm.Model(b=8, lam=5, n=5000).sample(), 2500, 2502)
    >>> states.vectors.shape
    (5000, 3)
    """
    h = Hamiltonian.from_matrix(h)
    first = whole_number("first", first, 1, h.n)
    last = h.n if last is None else whole_number("last", last, first, h.n)
    check_size(last - first + 1, h.n)
    units = Units.of(h)
    found = states_by_index(units.applied(h), first - 1, last)
    energies, vectors = units.restored(found.energies), found.on_all_rows(h.n).T
    return Eigenstates(energies, vectors, found.loc_lengths, h.origin)
