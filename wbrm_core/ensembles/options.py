"""The ways in which a model may depart from the paper's ensemble, each declared once.

The library's keywords, the commands' flags, the page's controls and address, and the run files
all follow from these declarations. `variant.py` lists them.
"""

import math
import zlib
from dataclasses import field
from typing import Any, ClassVar

import numpy as np

from ..arrays import Floats
from ..errors import InputError, real_number
from ..matrices.reach import GaussianReach, Reach, ThinnedReach


class Option:
    """A word among `choices`, or a number within `limits`. An instance holds one value.

    Override the methods for what the option changes. They are not called at the default, which is
    the paper's ensemble.
    """

    label: ClassVar[str]
    #: A letter that stands for the value in `meaning`, if any.
    symbol: ClassVar[str] = ""
    #: One sentence, for the flag's help and the control's tooltip.
    meaning: ClassVar[str]
    default: ClassVar[Any]
    choices: ClassVar[tuple[str, ...]] = ()
    limits: ClassVar[tuple[float, float]] = (0, 1)
    #: The first, the last and the step of a slider's values.
    slider: ClassVar[tuple[float, float, float]] = (0, 1, 0.05)
    #: What may be assumed of the states' tails. `Reach` assumes nothing, and is the slowest.
    reach: ClassVar[type[Reach]] = Reach

    def __init__(self, value: Any) -> None:
        self.value = value

    @classmethod
    def field(cls) -> Any:
        return field(default=cls.default, metadata={"option": cls})

    @classmethod
    def checked(cls, name: str, value: object) -> Any:
        if not cls.choices:
            return real_number(name, value, *cls.limits)
        if isinstance(value, str) and value in cls.choices:
            return str(value)
        raise InputError(f"{name} must be {' or '.join(cls.choices)}, not {value!r}.")

    @property
    def stream(self) -> int:
        """Each option draws from a stream of its own, so that it changes nothing else."""
        return zlib.crc32(type(self).__name__.encode())

    def change_v(self, v: Any, rng: np.random.Generator) -> Any:
        """`v[i, d]` is the element of V at distance d from the diagonal, in row i."""
        return v

    def change_h0(self, levels: Floats, rng: np.random.Generator) -> Floats:
        """The levels must stay in ascending order, with a mean spacing of 1."""
        return levels

    def variance(self, distance: Floats) -> Floats | float:
        """The factor by which `change_v` multiplies the mean of |V|²."""
        return 1.0


class Symmetry(Option):
    label = "Symmetry"
    meaning = "V is real if orthogonal, and complex if unitary."
    default, choices = "orthogonal", ("orthogonal", "unitary")
    reach = GaussianReach
    stream = 0

    def change_v(self, v: Any, rng: np.random.Generator) -> Any:
        return (v + 1j * rng.standard_normal(v.shape)) / math.sqrt(2)


class Decay(Option):
    label, symbol = "Decay", "a"
    meaning = "The variance of V at distance d is d to the power −a."
    default, limits, slider = 0.0, (0, 10), (0, 4, 0.25)
    reach = ThinnedReach

    def change_v(self, v: Any, rng: np.random.Generator) -> Any:
        v[:, 1:] *= np.arange(1.0, v.shape[1]) ** (-self.value / 2)
        return v

    def variance(self, distance: Floats) -> Floats:
        return distance**-self.value


class Fill(Option):
    label, symbol = "Fill", "f"
    meaning = "The probability that an element of the band is present."
    default, limits, slider = 1.0, (0.001, 1), (0.05, 1, 0.05)
    reach = ThinnedReach
    stream = 1

    def change_v(self, v: Any, rng: np.random.Generator) -> Any:
        return np.where(rng.random(v.shape) < self.value, v, 0)

    def variance(self, distance: Floats) -> float:
        return self.value


class Levels(Option):
    label = "Levels"
    meaning = "The spacings of H₀ are equal on a ladder, and random if poisson."
    default, choices = "ladder", ("ladder", "poisson")
    stream = 2

    def change_h0(self, levels: Floats, rng: np.random.Generator) -> Floats:
        return rng.standard_exponential(len(levels)).cumsum()
