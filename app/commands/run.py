"""`wbrm run`: ensemble averages for one model."""

from typing import Annotated

import typer
from rich import box
from rich.table import Table

from wbrm_core import Model, Result
from wbrm_core.files.summary import summary
from wbrm_core.runs.run import model_run

from ..drawing.formatting import with_error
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


def run(
    b: BandWidth = 8,
    lam: Annotated[float, typer.Option("--lam", help="The coupling λ.")] = 5.0,
    n: Annotated[int, typer.Option("--n", help="The matrix's size N.")] = 500,
    realizations: Realizations = 100,
    seed: Seed = 0,
    out: Out = None,
    workers: Workers = None,
    scheduler: SchedulerAddress = None,
    as_json: Json = False,
) -> None:
    """Measure ⟨N_p⟩, w_L, w_F, η and L for one model."""
    result = compute(model_run(Model(b, lam, n), realizations, seed), out, workers, scheduler)
    if as_json:
        print_json(summary(result))
    else:
        _print_table(result)


def _print_table(result: Result) -> None:
    table = Table("Quantity", "Value", "Meaning", box=box.SIMPLE_HEAD)
    for name, value, error, meaning in (
        ("⟨N_p⟩", result.np_mean, result.np_err, "width of the NPT region"),
        ("w_L", result.w_l, result.w_l_err, "half-width of the LDOS"),
        ("N_p + 2b", result.predicted_width(), result.np_err, "predicted w_L, for η = 1"),
        ("η", result.eta, result.eta_err, "(w_L − ⟨N_p⟩)/2b"),
        ("w_F", result.w_f, result.w_f_err, "half-width of the averaged eigenfunction"),
        ("w_90", result.w_90, result.w_90_err, "width that holds 90% of the LDOS"),
        ("L", result.loc_length, result.loc_length_err, "localization length"),
    ):
        table.add_row(name, with_error(value, error), meaning)
    console, model = plain_console(), result.model
    console.print(
        f"b = {model.b}, λ = {model.lam:g}, N = {model.n}, "
        f"realizations = {result.realizations}, seed = {result.seed}"
    )
    console.print(table)
    for warning in result.warnings:
        console.print(f"Note: {warning}")
