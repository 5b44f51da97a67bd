"""`wbrm sweep` of a family H₀ + λV: where w_L ≈ N_p + 2b holds, and where it fails."""

from collections.abc import Sequence

from wbrm_core import FamilySweep
from wbrm_core.ensembles.physical import usual_lams
from wbrm_core.errors import whole_number
from wbrm_core.files.family_table import sweep_summary
from wbrm_core.runs.prepared import prepare
from wbrm_core.runs.spectrum import EnergyRange
from wbrm_core.sweeps.family_sweep import (
    Regions,
    even_lams,
    family_sweep_job,
    point_seconds,
    with_points,
)
from wbrm_core.theory.verdict import LOOSE, ROUGHLY

from ..drawing.formatting import duration, rounded, with_error
from ..workers.executors import MAX_WORKERS, open_executor
from .common import plain_console, print_json, run_with_progress
from .matrix_source import MatrixSource
from .matrix_work import WORTH_WORKERS_SECONDS, table


def sweep_matrix(
    source: MatrixSource,
    lams: Sequence[float] | None,
    energy_range: EnergyRange,
    regions: Regions,
    workers: int | None,
    scheduler: str | None,
    as_json: bool,
) -> None:
    if workers is not None:
        whole_number("--workers", workers, 1, MAX_WORKERS)
    family, notes = source.family()
    lams = even_lams(usual_lams(family)[1]) if lams is None else lams
    job = family_sweep_job(family, lams, energy_range, regions)
    matrices = (prepare(family.at(lam)) for lam in set(lams))
    job.seconds = sum(point_seconds(matrix, energy_range, regions) for matrix in matrices)
    if job.seconds > WORTH_WORKERS_SECONDS or scheduler:
        plain_console(stderr=True).print(
            f"Estimated time on one core: roughly {duration(job.seconds)}."
        )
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
        rows = table("λ", "b", "⟨N_p⟩", "w_L", "N_p + 2b", "Relation", "Windows")
        rows.title = f"Widths in {units}"
        for point in result.points:
            scale = getattr(point, f"in_{units}")
            rows.add_row(
                f"{point.lam:g}",
                str(point.b),
                with_error(scale.np_mean, scale.np_err),
                rounded(scale.w_l),
                rounded(scale.predicted_width()),
                point.verdict(units),
                "exact" if point.proved else "quick",
            )
        console.print(rows)
    for note in (*notes, *result.warnings, *_where_warned(result)):
        console.print(f"Note: {note}")


def _where_warned(result: FamilySweep) -> list[str]:
    """Each warning once, with its couplings. If its numbers vary, its first sentence alone."""
    groups: dict[str, dict[float, str]] = {}
    for point in result.points:
        for warning in point.warnings:
            groups.setdefault(warning.split(". ")[0], {})[point.lam] = warning
    notes = []
    for opening, texts in groups.items():
        text, *others = set(texts.values())
        where = f"At λ = {', '.join(f'{lam:g}' for lam in texts)}: "
        notes.append(
            where * (len(texts) < len(result.points)) + (f"{opening}." if others else text)
        )
    return notes
