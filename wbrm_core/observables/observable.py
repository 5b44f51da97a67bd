"""What an observable is: sums that parts of matrices add to, and the estimates that follow."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from ..arrays import Floats, Ints
from ..matrices.hamiltonian import Hamiltonian
from ..quantities import Quantity, declare
from ..states.dense import States, no_states

#: Arrays by name. Those of different parts, realizations or runs simply add.
Sums = dict[str, Floats]


@dataclass(frozen=True, eq=False)
class SolvedStates:
    """Some of the states of one realization. Over all parts, each field covers the matrix once."""

    h: Hamiltonian
    #: The rows whose levels are averaged over.
    levels: range = range(0)
    states: States = field(default_factory=no_states)
    #: Those of `states` that are averaged over.
    chosen: States = field(default_factory=no_states)
    #: Those of the chosen whose NPT regions were searched for, and the p1 and p2 of each.
    searched: States = field(default_factory=no_states)
    regions: Ints = field(default_factory=lambda: np.empty((0, 2), dtype=np.int64))
    #: For level statistics, which needs no states: consecutive eigenvalues, with equal ones given
    #: once. Those at `chosen_places` are averaged over, and `repeated` more equal one of them.
    eigenvalues: Floats = field(default_factory=lambda: np.empty(0))
    chosen_places: range = range(0)
    repeated: int = 0
    #: For a chosen state's mean energy: what was subtracted from the user's matrix to give `h`.
    offset: float = 0.0


class Observable(ABC):
    """A frozen dataclass of numbers, such as the size of its bins. Run files record them."""

    #: Every kind, by the name that it has in run files.
    kinds: ClassVar[dict[str, type["Observable"]]] = {}
    name: ClassVar[str]
    #: Rows for the table of quantities, whose keys are among those of its `estimates`.
    quantities: ClassVar[tuple[Quantity, ...]] = ()

    def __init_subclass__(cls, name: str) -> None:
        cls.name, cls.kinds[name] = name, cls
        declare(*cls.quantities)

    @property
    @abstractmethod
    def sizes(self) -> dict[str, int]:
        """The length of each of its sums."""

    @abstractmethod
    def add(self, sums: Sums, solved: SolvedStates) -> None:
        """Add one part to the sums of its realization."""

    def check(self, sums: Sums, n: int) -> None:  # noqa: B027
        """Raise a ValueError if sums from a file cannot be those of matrices of size `n`."""

    @abstractmethod
    def estimates(self, sums: Sums, whole: bool) -> dict[str, Any]:
        """Results by name, from sums with a row for each replica of a `Jackknife`.

        `whole` is False until the first realization is complete.
        """
