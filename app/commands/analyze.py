"""`wbrm analyze`: the states of one matrix."""

from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Annotated, Any

import typer
from rich import box
from rich.table import Column, Table

from wbrm_core import Analysis
from wbrm_core.errors import whole_number
from wbrm_core.files.atomic import write_atomically
from wbrm_core.files.state_table import state_rows, states_csv, summary
from wbrm_core.runs.analysis import run_stages
from wbrm_core.runs.jobs import Job

from ..workers.executors import MAX_WORKERS, open_executor
from .common import Json, Workers, check_csv_target, plain_console, print_json, run_with_progress
from .matrix_source import Coupling, HighestEnergy, LowestEnergy, MatrixSource, takes_matrix

#: Shorter work is over before workers would have started.
WORTH_WORKERS_SECONDS = 3.0
ROWS_SHOWN = 30


@takes_matrix
def analyze(
    source: MatrixSource,
    lam: Coupling = None,
    emin: LowestEnergy = None,
    emax: HighestEnergy = None,
    csv: Annotated[
        Path | None, typer.Option("--csv", help="Write the table of all states to this file.")
    ] = None,
    workers: Workers = None,
    as_json: Json = False,
) -> None:
    """Find the energy, NPT region and L of every state of a Hermitian matrix."""
    if workers is not None:
        whole_number("--workers", workers, 1, MAX_WORKERS)
    h, notes = source.at(lam)
    check_csv_target(csv, source.files)
    with ExitStack() as stack:
        pool = cache(lambda: stack.enter_context(open_executor(workers)))

        def run(job: Job[Any], description: str) -> Any:
            executor = pool() if job.seconds > WORTH_WORKERS_SECONDS else None
            return run_with_progress(job, executor, description)

        analysis = run_stages(h, (emin, emax), run)
    warnings = [*notes, *analysis.warnings]
    if as_json:
        print_json(summary(analysis) | {"warnings": warnings})
    else:
        _print_tables(analysis, warnings)
    if csv:
        write_atomically(csv, states_csv(analysis).encode())


def _print_tables(analysis: Analysis, warnings: list[str]) -> None:
    console, h = plain_console(), analysis.hamiltonian
    console.print(f"N = {h.n}, b = {h.b} in the basis sorted by the diagonal")
    step = -(-h.n // ROWS_SHOWN)
    states = _table("State", "Energy", "p₁", "p₂", "N_p", "N_p in energy", "L")
    for row in state_rows(analysis, slice(None, None, step)):
        states.add_row(*map(format, row.values(), ("d", ".10g", "d", "d", "d", ".5g", ".2f")))
    console.print(states)
    if step > 1:
        console.print(f"One state in {step} is listed. --csv and --json give them all.\n")

    low, high = analysis.energy_range
    count = len(analysis.energies[analysis.averaged])
    console.print(f"Averaged from E = {low:.10g} to {high:.10g}, over {count} of the states:")
    widths = _table("", "⟨N_p⟩", "w_L", "N_p + 2b", "w_F")
    for name, scale in (("in levels", analysis.in_levels), ("in energy", analysis.in_energy)):
        values = scale.np_mean, scale.w_l, scale.predicted_width(), scale.w_f
        widths.add_row(name, *(f"{value:.4g}" for value in values))
    console.print(widths)
    console.print(f"L = {analysis.loc_length:.4g}" + f", η = {analysis.eta:.3g}" * (h.b > 0))
    for warning in warnings:
        console.print(f"Note: {warning}")


def _table(*headings: str) -> Table:
    return Table(*(Column(heading, justify="right") for heading in headings), box=box.SIMPLE_HEAD)
