"""`wbrm sweep` of a family H₀ + λV: where w_L ≈ N_p + 2b holds, and where it fails."""

from collections.abc import Sequence

from rich import box
from rich.table import Column, Table

from wbrm_core import FamilySweep
from wbrm_core.ensembles.physical import usual_lams
from wbrm_core.files.family_table import sweep_summary
from wbrm_core.runs.family_sweep import (
    even_lams,
    family_sweep_job,
    point_seconds,
    with_points,
)
from wbrm_core.runs.prepared import prepare
from wbrm_core.runs.spectrum import EnergyRange
from wbrm_core.theory.verdict import LOOSE, ROUGHLY

from ..drawing.formatting import duration, with_error
from ..workers.executors import open_executor
from .common import plain_console, print_json, run_with_progress
from .matrix_source import MatrixSource
from .matrix_work import WORTH_WORKERS_SECONDS


def sweep_matrix(
    source: MatrixSource,
    lams: Sequence[float] | None,
    energy_range: EnergyRange,
    workers: int | None,
    scheduler: str | None,
    as_json: bool,
) -> None:
    family, notes = source.family()
    lams = even_lams(usual_lams(family)[1]) if lams is None else lams
    job = family_sweep_job(family, lams, energy_range)
    job.seconds = len(job.planned) * point_seconds(prepare(family.at(lams[len(lams) // 2])))
    if job.seconds > WORTH_WORKERS_SECONDS or scheduler:
        plain_console(stderr=True).print(f"This takes about {duration(job.seconds)} of one core.")
        with open_executor(workers, scheduler) as executor:
            result = with_points(run_with_progress(job, executor, "Sweep"))
    else:
        result = with_points(run_with_progress(job, None, "Sweep"))
    if as_json:
        print_json(sweep_summary(result) | {"warnings": [*notes, *result.warnings]})
    else:
        _print_tables(result, notes)


def _print_tables(result: FamilySweep, notes: list[str]) -> None:
    console = plain_console()
    console.print(
        f"N = {result.n}. w_L ≈ N_p + 2b holds within {LOOSE:.0%}, "
        f"and roughly within {ROUGHLY * LOOSE:.0%}."
    )
    for units in ("energy", "levels") if result.many_equal_levels else ("levels", "energy"):
        headings = "λ", "b", "⟨N_p⟩", "w_L", "N_p + 2b", "Relation"
        columns = (Column(heading, justify="right") for heading in headings)
        table = Table(*columns, title=f"Widths in {units}", box=box.SIMPLE_HEAD)
        for point in result.points:
            scale = getattr(point, f"in_{units}")
            table.add_row(
                f"{point.lam:g}",
                str(point.b),
                with_error(scale.np_mean, scale.np_err),
                f"{scale.w_l:.4g}",
                f"{scale.predicted_width():.4g}",
                point.verdict(units),
            )
        console.print(table)
    for note in (*notes, *result.warnings, *_where_warned(result)):
        console.print(f"Note: {note}")


def _where_warned(result: FamilySweep) -> list[str]:
    """Each warning once, with the couplings at which it was given."""
    lams: dict[str, list[str]] = {}
    for point in result.points:
        for warning in point.warnings:
            lams.setdefault(warning, []).append(f"{point.lam:g}")
    return [
        warning if len(at) == len(result.points) else f"At λ = {', '.join(at)}: {warning}"
        for warning, at in lams.items()
    ]
