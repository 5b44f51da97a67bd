"""What `wbrm quench` and `wbrm level-statistics` share: they take the model or one matrix."""

import csv
import io
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from wbrm_core import Hamiltonian, InputError, Model
from wbrm_core.ensembles.variant import PAPER, Variant
from wbrm_core.files.atomic import write_atomically
from wbrm_core.files.summary import curves, summary
from wbrm_core.runs.run_result import RunResult

from .common import print_json
from .matrix_source import MatrixSource

B, LAM, N, REALIZATIONS, SEED = 8, 5.0, 500, 100, 0

Size = Annotated[int, typer.Option("--n", help="The model's size N.")]
Coupling = Annotated[
    float | None,
    typer.Option(
        "--lam", help="λ in H₀ + λV.", show_default="5; 1 for files; a built-in model's own"
    ),
]
Csv = Annotated[Path | None, typer.Option("--csv", help="Write the curves to this file.")]


def model_or_matrix(
    source: MatrixSource, lam: float | None, variant: Variant, **flags: int
) -> tuple[Model | Hamiltonian, list[str]]:
    """With the notes on reading a matrix. `flags` are b, n, realizations and seed."""
    if not source.given:
        return Model(flags["b"], LAM if lam is None else lam, flags["n"], **variant.changes), []
    usual = {"b": B, "n": N, "realizations": REALIZATIONS, "seed": SEED}
    if variant != PAPER or flags != usual:
        name = next(iter([name for name in usual if flags[name] != usual[name]] or variant.changes))
        raise InputError(
            f"--{name} belongs to the random band model. Leave it out for one matrix"
            + (", or use --param." if source.model else ".")
        )
    return source.at(lam)


def heading(found: RunResult, source: Model | Hamiltonian) -> str:
    if isinstance(source, Model):
        text = f"{source.described()}, realizations = {found.realizations}, seed = {found.seed}"
    else:
        text = f"N = {source.n}, b = {source.b} in the basis sorted by the diagonal"
    ends = found.energy_range
    return text + (f", energies from {ends[0]:.10g} to {ends[1]:.10g}" if ends else "")


def print_as_json(found: RunResult, notes: list[str]) -> None:
    more = {"energy_range": found.energy_range, "warnings": [*notes, *found.warnings]}
    print_json(summary(found) | more | curves(found))


def write_columns(path: Path, columns: Mapping[str, Any]) -> None:
    """Every digit is kept. NaN becomes an empty cell."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    for row in zip(*columns.values(), strict=True):
        writer.writerow("" if isinstance(v, float) and math.isnan(v) else v for v in row)
    write_atomically(path, text.getvalue().encode())
