"""`wbrm scan`: another command's measurement at every point of a grid."""

import inspect
import sys
from collections.abc import Callable
from functools import partial
from operator import attrgetter
from typing import Annotated, Any

import wbrm_core
from wbrm_core import InputError
from wbrm_core.doors.models import OPTIONS

from .flags import flag
from .lists import clear_numbers, named_numbers
from .measurement import Measurement, show
from .output import Output
from .runner import Runner, Work, told_if_cut_short

Grid = Annotated[
    list[str],
    flag(
        "--grid",
        "A parameter with its values, such as field=1,2,4 or lam=0.5:2:4. Repeat it for each: lam "
        "and a built-in model's parameters, or b, lam, n and the random band model's options.",
        metavar="NAME=VALUES",
    ),
]


def scan(
    measurement: Measurement, grid: Grid, work: Work, output: Output, typed: list[str]
) -> None:
    source, function = measurement.source, measurement.function
    axes = _axes(grid, [*measurement.parameters], [*typed, *named_numbers("--param", source.param)])
    if "eta" in typed:
        raise InputError("--eta does not apply to a scan, whose verdicts are for η = 1.")
    is_counted = "realizations" in inspect.signature(function).parameters
    keywords: dict[str, Any] = {
        name: partial(_at_point, measurement, how) if callable(how) else how
        for name, how in measurement.keywords.items()
        if how is not None
    }
    keywords |= {"realizations": source.count, "seed": source.seed} if is_counted else {}
    keywords |= {"out": output.out, "force": output.force, "progress": sys.stderr.isatty()}
    subject = partial(_at_point, measurement, attrgetter("subject"))
    with output.claimed(measurement.inputs, function, is_scan=True):
        if source.file:
            source.family()  # so that the files are read once, and not by each worker
        with Runner(work) as runner, told_if_cut_short(output.out):
            table = wbrm_core.scan(function, subject, axes, executor=runner.executor, **keywords)
        if all(point.refusal for point in table.points):
            raise InputError(f"Every point was refused. The first: {table.points[0].refusal}")
        show(table, Measurement(source), output, axes)


def _at_point(measurement: Measurement, how: Callable[[Any], Any], /, **point: Any) -> Any:
    return how(measurement.moved(point))


def _axes(texts: list[str], allowed: list[str], fixed: list[str]) -> dict[str, list[Any]]:
    axes: dict[str, list[Any]] = {}
    for text in texts:
        name, _, listed = (part.strip() for part in text.partition("="))
        if name not in allowed or not listed:
            raise InputError(
                f"--grid takes a name with its values, such as field=1,2,4, not {text!r}. "
                f"These matrices have: {', '.join(allowed) or 'nothing to vary'}."
            )
        if name in axes or (name in fixed and name != "seed"):
            raise InputError(f"{name} is given twice. List all its values in one --grid.")
        axes[name] = _values(name, listed)
    return axes


def _values(name: str, listed: str) -> list[Any]:
    if name in OPTIONS and OPTIONS[name].choices:
        return listed.replace(",", " ").split()
    # Rounded, so that 0.1:0.3:3 and 0.1,0.2,0.3 are the same points.
    values = [float(f"{value:.14g}") for value in clear_numbers(f"--grid {name}", listed)]
    return list(map(int, values)) if all(value.is_integer() for value in values) else values
