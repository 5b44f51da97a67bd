"""What the page and the commands need to know of a built-in model."""

from collections.abc import Callable
from dataclasses import dataclass

from ...arrays import Ints
from ...errors import real_number, whole_number
from ..family import Family


@dataclass(frozen=True)
class Parameter:
    """It takes whole numbers if its default is an int."""

    name: str
    label: str
    default: float
    low: float
    high: float

    @property
    def whole(self) -> bool:
        return isinstance(self.default, int)

    def checked(self, value: object) -> float:
        if self.whole:
            return whole_number(self.name, value, int(self.low), int(self.high))
        return real_number(self.name, value, self.low, self.high)


@dataclass(frozen=True)
class PhysicalModel:
    title: str
    #: H₀, V and the symmetry sector, in words that the page shows.
    h0: str
    v: str
    sector: str
    parameters: tuple[Parameter, ...]
    #: A typical λ, and the end of the range that is worth sweeping.
    lam: float
    max_lam: float
    #: What the numbers in the label of a basis state are.
    labels: str
    #: All take the parameters by name. `size` gives N without building anything, and `basis` gives
    #: the numbers of each row's label.
    build: Callable[..., Family]
    size: Callable[..., int]
    basis: Callable[..., Ints]
    #: V leads from any basis state to any other in so many steps or fewer.
    diameter: Callable[..., int]
    #: The label of the Néel state, if the model has one.
    neel: Callable[..., str] | None = None
