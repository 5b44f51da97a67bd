"""The options that a model takes, and one choice of their values."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ..arrays import Floats
from .options import Decay, Fill, Levels, Option, Symmetry


@dataclass(frozen=True)
class WithOptions:
    """A new option goes last: pins and positional arguments rely on the order."""

    symmetry: str = Symmetry.field()
    decay: float = Decay.field()
    fill: float = Fill.field()
    levels: str = Levels.field()

    def __post_init__(self) -> None:
        for name, option in OPTIONS.items():
            object.__setattr__(self, name, option.checked(name, getattr(self, name)))


#: By the name that is the keyword, the flag, and the key in an address or a file.
OPTIONS: dict[str, type[Option]] = {
    each.name: each.metadata["option"] for each in fields(WithOptions)
}


@dataclass(frozen=True)
class Variant(WithOptions):
    """The options of a `Model`, which hold for every b, λ and N."""

    @classmethod
    def of(cls, settings: Any) -> "Variant":
        """From a mapping, which may lack options and may hold other things."""
        return cls(**{name: settings[name] for name in OPTIONS if name in settings})

    @property
    def changes(self) -> dict[str, Any]:
        """The options that differ from the paper's, as keyword arguments."""
        values = {name: getattr(self, name) for name in OPTIONS}
        return {name: value for name, value in values.items() if value != OPTIONS[name].default}

    @property
    def active(self) -> list[Option]:
        """The same options, each holding its value."""
        return [OPTIONS[name](value) for name, value in self.changes.items()]

    def described(self) -> str:
        """The changes, as they follow other settings in a list."""
        texts = (f", {name} = {value}" for name, value in self.changes.items())
        return "".join(text.removesuffix(".0") for text in texts)

    def variances(self, b: int) -> Floats:
        """The mean of |V|² at each distance from 1 to b, absent elements included."""
        distances, variances = np.arange(1.0, b + 1), np.ones(b)
        for option in self.active:
            variances *= option.variance(distances)
        return variances

    def effective_band(self, b: int) -> float:
        """f Σ d⁻ᵃ, which takes the place of b in the variance of the LDOS."""
        return float(self.variances(b).sum())


PAPER = Variant()
