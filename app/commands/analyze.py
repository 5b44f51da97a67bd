"""`wbrm analyze`: the states of one matrix."""

import math
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console

from wbrm_core import Analysis, InputError
from wbrm_core.files.atomic import write_atomically
from wbrm_core.files.state_table import state_rows, states_csv, summary
from wbrm_core.jobs.job import RunJob
from wbrm_core.one_matrix.analysis import Regions, search_job, with_regions, without_regions
from wbrm_core.one_matrix.region_sample import sample_seconds, worth_sampling
from wbrm_core.runs.prepared import PreparedMatrix, prepare
from wbrm_core.runs.spectrum import check_holds_a_state, checked_range

from ..drawing.formatting import duration, rounded, with_error
from .common import Json, Workers, check_csv_target, plain_console, print_json
from .matrix_source import Coupling, HighestEnergy, LowestEnergy, MatrixSource, takes_matrix
from .matrix_work import job_runner, scales, table

ROWS_SHOWN = 30
STOPPED = "The search was stopped, so some states have no NPT region, and ⟨N_p⟩ is rough."
#: What a shell reports after Ctrl+C.
INTERRUPTED = 130


@takes_matrix
def analyze(
    source: MatrixSource,
    lam: Coupling = None,
    emin: LowestEnergy = None,
    emax: HighestEnergy = None,
    quick: Annotated[
        bool,
        typer.Option("--quick", help="⟨N_p⟩ to 2% from a sample of windows, not proved narrowest."),
    ] = False,
    no_regions: Annotated[
        bool, typer.Option("--no-regions", help="Energies, L and the curves' widths alone.")
    ] = False,
    csv: Annotated[
        Path | None, typer.Option("--csv", help="Write the table of all states to this file.")
    ] = None,
    workers: Workers = None,
    as_json: Json = False,
) -> None:
    """Find the energy, NPT region and L of every state of a Hermitian matrix."""
    if quick and no_regions:
        raise InputError("Give --quick or --no-regions, not both.")
    regions: Regions = "quick" if quick else "none" if no_regions else "exact"
    with job_runner(workers) as run:
        ends, (h, notes) = checked_range((emin, emax)), source.at(lam)
        check_csv_target(csv, source.files)
        matrix = prepare(h)
        check_holds_a_state(matrix, ends)
        typer.echo(_cost(matrix, regions), err=True)
        analysis, stopped = without_regions(matrix, ends, run), False
        if regions == "exact" and worth_sampling(matrix):
            analysis, stopped = _search(analysis, "quick", run)
            if not stopped:
                _print_first_look(analysis)
        if regions != "none" and not stopped:
            analysis, stopped = _search(analysis, regions, run)
    warnings = [*notes, *analysis.warnings, *[STOPPED] * stopped]
    if as_json:
        print_json(summary(analysis) | {"warnings": warnings})
    else:
        _print_tables(analysis, warnings)
    if csv:
        write_atomically(csv, states_csv(analysis).encode())
    if stopped:
        raise typer.Exit(INTERRUPTED)


def _search(analysis: Analysis, regions: Regions, run: RunJob) -> tuple[Analysis, bool]:
    """With the windows found, and whether the user stopped the search."""
    job = search_job(analysis, regions)
    try:
        return with_regions(analysis, run(job, f"NPT regions, {regions}"), regions), False
    except KeyboardInterrupt:
        return with_regions(analysis, job.result(), regions), True


def _cost(matrix: PreparedMatrix, regions: Regions) -> str:
    states = 2 * matrix.states_seconds  # once for the energies, and once for the curves
    searches = {"exact": matrix.exact_seconds, "quick": sample_seconds(matrix), "none": 0}
    times = {way: duration(states + seconds) for way, seconds in searches.items()}
    text = f"Estimated time on one core: roughly {times[regions]}."
    if regions == "exact" and worth_sampling(matrix):
        text += f" With --quick {times['quick']}, and with --no-regions {times['none']}."
    return text


def _print_first_look(analysis: Analysis) -> None:
    console = plain_console(stderr=True)
    console.print("\nA first look, from quick windows, which are not proved narrowest.")
    _print_averages(console, analysis)
    console.print("\nSearching for the exact regions. Ctrl+C stops, and gives those found so far.")


def _print_tables(analysis: Analysis, warnings: list[str]) -> None:
    console, h = plain_console(), analysis.hamiltonian
    console.print(f"N = {h.n}, b = {h.b} in the basis sorted by the diagonal")
    rows = state_rows(analysis)
    rows = [row for row in rows if row["p1"]] or rows
    columns = {"state": ("State", "d"), "energy": ("Energy", ".10g")}
    if rows[0]["p1"]:
        columns |= {"p1": ("p₁", "d"), "p2": ("p₂", "d"), "np": ("N_p", "d")}
        columns["np_energy"] = "N_p in energy", ".5g"
    columns["loc_length"] = "L", ".2f"
    states, step = table(*(title for title, _ in columns.values())), -(-len(rows) // ROWS_SHOWN)
    for row in rows[::step]:
        states.add_row(*(format(row[key], style) for key, (_, style) in columns.items()))
    console.print(states)
    if states.row_count < h.n:
        listed = f"One state in {step} is" if len(rows) == h.n else "Some states with a window are"
        console.print(f"{listed} listed. --csv and --json give them all.\n")
    _print_averages(console, analysis)
    for warning in warnings:
        console.print(f"Note: {warning}")


def _print_averages(console: Console, analysis: Analysis) -> None:
    low, high = analysis.energy_range
    count, searched = len(analysis.energies[analysis.averaged]), analysis.searched
    console.print(f"Averaged from E = {low:.10g} to {high:.10g}, over {count} of the states:")
    if 0 < searched < count:
        console.print(f"⟨N_p⟩ is from {searched} of those.")
    widths = table("", "w_L", "w_F", *["⟨N_p⟩", "N_p + 2b"] * bool(searched))
    for name, scale in scales(analysis):
        cells = [with_error(scale.np_mean, scale.np_err), rounded(scale.predicted_width())]
        widths.add_row(name, rounded(scale.w_l), rounded(scale.w_f), *cells * bool(searched))
    console.print(widths)
    eta = "" if math.isnan(analysis.eta) else f", η = {rounded(analysis.eta)}"
    console.print(f"L = {rounded(analysis.loc_length)}{eta}")
