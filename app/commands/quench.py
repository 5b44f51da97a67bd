"""`wbrm quench`: how a level decays, and how its packet spreads."""

import math
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
import typer
from rich import box
from rich.table import Table

from wbrm_core import InputError, Quench
from wbrm_core.ensembles.variant import PAPER, Variant
from wbrm_core.observables.evolution import MAX_TIMES, checked_times
from wbrm_core.runs.quench import quench_run, times_for

from ..drawing.formatting import with_error
from ..settings.commas import may_hold_decimal_commas, unclear_list
from . import model_or_matrix as shared
from .checkpoint import Out, compute
from .common import (
    BandWidth,
    Json,
    Realizations,
    SchedulerAddress,
    Seed,
    Workers,
    check_csv_target,
    plain_console,
)
from .matrix_source import HighestEnergy, LowestEnergy, MatrixSource, takes_matrix
from .model_options import Decay, Fill, Levels, Symmetry

ROWS_SHOWN = 25
_CURVES = ("survival", "smooth", "spread")
_SCALARS = {
    "decay_time": ("τ", "time for F to fall to 1/e"),
    "plateau": ("F(∞)", "mean of F over long times"),
    "sigma": ("σ", "at first, F = 1 − σ²t²"),
    "speed": ("speed", "at first, δE = speed·t"),
    "saturation": ("δE(∞)", "root of the mean of δE² over long times"),
}


@takes_matrix
def quench(
    source: MatrixSource,
    times: Annotated[
        str | None,
        typer.Option(
            "--times",
            help="A list, such as 0,0.05,0.2, or FIRST:LAST:COUNT in equal steps.",
            show_default="the page's",
        ),
    ] = None,
    log_times: Annotated[
        str | None, typer.Option("--log-times", help="FIRST:LAST:COUNT in equal steps of ln t.")
    ] = None,
    b: BandWidth = shared.B,
    lam: shared.Coupling = None,
    n: shared.Size = shared.N,
    symmetry: Symmetry = PAPER.symmetry,
    decay: Decay = PAPER.decay,
    fill: Fill = PAPER.fill,
    levels: Levels = PAPER.levels,
    realizations: Realizations = shared.REALIZATIONS,
    seed: Seed = shared.SEED,
    emin: LowestEnergy = None,
    emax: HighestEnergy = None,
    out: Out = None,
    csv: shared.Csv = None,
    workers: Workers = None,
    scheduler: SchedulerAddress = None,
    as_json: Json = False,
) -> None:
    """Start in one level, and measure its survival F(t) and the packet's spread δE(t).

    Without a file or --model, this is for the random band model.
    """
    wanted = _given_times(times, log_times)
    check_csv_target(csv, [*source.files, out])
    variant = Variant(symmetry, decay, fill, levels)
    subject, notes = shared.model_or_matrix(
        source, lam, variant, b=b, n=n, realizations=realizations, seed=seed
    )
    job = quench_run(subject, wanted or times_for(subject), realizations, seed, (emin, emax))
    found = compute(job, out, workers, scheduler)
    if as_json:
        shared.print_as_json(found, notes)
    else:
        _print_tables(found, shared.heading(found, subject), notes)
    if csv:
        names = [name + ending for name in _CURVES for ending in ("", "_err")]
        shared.write_columns(csv, {"time": found.times} | {k: getattr(found, k) for k in names})


def _given_times(times: str | None, log_times: str | None) -> tuple[float, ...]:
    if times is not None and log_times is not None:
        raise InputError("Give --times or --log-times, not both.")
    if log_times is not None:
        return _in_steps("--log-times", log_times, np.geomspace)
    if times is None:
        return ()
    if ":" in times:
        return _in_steps("--times", times, np.linspace)
    if may_hold_decimal_commas(times):
        raise InputError(unclear_list("--times"))
    try:
        listed = [float(item) for item in times.replace(",", " ").split()]
    except ValueError:
        raise InputError(
            f"--times takes numbers with commas between them, such as 0,0.05,0.2, not {times!r}."
        ) from None
    return checked_times(listed)


def _in_steps(flag: str, text: str, spaced: Callable[..., Any]) -> tuple[float, ...]:
    try:
        first, last, number = text.split(":")
        ends, count = [float(first), float(last)], int(number)
    except ValueError:
        raise InputError(
            f"{flag} takes FIRST:LAST:COUNT, such as 0.01:10:50, not {text!r}."
        ) from None
    if not 1 <= count <= MAX_TIMES:
        raise InputError(f"A quench takes 1 to {MAX_TIMES:,} times, not {count:,}.")
    if not all(checked_times(ends)) and spaced is np.geomspace:
        raise InputError("--log-times cannot reach t = 0. Start later, or use --times.")
    return checked_times(spaced(*ends, count))


def _exact(value: float, _: float) -> str:
    """One matrix has no error, and three digits would hide how F leaves 1."""
    return f"{value:.6g}"


def _print_tables(found: Quench, heading: str, notes: list[str]) -> None:
    console, step = plain_console(), math.ceil(len(found.times) / ROWS_SHOWN)
    shown = with_error if found.model else _exact
    console.print(heading)
    curves = Table("t", "F(t)", "From the LDOS", "δE(t)", box=box.SIMPLE_HEAD)
    for row in range(0, len(found.times), step):
        pairs = ((getattr(found, name), getattr(found, f"{name}_err")) for name in _CURVES)
        curves.add_row(f"{found.times[row]:.4g}", *(shown(v[row], e[row]) for v, e in pairs))
    console.print(curves)
    if step > 1:
        console.print(f"One time in {step} is listed. --csv and --json give them all.")
    scalars = Table("Quantity", "Value", "Meaning", box=box.SIMPLE_HEAD)
    for name, (symbol, meaning) in _SCALARS.items():
        value, error = getattr(found, name), getattr(found, f"{name}_err")
        text = "not shown by these times" if math.isnan(value) else shown(value, error)
        scalars.add_row(symbol, text, meaning)
    console.print(scalars)
    for warning in *notes, *found.warnings:
        console.print(f"Note: {warning}")
