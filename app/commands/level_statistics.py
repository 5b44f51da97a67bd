"""`wbrm level-statistics`: whether a spectrum is regular or chaotic."""

from pathlib import Path

from rich import box
from rich.table import Table

from wbrm_core import LevelStatistics
from wbrm_core.ensembles.variant import PAPER, Variant
from wbrm_core.runs.level_statistics import statistics_run
from wbrm_core.theory.level_laws import MEAN_GAP_RATIO

from ..drawing.formatting import with_error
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


@takes_matrix
def level_statistics(
    source: MatrixSource,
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
    """Measure the mean gap ratio ⟨r⟩, and the distributions of spacings and of gap ratios.

    Without a file or --model, this is for the random band model.
    """
    check_csv_target(csv, [*source.files, out])
    variant = Variant(symmetry, decay, fill, levels)
    subject, notes = shared.model_or_matrix(
        source, lam, variant, b=b, n=n, realizations=realizations, seed=seed
    )
    job = statistics_run(subject, realizations, seed, (emin, emax))
    found = compute(job, out, workers, scheduler)
    if as_json:
        shared.print_as_json(found, notes)
    else:
        _print_table(found, shared.heading(found, subject), notes)
    if csv:
        _write_distributions(found, csv)


def _print_table(found: LevelStatistics, heading: str, notes: list[str]) -> None:
    table = Table("Spectrum", "⟨r⟩", "Source", box=box.SIMPLE_HEAD)
    measured = with_error(found.gap_ratio, found.gap_ratio_err) if found.count else "undefined"
    table.add_row("This one", measured, f"{found.count:,} ratios", end_section=True)
    for law, value in MEAN_GAP_RATIO.items():
        table.add_row(law, f"{value:.4f}", "published limit")
    console = plain_console()
    console.print(heading)
    console.print(table)
    for warning in *notes, *found.warnings:
        console.print(f"Note: {warning}")


def _write_distributions(found: LevelStatistics, path: Path) -> None:
    columns = {
        "quantity": ["spacing"] * len(found.spacings) + ["ratio"] * len(found.ratios),
        "value": [*found.spacings, *found.ratios],
        "density": [*found.spacing_density, *found.ratio_density],
        "density_err": [*found.spacing_density_err, *found.ratio_density_err],
    }
    shared.write_columns(path, columns)
