"""What the commands that measure have in common. Each is a `Measurement`, and `measure` runs it."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Self

import typer

from wbrm_core import Caution, save
from wbrm_core.cautions import codes
from wbrm_core.errors import real_number
from wbrm_core.files.atomic import write_atomically
from wbrm_core.results.digits import rounded, with_error
from wbrm_core.results.views import TextTable, settings_text
from wbrm_core.results.writers import json_data

from .flags import flag
from .output import Output, print_json, print_report
from .runner import Runner, Work
from .source import Source

MOST_ROWS = 30
#: What a shell reports after Ctrl+C.
INTERRUPTED = 130
Report = Iterator[str | TextTable]
Eta = Annotated[float, flag("--eta", "The η with which w_L is judged against N_p + 2ηb.")]


@dataclass(frozen=True)
class Measurement:
    """A subclass's fields are its command's flags, and its docstring is that command's help."""

    source: Source

    @property
    def function(self) -> Callable[..., Any]:
        """The library's function that gives the same result."""
        raise NotImplementedError

    @property
    def subject(self) -> Any:
        """The first argument of `function`."""
        raise NotImplementedError

    @property
    def keywords(self) -> dict[str, Any]:
        """Its other arguments, apart from the realizations and the seed.

        One that changes from point to point of a scan is a function of the measurement there.
        """
        raise NotImplementedError

    @property
    def arguments(self) -> dict[str, Any]:
        """The `keywords`, with each function called."""
        return {key: how(self) if callable(how) else how for key, how in self.keywords.items()}

    @property
    def grid_names(self) -> list[str]:
        """What a scan may vary."""
        return self.source.grid_names

    def moved(self, point: dict[str, Any]) -> Self:
        """The same measurement at one point of a scan."""
        return replace(self, source=self.source.moved(point))

    @property
    def inputs(self) -> list[Path]:
        initial = getattr(self, "initial", None)
        return [*self.source.files, *([Path(initial)] if initial else [])]

    def compute(self, runner: Runner) -> Any:
        raise NotImplementedError

    def report(self, result: Any) -> Report:
        """What a terminal shows between the settings and the warnings."""
        yield from result.overview()

    def more_json(self, result: Any) -> dict[str, Any]:
        return {}

    def main_table(self, result: Any) -> str:
        return result.to_csv()


def measure(measurement: Measurement, work: Work, output: Output) -> None:
    real_number("--eta", getattr(measurement, "eta", 1))
    with output.claimed(measurement.inputs):
        with Runner(work, output.out, output.force) as runner:
            result = measurement.compute(runner)
        try:
            if output.out and not runner.has_saved:
                save(result, output.out, force=True)
        finally:
            show(result, measurement, measurement.source.title(), measurement.source.notes, output)
    if "search_stopped" in codes(result.warnings):
        raise typer.Exit(INTERRUPTED)


def show(
    result: Any, view: Measurement, title: str, notes: Sequence[Caution], output: Output
) -> None:
    """Print the result, and write its table even if the printing fails."""
    notes = [note for note in notes if note not in result.warnings]
    try:
        if output.as_json:
            warnings = [*notes, *result.warnings]
            noted = {"warnings": warnings, "warning_codes": [each.code for each in warnings]}
            print_json(result.to_json() | noted | json_data(view.more_json(result)))
        else:
            short = {key: value for key, value in result.settings.items() if len(str(value)) < 60}
            said = (f"Note: {note}" for note in (*notes, *result.notes))
            print_report([f"{title}: {settings_text(short)}", *view.report(result), *said])
    finally:
        if output.csv:
            text = result.to_csv(output.table) if output.table else view.main_table(result)
            write_atomically(output.csv, text.encode())


def sampled(title: str, columns: Mapping[str, Sequence[str]], most: int = MOST_ROWS) -> Report:
    """A table of these columns, with rows left out at even steps if there are many."""
    rows = list(zip(*columns.values(), strict=True))
    step = max(1, math.ceil(len(rows) / most))
    yield TextTable(title, list(columns), rows[::step])
    if step > 1:
        yield f"One row in {step} is listed. --csv and --json give them all."


def curve_columns(result: Any, axis: str) -> dict[str, list[str]]:
    """The curves over this axis, by symbol. Without errors, three digits would hide too much."""
    columns = {}
    for curve in result.curves.values():
        if curve.quantity.over == (axis,) and not all(map(math.isnan, curve.value)):
            errors = [math.nan] * len(curve.value) if curve.error is None else curve.error
            columns[curve.quantity.symbol] = [
                with_error(value, error) if error > 0 else f"{value:.6g}"
                for value, error in zip(curve.value, errors, strict=True)
            ]
    return columns


def widened(table: TextTable, columns: Mapping[str, Sequence[Any]]) -> TextTable:
    rows = [
        [*row, *map(str, more)] for row, *more in zip(table.rows, *columns.values(), strict=True)
    ]
    return replace(table, header=[*table.header, *columns], rows=rows)


def relation(found: Any, eta: float) -> dict[str, Any]:
    """N_p + 2ηb and the verdict on it, on both scales, for a result or one of its points."""
    return {
        f"in_{units}": {
            "predicted_width": getattr(found, f"in_{units}").predicted_width(eta),
            "verdict": found.verdict(units, eta),
        }
        for units in ("levels", "energy")
    }


def relation_report(result: Any, eta: float) -> Report:
    if math.isnan(result.in_levels.np_mean):
        return
    found = relation(result, eta)
    for units in result._in_reading_order(result._scales()):
        width, verdict = found[f"in_{units}"].values()
        text = f"In {units}, w_L ≈ N_p + 2ηb = {rounded(width)} at η = {eta:g}: {verdict}."
        if verdict == "undecided":
            ratio = result.values["width_ratio" + ("_in_energy" if units == "energy" else "")]
            text += f" w_L/⟨N_p⟩ = {ratio.text}."
        yield text
