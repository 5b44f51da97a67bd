"""The work at one point of a scan: to begin it, to know it again, and to add realizations."""

import inspect
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import takewhile
from typing import Any

import numpy as np

from ..ensembles.ensemble import (
    MAX_REALIZATIONS,
    MAX_SEED,
    Ensemble,
    check_takes_generator,
    generator,
)
from ..ensembles.family import Family
from ..ensembles.sketch import ROUNDING, Sketch, are_alike, sketch_of
from ..errors import InputError, whole_number
from ..jobs.job import Job, Task
from ..matrices.conversion import is_function
from ..matrices.hamiltonian import Hamiltonian
from ..results.base import BaseResult
from ..results.views import settings_text
from .scan_result import ScanPoint

#: These end one point, and any other error ends the scan. An `InputError` is a `ValueError`.
REFUSALS = (ValueError, MemoryError)
#: A keyword with more numbers than this is not listed among a scan's settings.
MOST_LISTED = 2000
#: What averages each measurement of one matrix.
FOR_MANY = {"analyze": "simulate", "estimate": "estimate_ensemble"}


@dataclass(frozen=True)
class Measurement:
    """What is done at every point."""

    measure: Callable[..., Any]
    source: Callable[..., Any]
    #: With the seed, if `measure` takes one. A function among them is called with the point.
    keywords: dict[str, Any]
    #: 0 if `measure` takes none.
    realizations: int

    @classmethod
    def checked(
        cls, measure: Any, source: Any, realizations: Any, seed: Any, keywords: dict[str, Any]
    ) -> "Measurement":
        if not callable(measure) or not callable(source):
            raise InputError(
                "scan takes a measurement, such as wbrm.simulate, and then a function that makes "
                "what is measured from the parameters of one point."
            )
        if isinstance(measure, partial) and not measure.args:
            measure, keywords = measure.func, measure.keywords | keywords
            realizations, seed = (
                keywords.pop("realizations", realizations),
                keywords.pop("seed", seed),
            )
        taken = inspect.signature(measure).parameters
        if "seed" in taken or seed != 0:
            keywords = {"seed": whole_number("seed", seed, 0, MAX_SEED), **keywords}
        if realizations is None and "realizations" in taken:
            default = taken["realizations"].default
            realizations = default if isinstance(default, int) else None
        if realizations is not None:
            realizations = whole_number("realizations", realizations, 1, MAX_REALIZATIONS)
        if realizations and "realizations" not in taken and _name(measure) in FOR_MANY:
            raise InputError(
                f"{_name(measure)} takes one matrix, and no realizations. For an average, scan "
                f"{FOR_MANY[_name(measure)]}."
            )
        measurement = cls(measure, source, keywords, realizations or 0)
        check_call(measure, None, **keywords, **measurement._counted(measurement.realizations))
        return measurement

    @property
    def name(self) -> str:
        return _name(self.measure)

    @property
    def listed(self) -> dict[str, Any]:
        """The keywords that can stand among a scan's settings."""
        plain = {name: _plain(value) for name, value in self.keywords.items()}
        return self._counted(self.realizations) | {k: v for k, v in plain.items() if v is not None}

    @property
    def can_refine(self) -> bool:
        """Ours give the same numbers in steps as at once. Of a user's, that is not known."""
        is_ours = getattr(self.measure, "__module__", "").startswith("wbrm_core.")
        return is_ours and self.realizations > 0

    def _counted(self, realizations: int) -> dict[str, int]:
        return {"realizations": realizations} if realizations else {}

    def _given(self, parameters: dict[str, Any]) -> tuple[Any, dict[str, Any], dict[str, Sketch]]:
        """What is measured at this point, the keywords there, and the sketches of both."""
        subject = self.source(**parameters)
        keywords = {k: v(**parameters) if is_function(v) else v for k, v in self.keywords.items()}
        sketches = {name: _of_keyword(value) for name, value in keywords.items()}
        return subject, keywords, {"source": _of_subject(subject), **sketches}

    def begun(self, parameters: dict[str, Any]) -> ScanPoint:
        """With one realization, if the others can be added in tasks of their own."""
        count = 1 if self.can_refine else self.realizations
        try:
            subject, keywords, sketches = self._given(parameters)
            result = self.measure(subject, **keywords, **self._counted(count))
        except REFUSALS as error:
            return ScanPoint(parameters, _reason(error))
        except Exception as error:
            error.add_note(f"It ended the scan at {settings_text(parameters)}.")
            raise
        if not isinstance(result, BaseResult):
            raise InputError(
                f"{self.name} gave a {type(result).__name__}. The measurement of a scan must "
                "return a result of wbrm, as simulate and analyze do."
            )
        is_finished = count == self.realizations or not hasattr(result, "job")
        return ScanPoint(
            parameters, "", result, sketches, self.realizations if is_finished else None
        )

    def check_unchanged(self, parameters: dict[str, Any], saved: dict[str, Sketch]) -> None:
        place = settings_text(parameters)
        try:
            found = self._given(parameters)[2]
        except REFUSALS as error:
            raise InputError(f"The source no longer takes {place}: {_reason(error)}") from None
        for name in found | saved:
            if not are_alike(saved.get(name, ()), found.get(name, ())):
                change = "gives other matrices" if name == "source" else "has another value"
                raise InputError(f"At {place}, {name} now {change} than the saved scan had.")


class Refinement(Job[ScanPoint]):
    """Adds realizations to one point. A refusal ends that point, and raises nothing."""

    def __init__(self, point: ScanPoint, job: Job[Any], realizations: int) -> None:
        self._point, self._job, self._realizations = point, job, realizations
        self._refusal, self.seconds = "", job.seconds or 1e-3

    def tasks(self) -> Iterator[Task]:
        tasks = takewhile(lambda _: not self._refusal, self._job.tasks())
        return (Task(_attempt, (task,), private=True) for task in tasks)

    def absorb(self, output: tuple[Any, str]) -> None:
        found, refusal = output
        self._refusal = self._refusal or refusal
        if not self._refusal:
            self._job.absorb(found)

    def result(self) -> ScanPoint:
        finished = self._realizations if self._job.progress == 1 else None
        found = self._job.result()
        return replace(self._point, refusal=self._refusal, _result=found, _finished_for=finished)

    @property
    def progress(self) -> float:
        return 1.0 if self._refusal else self._job.progress


def check_call(function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> None:
    """Before any work, and not once for every point."""
    try:
        inspect.signature(function).bind(*arguments, **keywords)
    except TypeError as error:
        given = ", ".join(keywords) or "no keyword"
        raise InputError(f"scan cannot call {_name(function)} with {given}: {error}.") from None


def _attempt(task: Task) -> tuple[Any, str]:
    try:
        return task(), ""
    except REFUSALS as error:
        return None, _reason(error)


def _reason(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def _name(function: Any) -> str:
    return getattr(function, "__name__", type(function).__name__)


def _plain(value: Any) -> Any:
    """As numbers, text and tuples of those. None for anything else, and for a long list."""
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist()) if value.size <= MOST_LISTED else None
    if isinstance(value, list | tuple | range):
        return tuple(map(_plain, value)) if len(value) <= MOST_LISTED else None
    return value if isinstance(value, int | float | str) else None


def _of_subject(subject: Any) -> Sketch:
    """From its first matrix. The subject of `sweep` is a number."""
    if isinstance(subject, int | np.integer):
        return _of_keyword(subject)
    if isinstance(subject, Ensemble):
        return sketch_of(subject.sample())
    if hasattr(subject, "family"):
        return _of_subject(subject.family())
    if isinstance(subject, Family):
        return sketch_of(subject.at(0)) + sketch_of(subject.at(1))
    if is_function(subject):
        check_takes_generator(subject)
        return _of_subject(subject(generator(0, 0)))
    return sketch_of(Hamiltonian.from_matrix(subject))


def _of_keyword(value: Any) -> Sketch:
    """Floats and long vectors may differ by their rounding. All else must be equal."""
    if hasattr(value, "toarray") or hasattr(value, "full"):  # a sparse vector, or QuTiP's
        value = value.toarray() if hasattr(value, "toarray") else value.full()
    numbers = np.ravel(value)
    if numbers.dtype.kind not in "iufc" or isinstance(value, int) or not np.isfinite(numbers).all():
        return ((float(zlib.crc32(repr(numbers.tolist()).encode())), 0.0),)
    total = complex(numbers @ np.sin(np.arange(1.0, len(numbers) + 1) ** 2 / 7))
    tolerance = ROUNDING * float(np.abs(numbers).sum())
    return (float(len(numbers)), 0.0), (total.real, tolerance), (total.imag, tolerance)
