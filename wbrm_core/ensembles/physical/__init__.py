"""The built-in physical models, by name."""

from dataclasses import dataclass
from typing import ClassVar

from ...errors import InputError
from ...matrices.hamiltonian import Hamiltonian
from ..family import Family
from .bose_hubbard import BOSE_HUBBARD
from .description import PhysicalModel
from .dicke import DICKE
from .lipkin import LIPKIN
from .xxz import XXZ

MODELS = {"lipkin": LIPKIN, "dicke": DICKE, "xxz": XXZ, "bose-hubbard": BOSE_HUBBARD}


@dataclass(frozen=True)
class BuiltIn:
    """A model with checked values for all its parameters.

    It stands in for its `Family` in a task, since it is small and its `repr` says all about it.
    """

    name: str
    values: tuple[tuple[str, float], ...]
    notes: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def of(cls, name: str, /, **given: object) -> "BuiltIn":
        if not isinstance(name, str) or name not in MODELS:
            raise InputError(f"There is no model {name!r}. Choose from {', '.join(MODELS)}.")
        known = {parameter.name: parameter for parameter in MODELS[name].parameters}
        for unknown in sorted(given.keys() - known.keys()):
            raise InputError(f"{name} has no parameter {unknown!r}. It has {', '.join(known)}.")
        values = ((key, known[key].checked(given.get(key, known[key].default))) for key in known)
        return cls(name, tuple(values))

    @property
    def model(self) -> PhysicalModel:
        return MODELS[self.name]

    @property
    def n(self) -> int:
        return self.model.size(**dict(self.values))

    def family(self) -> Family:
        return self.model.build(**dict(self.values))

    def at(self, lam: float) -> Hamiltonian:
        return self.family().at(lam)


def usual_lams(family: Family | BuiltIn) -> tuple[float, float]:
    """The λ to begin with, and the one at which a sweep ends."""
    return (family.model.lam, family.model.max_lam) if isinstance(family, BuiltIn) else (1.0, 1.5)


def builtin(name: str, /, **parameters: float) -> Family:
    """One of the built-in physical models, in a single symmetry sector.

    Parameters
    ----------
    name : {"lipkin", "dicke", "xxz", "bose-hubbard"}
    **parameters
        Lipkin: `particles`. Dicke: `atoms`, `photons`, `splitting`. XXZ chain: `sites`, `delta`,
        `field`, `seed`. Bose–Hubbard chain: `sites`, `bosons`, `interaction`, `field`, `seed`.

    Returns
    -------
    Family

    Examples
    --------
    >>> wbrm.builtin("xxz", sites=12)
    Family(n=924)
    """
    return BuiltIn.of(name, **parameters).family()
