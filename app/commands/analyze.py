"""`wbrm analyze`: the states of one matrix."""

from dataclasses import dataclass
from typing import Any

import typer

from wbrm_core import Analysis, analyze
from wbrm_core.doors.jobs import (
    PreparedMatrix,
    Search,
    check_holds_a_state,
    checked_range,
    checked_regions,
    checked_share,
    chosen_search,
    cut_short,
    prepare,
    sample_seconds,
    search_job,
    with_regions,
    without_regions,
)
from wbrm_core.doors.results import duration

from .report import Report, print_report, sampled
from .run import Averaging
from .runner import Runner

#: The heading and the format of each column of the table of states.
_COLUMNS = {
    "state": ("State", "d"),
    "energy": ("Energy", ".10g"),
    "p1": ("p₁", "d"),
    "p2": ("p₂", "d"),
    "np": ("N_p", "d"),
    "np_energy": ("N_p in energy", ".5g"),
    "loc_length": ("L", ".2f"),
}


@dataclass(frozen=True)
class Analyze(Averaging):
    """Find the energy, NPT region and L of every state of a Hermitian matrix.

    With --realizations, only the averages are kept, as by wbrm run.
    """

    @property
    def function(self) -> Any:
        return super().function if self.source.is_disordered else analyze

    def compute(self, runner: Runner) -> Any:
        if self.source.is_disordered:
            return super().compute(runner)
        runner.start_anew()
        given = self.keywords
        ends, regions = checked_range(given["energy_range"]), checked_regions(given["regions"])
        checked_share(given["share"], ends)
        matrix = prepare(self.subject)
        check_holds_a_state(matrix, ends)
        search = chosen_search(matrix.h, regions)
        is_slow = search == "exact" and chosen_search(matrix.h) == "quick"
        typer.echo(_cost(matrix, search, is_slow), err=True)
        analysis, stopped = without_regions(matrix, ends, runner.run, given["share"]), False
        if is_slow:
            analysis, stopped = _search(analysis, "quick", runner)
        if is_slow and not stopped:
            first = "\nA first look, from quick windows, which are not proved narrowest."
            then = "Searching for the exact regions. Ctrl+C stops, and gives those found so far."
            print_report([first, *super().report(analysis), then], stderr=True)
        if search != "none" and not stopped:
            analysis, stopped = _search(analysis, search, runner)
        return analysis

    def report(self, result: Any) -> Report:
        if isinstance(result, Analysis):
            yield from _states(result)
            count, searched = len(result.energies[result.averaged]), result.searched
            sample = f", and ⟨N_p⟩ over {searched} of those" if 0 < searched < count else ""
            yield f"The averages are over {count} of the states{sample}."
        yield from super().report(result)


def _search(analysis: Analysis, search: Search, runner: Runner) -> tuple[Analysis, bool]:
    """With the windows found, and whether the user stopped the search."""
    job = search_job(analysis, search)
    try:
        return with_regions(analysis, runner.run(job, f"NPT regions, {search}"), search), False
    except KeyboardInterrupt:
        return cut_short(with_regions(analysis, job.result(), search)), True


def _cost(matrix: PreparedMatrix, search: Search, is_slow: bool) -> str:
    solutions = 1 if len(matrix.cuts) == 1 else 2
    searches = {"exact": matrix.exact_seconds, "quick": sample_seconds(matrix), "none": 0}
    times = {way: duration(solutions * matrix.states_seconds + searches[way]) for way in searches}
    text = f"Estimated time on one core: roughly {times[search]}."
    if is_slow:
        text += f" With --quick {times['quick']}, and with --no-regions {times['none']}."
    return text


def _states(analysis: Analysis) -> Report:
    every = analysis._state_rows()
    rows = [row for row in every if row["p1"]] or every
    columns = {
        heading: [format(row[key], style) for row in rows]
        for key, (heading, style) in _COLUMNS.items()
        if rows[0][key] is not None
    }
    yield from sampled("" if len(rows) == len(every) else "The states with a window", columns)
