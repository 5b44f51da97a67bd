"""What a tab studies. All its names come from here, so no view shows it under another."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from wbrm_core import Family, Model
from wbrm_core.doors.jobs import EnergyRange
from wbrm_core.doors.models import BuiltIn, Disordered

from ...settings.matrix import ALL_STATES
from ...settings.page import name_of
from ...settings.values import as_text
from ..parts.code import flags, keywords


class Subject(ABC):
    """Two subjects are equal if they give the same numbers."""

    #: The value of `subject` in the address, and the set of controls in the sidebar.
    kind: ClassVar[str]
    realizations: int

    def cut_to(self, realizations: int) -> "Subject":
        """With only its first so many realizations."""
        return self

    def as_in(self, result: Any) -> "Subject":
        """With the realizations that `result` holds, if any. After a stop they are fewer."""
        reached = getattr(result, "realizations", 0)
        return self.cut_to(reached) if reached else self

    @property
    @abstractmethod
    def title(self) -> str:
        """Plain text, which may quote a visitor's file."""

    @property
    @abstractmethod
    def file_name(self) -> str:
        """Its settings, as part of a download's name."""

    @property
    @abstractmethod
    def python(self) -> str:
        """The expression that the library's functions take as their source."""

    @property
    def one_matrix(self) -> str:
        """The expression for its first, or only, matrix."""
        return self.python

    @property
    @abstractmethod
    def keywords(self) -> str:
        """What follows the source in a call."""

    @property
    @abstractmethod
    def arguments(self) -> str:
        """The source and the keywords, for a command."""


@dataclass(frozen=True)
class RandomModel(Subject):
    kind = "model"

    model: Model
    realizations: int
    seed: int

    def cut_to(self, realizations: int) -> Subject:
        return replace(self, realizations=realizations)

    @property
    def title(self) -> str:
        return "The model"

    @property
    def file_name(self) -> str:
        name = name_of(self.model.settings | {"seed": self.seed})
        return name + f"-realizations{self.realizations}" if self.realizations > 1 else name

    @property
    def python(self) -> str:
        return f"wbrm.{self.model!r}"

    @property
    def one_matrix(self) -> str:
        return f"{self.python}.sample(seed={self.seed})"

    @property
    def keywords(self) -> str:
        return keywords(self._counts)

    @property
    def arguments(self) -> str:
        return flags(self.model.settings | self._counts).lstrip()

    @property
    def _counts(self) -> dict[str, int]:
        return {"realizations": self.realizations, "seed": self.seed}


class Origin(ABC):
    """Where H₀ and V come from. Its texts are those of a `Subject`, for the family."""

    family: Family | BuiltIn

    @property
    @abstractmethod
    def title(self) -> str: ...

    @property
    @abstractmethod
    def file_name(self) -> str: ...

    @property
    @abstractmethod
    def python(self) -> str: ...

    @property
    @abstractmethod
    def arguments(self) -> str: ...

    @property
    @abstractmethod
    def address(self) -> dict[str, Any]:
        """The `MatrixSettings` that choose it."""

    @property
    @abstractmethod
    def terms(self) -> list[tuple[str, str]]:
        """What H₀ and V are, in words."""

    @property
    def notes(self) -> list[str]:
        """What was skipped, assumed or chosen."""
        return []


@dataclass(frozen=True)
class BuiltInOrigin(Origin):
    family: BuiltIn

    @property
    def title(self) -> str:
        return self.family.model.title

    @property
    def file_name(self) -> str:
        return f"{self.family.name}-{name_of(dict(self.family.values))}"

    @property
    def python(self) -> str:
        return f'wbrm.builtin("{self.family.name}"{keywords(dict(self.family.values))})'

    @property
    def arguments(self) -> str:
        values = ",".join(f"{name}={as_text(value)}" for name, value in self.family.values)
        return f"--model {self.family.name} --param {values}"

    @property
    def address(self) -> dict[str, Any]:
        values = {f"model_{name}": value for name, value in self.family.values}
        return {"model": self.family.name, **values}

    @property
    def terms(self) -> list[tuple[str, str]]:
        model = self.family.model
        return [("H₀", model.h0), ("V", model.v), ("In", model.sector)]


@dataclass(frozen=True)
class FamilyMember(Subject):
    """H₀ + λV at one λ, and the energies of the states that are averaged over."""

    kind = "matrix"
    realizations = 1

    origin: Origin
    lam: float
    energy_range: EnergyRange

    @property
    def title(self) -> str:
        return f"{self.origin.title} at λ = {self.lam:g}"

    @property
    def file_name(self) -> str:
        ends = {"states": "all"} if self.energy_range == ALL_STATES else self._ends
        return f"{self.origin.file_name}-{name_of({'lam': self.lam} | ends)}"

    @property
    def family(self) -> str:
        """The expression that `sweep_family` takes."""
        return self.origin.python

    @property
    def python(self) -> str:
        return f"{self.family}.at({as_text(self.lam)})"

    @property
    def keywords(self) -> str:
        if self.energy_range == ALL_STATES:
            return ", energy_range=(-np.inf, np.inf)"
        return keywords({"energy_range": self.energy_range}) if self._ends else ""

    @property
    def arguments(self) -> str:
        return self.arguments_at(self.lam)

    def arguments_at(self, *lams: float) -> str:
        return f"{self.origin.arguments} --lam {','.join(map(as_text, lams))}{flags(self._ends)}"

    @property
    def _ends(self) -> dict[str, float]:
        ends = zip(("emin", "emax"), self.energy_range, strict=True)
        return {name: end for name, end in ends if end is not None}


@dataclass(frozen=True)
class DisorderAverage(FamilyMember):
    """A built-in model whose random fields are drawn anew for each realization."""

    origin: BuiltInOrigin
    realizations: int

    def cut_to(self, realizations: int) -> Subject:
        if realizations > 1:
            return replace(self, realizations=realizations)
        return FamilyMember(self.origin, self.lam, self.energy_range)

    @property
    def families(self) -> Disordered:
        return Disordered(self.origin.family)

    @property
    def title(self) -> str:
        return f"{super().title}, over {self.realizations:,} realizations"

    @property
    def file_name(self) -> str:
        return f"{super().file_name}-realizations{self.realizations}"

    @property
    def family(self) -> str:
        built_in = self.origin.family
        return f'wbrm.disordered("{built_in.name}"{keywords(dict(built_in.values))})'

    @property
    def keywords(self) -> str:
        return f", realizations={self.realizations}{super().keywords}"

    def arguments_at(self, *lams: float) -> str:
        return f"{super().arguments_at(*lams)} --realizations {self.realizations}"
