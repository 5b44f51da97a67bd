"""A figure of the paper, defined once for the page and for the report."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any, ClassVar, Self

import param

from wbrm_core import InputError
from wbrm_core.doors.jobs import Job
from wbrm_core.doors.models import MAX_SEED

from ..drawing.chart import Chart
from ..settings.values import as_text, checked
from .claims import Claim, untestable
from .studies import Results, Study, together

#: The full report takes this many times the page's realizations or samples.
FULL_EFFORT = 5
#: The settings that tell a figure's cases apart.
NAMING = ("b", "lam")
#: Fewer realizations give an error that is itself too uncertain to judge by.
FEW_REALIZATIONS = 8
_EFFORTS = ("realizations", "samples")


def whole(default: int, low: int, high: int, label: str) -> Any:
    return field(
        default=default, metadata={"": param.Integer(low, bounds=(low, high), label=label)}
    )


def real(default: float, low: float, high: float, label: str) -> Any:
    return field(default=default, metadata={"": param.Number(low, bounds=(low, high), label=label)})


@dataclass(frozen=True, kw_only=True)
class Figure(ABC):
    """Its fields are its controls. Texts may hold TeX between dollar signs."""

    name: ClassVar[str]
    title: ClassVar[str]
    caption: ClassVar[str]
    #: The settings that the report prints, and the page offers as buttons.
    cases: ClassVar[tuple[Mapping[str, float], ...]] = ({},)
    #: What the page says about clicking the plot. See `model_at`.
    hint: ClassVar[str] = ""
    #: Whether `charts` copes with studies that have no result yet.
    fills_in: ClassVar[bool] = False

    seed: int = whole(0, 0, MAX_SEED, "Seed")

    @abstractmethod
    def studies(self) -> list[Study]:
        """What must be computed."""

    @abstractmethod
    def charts(self, results: Results) -> list[Chart]:
        """The authors' values are the layers whose role is "published"."""

    def claims(self, results: Results) -> Iterator[Claim]:
        """What the paper says about this figure at these settings, put to the complete results."""
        return iter(())

    def why_untestable(self) -> str:
        """A reason that leaves every claim undecided at these settings, or else nothing."""
        if getattr(self, "realizations", FEW_REALIZATIONS) < FEW_REALIZATIONS:
            return f"A verdict needs at least {FEW_REALIZATIONS} realizations."
        return ""

    def warnings(self, results: Results) -> tuple[str, ...]:
        return ()

    def model_at(self, x: float, y: float) -> dict[str, Any] | None:
        """The main page's settings for a click on this point, if it stands for a model."""
        return None

    def job(self) -> Job["Drawing"]:
        """Its result is drawn already, so that fits are made off the page's event loop too."""
        return together(self.studies(), partial(Drawing.of, self))

    @classmethod
    def controls(cls) -> dict[str, param.Number]:
        in_order = sorted(fields(cls), key=lambda control: control.name == "seed")
        return {control.name: control.metadata[""] for control in in_order}

    @classmethod
    def case_label(cls, case: Mapping[str, float]) -> str:
        named = (f"{cls.controls()[name].label} = {case[name]}" for name in NAMING if name in case)
        return ", ".join(named) or "Defaults"

    def changed(self, values: Mapping[str, Any]) -> Self:
        """This figure with other settings, which may be text. Bad ones raise an InputError."""
        controls = self.controls()
        if not values.keys() <= controls.keys():
            raise InputError(f"This figure's settings are {', '.join(controls)}. Use only those.")
        return replace(self, **{name: checked(controls[name], v) for name, v in values.items()})

    @property
    def texts(self) -> dict[str, str]:
        """The settings, as `changed` reads them back."""
        return {name: as_text(getattr(self, name)) for name in self.controls()}

    def at_full_effort(self) -> Self:
        efforts = (name for name in _EFFORTS if hasattr(self, name))
        return self.changed({name: FULL_EFFORT * getattr(self, name) for name in efforts})

    def describe(self) -> str:
        controls = self.controls()
        return ", ".join(f"{controls[name].label} = {text}" for name, text in self.texts.items())


@dataclass(frozen=True)
class Drawing:
    charts: list[Chart]
    claims: list[Claim]
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, figure: Figure, results: Results, done: bool = True) -> "Drawing":
        """Empty until the figure has enough to draw, and with no claims until it is done."""
        if not (figure.fills_in or all(study in results for study in figure.studies())):
            return cls([], [], ())
        claims = untestable(figure.claims(results), figure.why_untestable()) if done else []
        return cls(figure.charts(results), claims, figure.warnings(results))
