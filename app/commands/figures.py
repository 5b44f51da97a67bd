"""`wbrm figures`: every figure of the paper, and a report on its claims."""

from pathlib import Path
from typing import Annotated

from .flags import flag
from .output import Force
from .report import print_report
from .runner import Runner, Work


def figures(
    out: Annotated[Path, flag("--out", "The folder to write to. It is created.")],
    work: Work,
    quick: Annotated[
        bool, flag("--quick", "A fifth of the samples: two minutes on two cores.")
    ] = False,
    force: Force = False,
) -> None:
    """Recompute the paper's figures as PDF, PNG and CSV, with an HTML report on its claims."""
    # Imported here, so that the other commands start without the paper's theory.
    from ..paper.catalogue import printed_figures
    from ..paper.claims_table import VERDICTS
    from ..paper.report import Report, claimed_folder
    from ..paper.studies import together

    printed = printed_figures(quick)
    with Runner(work) as runner, claimed_folder(out, printed, force):
        job = together((s for figure in printed for s in figure.studies()), lambda found, _: found)
        report = Report(printed, runner.run_in_workers(job, "Computing"), quick)
        page = report.write(out, runner.run_in_workers(report.printing(), "Printing"), force)
    tally = ", ".join(f"{VERDICTS[name].lower()}: {n}" for name, n in report.tally().items())
    print_report([f"Claims by verdict. {tally.capitalize()}.", f"See {page}"])
