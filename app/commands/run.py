"""`wbrm run`: ensemble averages for one model."""

from typing import Annotated

import typer
from rich import box
from rich.table import Table

from wbrm_core import Averages, Model, Result
from wbrm_core.ensembles.variant import PAPER
from wbrm_core.files.summary import summary
from wbrm_core.runs.run import model_run

from ..drawing.formatting import width_with_error, with_error
from .checkpoint import Out, compute
from .common import (
    BandWidth,
    Json,
    Realizations,
    SchedulerAddress,
    Seed,
    Workers,
    plain_console,
    print_json,
)
from .model_options import Decay, Fill, Levels, Symmetry

_MEANINGS = {
    "⟨N_p⟩": "width of the NPT region",
    "w_L": "half-width of the LDOS",
    "N_p + 2b": "predicted w_L, for η = 1",
    "η": "(w_L − ⟨N_p⟩)/2b",
    "w_F": "half-width of the averaged eigenfunction",
    "w_90": "width that holds 90% of the LDOS",
    "L": "localization length",
}


def run(
    b: BandWidth = 8,
    lam: Annotated[float, typer.Option("--lam", help="The coupling λ.")] = 5.0,
    n: Annotated[int, typer.Option("--n", help="The matrix's size N.")] = 500,
    symmetry: Symmetry = PAPER.symmetry,
    decay: Decay = PAPER.decay,
    fill: Fill = PAPER.fill,
    levels: Levels = PAPER.levels,
    realizations: Realizations = 100,
    seed: Seed = 0,
    out: Out = None,
    workers: Workers = None,
    scheduler: SchedulerAddress = None,
    as_json: Json = False,
) -> None:
    """Measure ⟨N_p⟩, w_L, w_F, η and L for one model."""
    model = Model(b, lam, n, symmetry, decay, fill, levels)
    result = compute(model_run(model, realizations, seed), out, workers, scheduler)
    if as_json:
        print_json(summary(result))
    else:
        _print_table(result)


def _widths(found: Averages) -> dict[str, str]:
    return {
        "⟨N_p⟩": with_error(found.np_mean, found.np_err),
        "w_L": width_with_error(found.w_l, found.w_l_err),
        "N_p + 2b": with_error(found.predicted_width(), found.np_err),
        "w_F": width_with_error(found.w_f, found.w_f_err),
        "w_90": width_with_error(found.w_90, found.w_90_err),
    }


def _print_table(result: Result) -> None:
    values = _widths(result) | {
        "η": width_with_error(result.eta, result.eta_err),
        "L": with_error(result.loc_length, result.loc_length_err),
    }
    columns = {"Value": values}
    if result.in_energy is not result.in_levels:
        columns = {"In levels": values, "In energy": _widths(result.in_energy)}
    table = Table("Quantity", *columns, "Meaning", box=box.SIMPLE_HEAD)
    for name, meaning in _MEANINGS.items():
        table.add_row(name, *(column.get(name, "") for column in columns.values()), meaning)
    console, model = plain_console(), result.model
    console.print(
        f"b = {model.b}, λ = {model.lam:g}, N = {model.n}{model.variant.described()}, "
        f"realizations = {result.realizations}, seed = {result.seed}"
    )
    console.print(table)
    for warning in result.warnings:
        console.print(f"Note: {warning}")
