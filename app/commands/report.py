"""The tables and lines that a terminal shows beside a result's own overview."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from wbrm_core.doors.results import TextTable, rounded, with_error

MOST_ROWS = 30
Report = Iterator[str | TextTable]


def print_report(parts: Iterable[str | TextTable], stderr: bool = False) -> None:
    """Text stays text. Only a terminal gets its lines broken."""
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table

    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 10_000
    for before, part in pairwise([None, *parts]):
        if isinstance(before, TextTable) or isinstance(part, TextTable):
            console.print()
        if isinstance(part, TextTable):
            columns = (Column(heading, overflow="fold") for heading in part.header)
            table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, collapse_padding=True)
            for row in part.rows:
                table.add_row(*row)
            console.print(*([part.title] if part.title else []), table)
        else:
            console.print(part)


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
