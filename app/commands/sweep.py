"""`wbrm sweep`: ⟨N_p⟩ over λ, with the two fitted laws, or the same for a family of matrices."""

import math
from typing import Annotated

import typer
from rich import box
from rich.table import Table

from wbrm_core import InputError, SweepResult
from wbrm_core.ensembles.variant import OPTIONS, PAPER, Variant
from wbrm_core.files.summary import summary
from wbrm_core.sweeps.family_sweep import Regions
from wbrm_core.sweeps.sweep import default_lams, sweep_job
from wbrm_core.theory.fits import STRONG_FROM, WEAK_UP_TO, Fit

from ..drawing.formatting import with_error
from ..settings.commas import may_hold_decimal_commas, unclear_list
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
from .family_sweep import sweep_matrix
from .matrix_source import HighestEnergy, LowestEnergy, MatrixSource, takes_matrix
from .model_options import Decay, Fill, Levels, Symmetry

_FOR_RANDOM_MATRICES = ("b", "realizations", "precision", "seed", "out", *OPTIONS)
_FOR_A_FAMILY = ("emin", "emax", "quick", "exact")


@takes_matrix
def sweep(
    context: typer.Context,
    source: MatrixSource,
    b: BandWidth = 8,
    lam: Annotated[
        str | None,
        typer.Option(
            "--lam",
            help="Values of λ, such as 0.5,1,2,10.",
            show_default="0.2 to 100; for a file, 0.125 to 1.5; a built-in model's own",
        ),
    ] = None,
    emin: LowestEnergy = None,
    emax: HighestEnergy = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="For a family: a sample of quick windows at every λ.")
    ] = False,
    exact: Annotated[
        bool, typer.Option("--exact", help="For a family: exact regions, however long they take.")
    ] = False,
    symmetry: Symmetry = PAPER.symmetry,
    decay: Decay = PAPER.decay,
    fill: Fill = PAPER.fill,
    levels: Levels = PAPER.levels,
    realizations: Realizations = 100,
    precision: Annotated[
        float | None,
        typer.Option(
            "--precision", help="Stop a point early at this relative error, such as 0.005."
        ),
    ] = None,
    seed: Seed = 0,
    out: Out = None,
    workers: Workers = None,
    scheduler: SchedulerAddress = None,
    as_json: Json = False,
) -> None:
    """Measure ⟨N_p⟩ over λ, and fit the weak- and strong-coupling laws.

    With a file, two files or --model, compare w_L with N_p + 2b for that H₀ + λV.
    """
    if source.given:
        _refuse(context, _FOR_RANDOM_MATRICES, "is for random matrices. Leave it out")
        if quick and exact:
            raise InputError("Give --quick or --exact, not both.")
        regions: Regions = "quick" if quick else "exact" if exact else "auto"
        values = None if lam is None else _numbers(lam)
        sweep_matrix(source, values, (emin, emax), regions, workers, scheduler, as_json)
        return
    _refuse(context, _FOR_A_FAMILY, "is for one family of matrices. Give a file or --model")
    lams = default_lams(b) if lam is None else _numbers(lam)
    variant = Variant(symmetry, decay, fill, levels)
    job = sweep_job(b, lams, realizations, seed, variant, precision)
    result = compute(job, out, workers, scheduler)
    if as_json:
        print_json(summary(result))
    else:
        _print_table(result)


def _refuse(context: typer.Context, names: tuple[str, ...], why: str) -> None:
    for name in names:
        if (origin := context.get_parameter_source(name)) and origin.name == "COMMANDLINE":
            raise InputError(f"--{name} {why}.")


def _numbers(text: str) -> tuple[float, ...]:
    if may_hold_decimal_commas(text):  # not refused, since scripts may rely on such a list
        typer.echo(f"{unclear_list('--lam')} Here each comma parts two values.", err=True)
    try:
        return tuple(float(item) for item in text.replace(",", " ").split())
    except ValueError:
        raise InputError(
            f"--lam takes numbers with commas between them, such as 0.5,1,2,10, not {text!r}."
        ) from None


def _print_table(result: SweepResult) -> None:
    table = Table("λ", "⟨N_p⟩", "N", "Realizations", box=box.SIMPLE_HEAD)
    for point in result.points:
        width = with_error(point.np_mean, point.np_err)
        table.add_row(f"{point.lam:g}", width, str(point.n), str(point.realizations))
    console = plain_console()
    realizations = result.realizations
    options = result.variant.described()
    console.print(f"b = {result.b}{options}, realizations = {realizations}, seed = {result.seed}")
    console.print(table)
    weak_needs = f"three points with 0 < λ ≤ {WEAK_UP_TO:g}, two of them above N_p = 1"
    console.print("Weak coupling, 1 + C√(π/β)·erfc(√β/λ)")
    console.print(_describe(result.erfc_fit, {"c": "C", "beta": "β"}, weak_needs))
    console.print("Strong coupling, C′λ√lnλ")
    console.print(_describe(result.log_fit, {"c": "C′"}, f"two points with λ ≥ {STRONG_FROM:g}"))
    if options:
        console.print("Note: Both laws were derived for the paper's ensemble only.")


def _describe(fit: Fit | None, symbols: dict[str, str], needs: str) -> str:
    if fit is None:
        return f"  not fitted: it needs {needs}"
    values = ", ".join(
        f"{symbol} = {with_error(fit.parameters[name], fit.errors[name])}"
        for name, symbol in symbols.items()
    )
    chi2 = "" if math.isnan(fit.chi2_per_dof) else f"χ²/dof = {fit.chi2_per_dof:.1f}, "
    return (
        f"  {values}\n  for λ from {fit.lam_min:g} to {fit.lam_max:g}: "
        f"{chi2}at worst {fit.worst_deviation:.1%} off"
    )
