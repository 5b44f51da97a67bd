"""The computations behind the figures. Equal studies are one computation, whoever asks for them."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import chain
from pkgutil import resolve_name
from typing import Any

import numpy as np

from wbrm_core import Model
from wbrm_core.doors.derivations import MIN_SAMPLES, sample_radius, sample_x
from wbrm_core.doors.jobs import (
    TASK_SECONDS,
    Batch,
    Job,
    Task,
    Together,
    family_sweep_job,
    in_groups,
    model_run,
    region_seconds,
    state_seconds,
    sweep_job,
)
from wbrm_core.doors.models import PAPER, BuiltIn, Floats, Variant, edge_margin, needed_size


@dataclass(frozen=True)
class Study:
    """A job that is not made yet: `make(*arguments)`."""

    make: Callable[..., Job[Any]]
    arguments: tuple[Any, ...]


#: The result of each study that has one so far.
Results = Mapping[Study, Any]


def together(studies: Iterable[Study], assemble: Callable[[Results, bool], Any]) -> Job[Any]:
    jobs = {study: study.make(*study.arguments) for study in dict.fromkeys(studies)}
    return Together(jobs, assemble)


def ensemble(model: Model, realizations: int, seed: int) -> Study:
    return Study(model_run, (model, realizations, seed))


def with_bulk(b: int, lam: float, variant: Variant = PAPER) -> Model:
    """A matrix with a bulk of hundreds of levels; more at small b, where they are cheap."""
    return Model(b, lam, 2 * edge_margin(b, lam, variant) + max(250, 3000 // b), **variant.changes)


def just_large_enough(b: int, lam: float) -> Model:
    return Model(b, lam, needed_size(b, lam))


def sweep(b: int, lams: Iterable[float], realizations: int, seed: int) -> Study:
    return Study(sweep_job, (b, tuple(lams), realizations, seed))


def family(model: BuiltIn, lams: Iterable[float]) -> Study:
    return Study(_family_sweep, (model, tuple(lams)))


def x_samples(b: int, size: int, seed: int) -> Study:
    return Study(_monte_carlo, (sample_x, (b,), size, seed, 5 * b, 2))


def radius_samples(b: int, m: int, size: int, seed: int) -> Study:
    return Study(_monte_carlo, (sample_radius, (b, m), size, seed, m, 1))


def trials(
    function: Callable[..., Any], model: Model, *more: int, indices: range, seed: int, effort: float
) -> Study:
    """`function(model, *more, seed, index)` for each index. It costs `effort` single states."""
    b, lam, n = model.b, model.lam, model.n
    seconds = effort * (1e-3 + 40 * state_seconds(b, lam, n)) + region_seconds(b, lam, n)
    return Study(_trials, (function, (model, *more, seed), indices, seconds))


def _family_sweep(model: BuiltIn, lams: tuple[float, ...]) -> Job[Any]:
    seconds = len(lams) * (model.n / 320) ** 2
    return family_sweep_job(model, lams, regions="quick", seconds=seconds)


def _monte_carlo(
    function: Callable[..., Floats], shape: tuple[int, ...], size: int, seed: int, m: int, each: int
) -> Job[Any]:
    """One sample takes `each` blocks of m rows. `shape` begins with b."""
    seconds = each * (1e-6 + 7e-8 * m**2 + 2e-10 * m**3)
    parts = in_groups(range(size), math.ceil(TASK_SECONDS / seconds))
    tasks = [Task(function, (*shape, len(part), seed, index)) for index, part in enumerate(parts)]
    return Batch(tasks, _enough_samples, size * seconds, (m, shape[0]))


def _enough_samples(parts: list[Floats]) -> Floats | None:
    """None while they are too few to fit a tail to."""
    samples = np.concatenate(parts, axis=-1)
    return samples if samples.shape[-1] >= MIN_SAMPLES else None


def _trials(
    function: Callable[..., Any], arguments: tuple[Any, ...], indices: range, seconds: float
) -> Job[Any]:
    calls, model = in_groups(indices, math.ceil(TASK_SECONDS / seconds)), arguments[0]
    name = f"{function.__module__}:{function.__qualname__}"  # unlike its repr, fit for a cache key
    tasks = [Task(_repeat, (name, arguments, call)) for call in calls]
    return Batch(tasks, lambda parts: [*chain(*parts)], len(indices) * seconds, (model.n, model.b))


def _repeat(function: str, arguments: tuple[Any, ...], indices: range) -> list[Any]:
    return [resolve_name(function)(*arguments, index) for index in indices]
