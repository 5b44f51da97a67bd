"""The built-in physical models, by name."""

import math
import re
from dataclasses import dataclass
from typing import ClassVar

from ...arrays import Floats, Ints
from ...errors import InputError
from ...matrices.hamiltonian import Hamiltonian
from ...matrices.storage import MAX_BAND_ELEMENTS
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

    @property
    def least_b(self) -> int:
        """At any λ but 0, V leads from the first level to the last in `diameter` steps or fewer."""
        return math.ceil((self.n - 1) / self.model.diameter(**dict(self.values)))

    def check_band_may_fit(self) -> None:
        """For work that needs eigenstates: refuse a hopeless size without building anything."""
        if self.n * (self.least_b + 1) > MAX_BAND_ELEMENTS:
            raise InputError(
                f"This {self.model.title} has N = {self.n:,}, and b is at least {self.least_b:,}. "
                f"Eigenstates have a limit of {MAX_BAND_ELEMENTS:,} band elements, N(b + 1). "
                "Choose a smaller model, or use wbrm estimate, which needs no eigenstates."
            )

    def family(self) -> Family:
        return self.model.build(**dict(self.values))

    def at(self, lam: float) -> Hamiltonian:
        return self.family().at(lam)

    @property
    def neel(self) -> str | None:
        """The label of the Néel state, if the model has one."""
        return self.model.neel(**dict(self.values)) if self.model.neel else None

    def label(self, row: int) -> str:
        """Of a row of the model's own basis, from 0. `Hamiltonian.order` gives a level's row."""
        basis = self._basis()
        return ("," if basis.max() > 9 else "").join(map(str, basis[row]))

    def vector(self, label: str) -> Floats:
        """The basis state with this label, or "neel". Single digits need no commas between them."""
        text, basis = str(label).strip(), self._basis()
        if self.neel and text.lower() in ("neel", "néel"):
            text = self.neel
        numbers = re.split(r"\s*,\s*", text) if "," in text else list(text)
        if len(numbers) == basis.shape[1] and all(re.fullmatch("[0-9]{1,9}", n) for n in numbers):
            is_state = (basis == [int(number) for number in numbers]).all(axis=1)
            if is_state.any():
                return is_state.astype(float)
        raise InputError(
            f"{text[:60]!r} is not a basis state of this {self.model.title} ({self.model.sector}). "
            f"A label gives {self.model.labels}, such as {self.neel or self.label(self.n // 2)}."
        )

    def _basis(self) -> Ints:
        return self.model.basis(**dict(self.values))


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


def basis_state(name: str, label: str, /, **parameters: float) -> Floats:
    """A basis state of a built-in model, as the vector that ``initial=`` takes.

    Parameters
    ----------
    name, **parameters
        As in `builtin`. Only the parameters that set the size matter.
    label : str
        XXZ chain: the spins from the first site on, with 1 for up, or "neel" for 0101….
        Bose–Hubbard chain: the bosons on each site. Dicke: the photons and the excited atoms.
        Lipkin: the particles in each orbital. Put commas between the numbers if one is over 9.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> wbrm.basis_state("xxz", "0101", sites=4)
    array([0., 0., 0., 0., 1., 0.])
    """
    return BuiltIn.of(name, **parameters).vector(label)
