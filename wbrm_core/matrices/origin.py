"""What a Hamiltonian remembers of the matrix that it was made from."""

from dataclasses import dataclass, field

from ..arrays import Ints, Numbers
from ..cautions import Caution
from .rounding import Rounding
from .storage import read_only


@dataclass(frozen=True, eq=False)
class Origin:
    #: The row that each level came from. None if they came in order.
    order: Ints | None = None
    #: Where a `Family` has turned H₀: a column for each of those rows, in the user's basis.
    basis: Numbers | None = None
    rounding: Rounding = field(default_factory=Rounding)
    #: What every result for this matrix shows.
    cautions: tuple[Caution, ...] = ()

    def __post_init__(self) -> None:
        if self.order is not None:
            object.__setattr__(self, "order", read_only(self.order))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Origin, tuple(vars(self).values())  # so a copy is read-only too

    def to_sorted_basis(self, vectors: Numbers) -> Numbers:
        """One vector in the user's basis, or one in each column."""
        if self.basis is not None:
            vectors = self.basis.conj().T @ vectors
        return vectors if self.order is None else vectors[self.order]

    def to_input_basis(self, vectors: Numbers) -> Numbers:
        """The inverse of `to_sorted_basis`."""
        if self.order is not None:
            vectors = vectors[self.order.argsort()]
        return vectors if self.basis is None else self.basis @ vectors
