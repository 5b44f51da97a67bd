"""What the commands that measure have in common. Each is a `Measurement`, and `measure` runs it."""

import json
from collections.abc import Container
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Self

import typer

from wbrm_core import save
from wbrm_core.doors.files import write_atomically
from wbrm_core.doors.models import PAPER, real_number
from wbrm_core.doors.results import codes, json_data, settings_text

from .flags import flag
from .output import Output
from .report import Report, print_report
from .runner import Runner, Work
from .source import Source

#: What a shell reports after Ctrl+C.
INTERRUPTED = 130
Eta = Annotated[float, flag("--eta", "The η with which w_L is judged against N_p + 2ηb.")]


@dataclass(frozen=True)
class Measurement:
    """A subclass's fields are its command's flags, and its docstring is that command's help."""

    source: Source

    @property
    def function(self) -> Any:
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
    def parameters(self) -> dict[str, Any]:
        """What a scan may vary."""
        return self.source.parameters

    def moved(self, point: dict[str, Any]) -> Self:
        """The same measurement at one point of a scan."""
        return replace(self, source=self.source.moved(point))

    @property
    def inputs(self) -> list[Path]:
        initial = getattr(self, "initial", None)
        return [*self.source.files, *([Path(initial)] if initial else [])]

    def compute(self, runner: Runner) -> Any:
        raise NotImplementedError

    def averaged(self, runner: Runner, make_job: Any, **more: Any) -> Any:
        """Complete the job that `make_job` gives for the arguments of `function`."""
        counted = {"realizations": self.source.count, "seed": self.source.seed}
        job = make_job(self.subject, **counted, **self.arguments, **more)
        return runner.resume(job, self.subject)

    def report(self, result: Any) -> Report:
        """What a terminal shows between the settings and the warnings."""
        yield from result.overview()

    def more_json(self, result: Any) -> dict[str, Any]:
        return {}

    def main_table(self, result: Any) -> str:
        return result.to_csv()


def measure(measurement: Measurement, work: Work, output: Output) -> None:
    real_number("--eta", getattr(measurement, "eta", 1))
    with output.claimed(measurement.inputs, measurement.function):
        with Runner(work, output.out, output.force) as runner:
            result = measurement.compute(runner)
        try:
            if output.out and not runner.has_saved:
                save(result, output.out, force=True)
        finally:
            show(result, measurement, output)
    if "search_stopped" in codes(result.warnings):
        raise typer.Exit(INTERRUPTED)


def show(result: Any, view: Measurement, output: Output, varied: Container[str] = ()) -> None:
    """Print the result, and write its table even if the printing fails."""
    notes = [note for note in view.source.notes if note not in result.warnings]
    try:
        if output.as_json:
            warnings = [*notes, *result.warnings]
            noted = {"warnings": warnings, "warning_codes": [each.code for each in warnings]}
            typer.echo(json.dumps(result.to_json() | noted | json_data(view.more_json(result))))
        else:
            said = (f"Note: {note}" for note in (*notes, *result.notes))
            print_report([_heading(result, view.source, varied), *view.report(result), *said])
    finally:
        if output.csv:
            text = result.to_csv(output.table) if output.table else view.main_table(result)
            write_atomically(output.csv, text.encode())


def _heading(result: Any, source: Source, varied: Container[str]) -> str:
    """The matrices, and the result's other settings. A long list is left out."""
    given = {
        name: value
        for name, value in source.parameters.items()
        if name not in varied and value != getattr(PAPER, name, None)
    }
    others = {
        name: value
        for name, value in result.settings.items()
        if name != "ensemble" and value != given.get(name) and len(str(value)) < 60
    }
    title = f"{source.title} ({settings_text(given)})" if given else source.title
    return f"{title}: {settings_text(others)}"
