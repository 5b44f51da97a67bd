"""`wbrm figures`: every figure of the paper, and a report on its claims."""

from pathlib import Path
from typing import Annotated

import typer

from ..workers.executors import open_executor
from .common import SchedulerAddress, Workers, plain_console, run_with_progress


def figures(
    out: Annotated[Path, typer.Option("--out", help="The folder to write to. It is created.")],
    quick: Annotated[
        bool, typer.Option("--quick", help="A fifth of the samples: two minutes on two cores.")
    ] = False,
    workers: Workers = None,
    scheduler: SchedulerAddress = None,
) -> None:
    """Recompute the paper's figures as PDF, PNG and CSV, with an HTML report on its claims."""
    # Imported here, so that the other commands start without the paper's theory.
    from ..paper.catalogue import printed_figures
    from ..paper.claims_table import VERDICTS
    from ..paper.report import Report, prepare_folder
    from ..paper.studies import together

    printed = printed_figures(quick)
    with open_executor(workers, scheduler) as executor:
        prepare_folder(out)
        job = together((s for figure in printed for s in figure.studies()), lambda found, _: found)
        report = Report(printed, run_with_progress(job, executor, "Computing"), quick)
        page = report.write(out, run_with_progress(report.printing(), executor, "Printing"))
    tally = ", ".join(f"{VERDICTS[name].lower()}: {n}" for name, n in report.tally().items())
    plain_console().print(f"Claims by verdict. {tally.capitalize()}.\nSee {page}", soft_wrap=True)
