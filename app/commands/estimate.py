"""`wbrm estimate`: the predicted and the measured width at one energy, without diagonalization."""

import math
from typing import Annotated

import typer

from wbrm_core import Estimation
from wbrm_core.files.estimation_summary import summary
from wbrm_core.one_matrix.estimation import estimate_in_stages

from ..drawing.formatting import rounded, width_with_error
from .common import Json, Workers, plain_console, print_json
from .matrix_source import Coupling, MatrixSource, takes_matrix
from .matrix_work import job_runner, scales, table


@takes_matrix
def estimate(
    source: MatrixSource,
    energy: Annotated[float, typer.Option("--energy", help="E, in the units of the matrix.")],
    lam: Coupling = None,
    resolution: Annotated[
        float | None,
        typer.Option(
            "--resolution",
            help="Of the LDOS, in energy. The time grows as its inverse.",
            show_default="a fifth of w_L or less",
        ),
    ] = None,
    workers: Workers = None,
    as_json: Json = False,
) -> None:
    """Predict and measure the LDOS width near one energy, without diagonalizing the matrix."""
    with job_runner(workers) as run:
        h, notes = source.at(lam)
        guess = estimate_in_stages(h, energy, resolution, run)
    warnings = [*notes, *guess.warnings]
    if as_json:
        print_json(summary(guess) | {"warnings": warnings})
    else:
        _print(guess, warnings)


def _print(guess: Estimation, warnings: list[str]) -> None:
    console, region, averaged = plain_console(), guess.region, guess.averaged
    console.print(f"N = {guess.n}, b = {guess.b} in the basis sorted by the diagonal")
    kind = "NPT region" if guess.proved else "Quick window"
    console.print(f"{kind} at E = {guess.energy:.10g}: levels {region.p1} to {region.p2}")
    console.print(
        f"LDOS of levels {averaged.p1} to {averaged.p2}, from {guess.moments} Chebyshev moments"
    )
    widths = table("", "N_p", "N_p + 2b", "w_L", "90% width", "Resolution")
    for name, scale in scales(guess):
        digits = "{:.0f}".format if scale is guess.in_levels else rounded
        predicted = digits(scale.np_width), digits(scale.predicted_width())
        measured = width_with_error(scale.w_l, scale.w_l_err), rounded(scale.w_90)
        widths.add_row(name, *predicted, *measured, rounded(scale.resolution))
    console.print(widths)
    if not math.isnan(guess.eta):
        console.print(f"η = {guess.eta:.2f}")
    for warning in warnings:
        console.print(f"Note: {warning}")
