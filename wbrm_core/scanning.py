"""`scan`: any measurement over a grid of parameters, with a run file that is kept up to date."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import ExitStack
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from .errors import InputError
from .files.checkpoint import kept_current
from .files.runs import load
from .files.targets import RUN_FILE, claimed, holds_a_result
from .jobs.job import Batch, Job, Task, complete
from .jobs.together import InTurns
from .matrices.conversion import is_function
from .results.views import settings_text
from .sweeps.scan_points import Measurement, Refinement, check_call
from .sweeps.scan_result import Scan, ScanPoint

MAX_POINTS = 10_000
#: A point's parameters, in a form that does not depend on their order.
Key = frozenset[tuple[str, Any]]


def scan(
    measure: Callable[..., Any],
    source: Callable[..., Any],
    grid: Mapping[str, Any],
    realizations: int | None = None,
    seed: int = 0,
    executor: Executor | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
    progress: bool = False,
    **keywords: Any,
) -> Scan:
    """Call ``measure(source(**point), …)`` at every point of a grid, and give one table.

    Each row equals that direct call. A point that raises a `ValueError`, as bad input does, becomes
    a row with its reason, and the others go on.

    Parameters
    ----------
    measure : function
        Such as `simulate`, `quench`, `level_statistics`, `analyze`, `estimate` or `sweep_family`.
    source : function
        From the parameters of one point, it makes what `measure` takes first: a `Model`, a matrix,
        a `Family`, or a function ``draw(rng)``.
    grid : dict
        For each parameter, its values: numbers or text. Every combination is a point, up to 10,000.
    realizations : int, optional
        For each point. By default, what `measure` takes by default.
    seed : int
        Every point has the same one.
    executor : concurrent.futures.Executor, optional
        Points and their realizations are spread over its workers. It changes no number.
    out : str or path, optional
        A run file that is kept up to date. If it exists, only the points and realizations that it
        lacks are computed, and it keeps its other points. It is refused if `source` now gives
        other matrices, or if the seed or a keyword has changed.
    force : bool
        Replace an `out` that the scan cannot go on from, and start anew.
    progress : bool
        Whether to show a bar.
    **keywords
        For `measure`, such as `times` or `share`. One that is a function is first called with the
        point, as in ``initial=lambda sites, field: neel(sites)``.

    Returns
    -------
    Scan

    Examples
    --------
    >>> def chain(field):
    ...     hopping = np.eye(60, k=1) + np.eye(60, k=-1)
    ...     return lambda rng: hopping + np.diag(rng.uniform(-field, field, 60))
    >>> table = wbrm.scan(wbrm.level_statistics, chain, {"field": [0.1, 10]}, realizations=20)
    >>> table.to_frame()[["field", "gap_ratio"]].round(1)
       field  gap_ratio
    0    0.1        0.9
    1   10.0        0.4
    """
    how, wanted = Measurement.checked(measure, source, realizations, seed, keywords), _points(grid)
    for function in source, *filter(is_function, how.keywords.values()):
        check_call(function, **next(iter(wanted.values())))
    book = _Book(how, wanted)
    on_progress = None

    def run(job: Job[dict[Key, ScanPoint]], description: str) -> None:
        if job.progress < 1:
            book.job = job
            complete(job, executor, on_progress, progress=progress, description=description)

    with ExitStack() as stack:
        if out is not None:
            path = Path(out)
            stack.enter_context(claimed(path, RUN_FILE, force))
            if holds_a_result(path):
                try:
                    run(book.resuming(load(path)), "Checking the file")
                except InputError as error:
                    if not force:
                        raise InputError(
                            f"{error} {path} is left as it is. To start anew, choose another "
                            "file, or give force=True (--force) to replace it."
                        ) from None
                    book = _Book(how, wanted)
            on_progress = stack.enter_context(kept_current(path, book.to_save))
        run(book.beginning(), "Points")
        run(book.refining(), "Realizations")
    return book.table(wanted)


class _Book:
    """The points so far: those of the grid, and those that only the file has."""

    def __init__(self, how: Measurement, wanted: dict[Key, dict[str, Any]]) -> None:
        self._how, self._wanted = how, wanted
        self._points = {key: ScanPoint(parameters) for key, parameters in wanted.items()}
        #: Those whose results lack the user's function, because they come from the file.
        self._loaded: set[Key] = set()
        #: The one under way, whose points count as soon as they come in.
        self.job: Job[dict[Key, ScanPoint]] | None = None

    @property
    def points(self) -> dict[Key, ScanPoint]:
        if self.job:
            self._points |= self.job.result()
        return self._points

    def table(self, keys: Iterable[Key]) -> Scan:
        points = self.points
        return Scan(self._how.name, self._how.listed, tuple(points[key] for key in keys))

    def to_save(self) -> Scan | None:
        has_any = any(p._result or p.refusal for p in self.points.values())
        return self.table(self.points) if has_any else None

    def resuming(self, saved: Any) -> Job[dict[Key, ScanPoint]]:
        """Take over what the file has. The job raises if the source or a keyword has changed."""
        how, names = self._how, next(iter(self._wanted.values())).keys()
        if not isinstance(saved, Scan):
            raise InputError(f"The file holds a result of {saved.made_by}, not a scan.")
        if saved.measurement != how.name or saved.points[0].parameters.keys() != names:
            over = ", ".join(saved.points[0].parameters)
            raise InputError(f"The file holds a scan of {saved.measurement} over {over}.")
        known = {_key(p.parameters): p for p in saved.points if p._result or p.refusal}
        for key, point in known.items():
            if key not in self._wanted:
                self._points[key] = point
            elif point._result:  # a refusal is tried again
                held = getattr(point._result, "realizations", 0)
                if min(held, point._finished_for or held) > how.realizations > 0:
                    raise InputError(
                        f"At {settings_text(point.parameters)}, the file already holds {held} "
                        "realizations. Ask for at least that many."
                    )
                finished = how.realizations if point._finished_for == how.realizations else None
                self._points[key] = replace(
                    point, parameters=self._wanted[key], refusal="", _finished_for=finished
                )
                self._loaded.add(key)
        measured = [point for point in known.values() if point._result]
        checked = [point for point in measured if _key(point.parameters) in self._loaded]
        tasks = [
            Task(how.check_unchanged, (point.parameters, point._sketches), private=True)
            for point in checked or measured[:1]
        ]
        return Batch(tasks, lambda _: {})

    def _unfinished(self) -> dict[Key, ScanPoint]:
        points = self.points.items()
        return {key: point for key, point in points if key in self._wanted and point._is_unfinished}

    def beginning(self) -> Job[dict[Key, ScanPoint]]:
        how = self._how
        new = [
            key
            for key, point in self._unfinished().items()
            if not (how.can_refine and hasattr(point._result, "job"))
        ]
        self._loaded -= set(new)
        tasks = [Task(how.begun, (self._wanted[key],), private=True) for key in new]
        return Batch(tasks, lambda points: dict(zip(new, points, strict=False)))

    def refining(self) -> Job[dict[Key, ScanPoint]]:
        how, jobs = self._how, {}
        for key, point in self._unfinished().items():
            result = point.result
            if key in self._loaded:
                result = result._with_source(how.source(**point.parameters))
            jobs[key] = Refinement(point, result.job(how.realizations), how.realizations)
            self._points[key] = jobs[key].result()  # it may have all that it needs already
        self.job = None
        return InTurns(jobs, lambda points, _: points)


def _key(parameters: dict[str, Any]) -> Key:
    return frozenset(parameters.items())


def _points(grid: Any) -> dict[Key, dict[str, Any]]:
    if not isinstance(grid, Mapping) or not grid or not all(isinstance(name, str) for name in grid):
        raise InputError(f'grid must be a dict such as {{"field": [1, 2, 4]}}, not {grid!r:.60}.')
    axes = [_values(name, values) for name, values in grid.items()]
    if not 1 <= (count := math.prod(map(len, axes))) <= MAX_POINTS:
        raise InputError(f"A scan takes 1 to {MAX_POINTS:,} points, but this grid has {count:,}.")
    points = (dict(zip(grid, values, strict=True)) for values in product(*axes))
    return {_key(point): point for point in points}


def _values(name: str, given: Any) -> list[Any]:
    """Each value once. One value need not be in a list."""
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    return list(dict.fromkeys(_value(name, each) for each in (given if is_list else [given])))


def _value(name: str, value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, tuple):
        return tuple(_value(name, each) for each in value)
    if (
        value is None
        or isinstance(value, int | str)
        or (isinstance(value, float) and math.isfinite(value))
    ):
        return value
    raise InputError(
        f"The values of {name} must be finite numbers, text or tuples of those, not {value!r:.60}. "
        "For anything else, give names, and look them up in the source."
    )
