"""The four ways in which a model may depart from the paper's ensemble."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import InputError, real_number

SYMMETRIES = ("orthogonal", "unitary")
LEVELS = ("ladder", "poisson")
MAX_DECAY = 10
MIN_FILL = 0.001


@dataclass(frozen=True)
class Variant:
    """The options of a `Model`, which hold for every b, λ and N."""

    symmetry: str = "orthogonal"
    decay: float = 0.0
    fill: float = 1.0
    levels: str = "ladder"

    def __post_init__(self) -> None:
        object.__setattr__(self, "symmetry", _one_of("symmetry", self.symmetry, SYMMETRIES))
        object.__setattr__(self, "decay", real_number("decay", self.decay, 0, MAX_DECAY))
        object.__setattr__(self, "fill", real_number("fill", self.fill, MIN_FILL, 1))
        object.__setattr__(self, "levels", _one_of("levels", self.levels, LEVELS))

    @classmethod
    def of(cls, settings: Any) -> "Variant":
        """From a mapping, which may lack options and may hold other things."""
        return cls(**{name: settings[name] for name in OPTIONS if name in settings})

    @property
    def changes(self) -> dict[str, Any]:
        """The options that differ from the paper's, as keyword arguments."""
        values = ((each, getattr(self, each.name)) for each in fields(self))
        return {each.name: value for each, value in values if value != each.default}

    def described(self) -> str:
        """The changes, as they follow other settings in a list."""
        texts = (f", {name} = {value}" for name, value in self.changes.items())
        return "".join(text.removesuffix(".0") for text in texts)

    def variances(self, b: int) -> Floats:
        """The mean of |V|² at each distance from 1 to b, absent elements included."""
        return self.fill * np.arange(1.0, b + 1) ** -self.decay

    def effective_band(self, b: int) -> float:
        """f Σ d⁻ᵃ, which takes the place of b in the variance of the LDOS."""
        return float(self.variances(b).sum())


def _one_of(name: str, value: object, choices: tuple[str, ...]) -> str:
    if isinstance(value, str) and value in choices:
        return str(value)
    raise InputError(f"{name} must be {' or '.join(choices)}, not {value!r}.")


OPTIONS = tuple(each.name for each in fields(Variant))
PAPER = Variant()
