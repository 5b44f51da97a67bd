"""Families H₀ + λV that are drawn at random. One realization serves every λ."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from ..errors import InputError
from ..matrices.hamiltonian import Hamiltonian
from .ensemble import MAX_SEED, Ensemble, check_takes_generator, generator
from .family import Family
from .physical import MODELS, BuiltIn

#: The built-in models that have random fields.
WITH_FIELDS = tuple(name for name in MODELS if "field" in dict(BuiltIn.of(name).values))


class Families(ABC):
    """A way to draw the family of realization i from a seed."""

    #: As for an `Ensemble`.
    shareable: ClassVar[bool] = False

    @abstractmethod
    def family(self, seed: int = 0, index: int = 0) -> Family: ...

    def at(self, lam: float) -> "AtCoupling":
        return AtCoupling(self, lam)

    def described(self) -> str:
        return "families of your own"


@dataclass(frozen=True)
class AtCoupling(Ensemble):
    """The ensemble of these families' matrices at one λ."""

    families: Families
    lam: float

    @property
    def shareable(self) -> bool:
        return self.families.shareable

    def sample(self, seed: int = 0, index: int = 0) -> Hamiltonian:
        return self.families.family(seed, index).at(self.lam)

    def described(self) -> str:
        return f"{self.families.described()} at λ = {self.lam!r}"

    @property
    def settings(self) -> dict[str, Any]:
        return {"ensemble": self.families.described(), "lam": self.lam} if self.shareable else {}


@dataclass(frozen=True)
class DrawnFamilies(Families):
    """The families that a function makes from a NumPy Generator."""

    draw: Callable[[np.random.Generator], Any]

    def __post_init__(self) -> None:
        check_takes_generator(self.draw)

    def family(self, seed: int = 0, index: int = 0) -> Family:
        drawn = self.draw(generator(seed, index))
        if not isinstance(drawn, Family):
            raise InputError(
                f"The function gave a {type(drawn).__name__}. Let it return a Family(h0, v), or "
                "Family(matrix) for a matrix's diagonal and the rest."
            )
        return drawn


def has_disorder(built_in: BuiltIn) -> bool:
    """Whether its realizations differ."""
    return bool(dict(built_in.values).get("field"))


@dataclass(frozen=True)
class Disordered(Families):
    """A built-in model whose random fields are drawn anew for each realization.

    A run's seed adds to the model's own, and realization 0 is the model with that seed.
    """

    shareable = True

    built_in: BuiltIn

    def __post_init__(self) -> None:
        if self.built_in.name not in WITH_FIELDS:
            raise InputError(
                f"{self.built_in.name} has no random fields, so it has only one realization. "
                f"These models have them: {', '.join(WITH_FIELDS)}."
            )

    def member(self, seed: int = 0, index: int = 0) -> BuiltIn:
        values = dict(self.built_in.values)
        first = (int(values["seed"]) + seed) % (MAX_SEED + 1)
        values["seed"] = int(generator(first, index).integers(MAX_SEED)) if index else first
        return replace(self.built_in, values=tuple(values.items()))

    def family(self, seed: int = 0, index: int = 0) -> Family:
        return self.member(seed, index).family()

    def described(self) -> str:
        values = ", ".join(f"{name} = {value!r}" for name, value in self.built_in.values)
        return f"{self.built_in.name} ({values})"


def disordered(name: str, /, **parameters: float) -> Families:
    """A built-in model whose random fields are drawn anew for each realization.

    These are the realizations of the page, and of a command with ``--model`` and
    ``--realizations``. The first is `builtin` with the same parameters.

    Parameters
    ----------
    name : {"xxz", "bose-hubbard"}
    **parameters
        As in `builtin`.

    Returns
    -------
    What `sweep_family` takes. Its ``at(lam)`` is a source for `simulate`, `quench` and
    `level_statistics`.

    Examples
    --------
    >>> chains = wbrm.disordered("xxz", sites=6, field=2)
    >>> wbrm.level_statistics(chains.at(1), realizations=3).realizations
    3
    """
    return Disordered(BuiltIn.of(name, **parameters))
