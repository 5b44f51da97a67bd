"""`wbrm export`: a handout, which opens from disk in any browser."""

import os
from pathlib import Path
from typing import Annotated

import typer

from wbrm_core import InputError
from wbrm_core.ensembles.variant import PAPER, Variant
from wbrm_core.files.atomic import write_atomically

from ..settings.handout import DEFAULTS, Handout
from ..workers.executors import open_executor
from .common import Realizations, SchedulerAddress, Seed, Workers, plain_console, run_with_progress
from .model_options import Decay, Fill, Levels, Symmetry


def export(
    out: Annotated[Path, typer.Option("--out", help="The file to write, such as handout.html.")],
    title: Annotated[str, typer.Option("--title", help="Plain text.")] = DEFAULTS["title"],
    b: Annotated[str, typer.Option("--b", help="The stops of the b slider.")] = DEFAULTS["b"],
    lam: Annotated[str, typer.Option("--lam", help="The stops of the λ slider.")] = DEFAULTS["lam"],
    n: Annotated[int, typer.Option("--n", help="N, raised where a point needs more.")] = 500,
    symmetry: Symmetry = PAPER.symmetry,
    decay: Decay = PAPER.decay,
    fill: Fill = PAPER.fill,
    levels: Levels = PAPER.levels,
    eta: Annotated[float, typer.Option("--eta", help="The η of the prediction.")] = 1.0,
    realizations: Realizations = int(DEFAULTS["realizations"]),
    seed: Seed = 0,
    workers: Workers = None,
    scheduler: SchedulerAddress = None,
) -> None:
    """Write a handout: one page with sliders over b and λ, which needs no Python or network."""
    variant = Variant(symmetry, decay, fill, levels)
    handout = Handout.of(title, b, lam, variant, realizations=realizations, n=n, seed=seed, eta=eta)
    _check_destination(out)
    job = handout.job()
    with open_executor(workers, scheduler) as executor:
        computed = run_with_progress(job, executor, "Computing")
    # Imported here, so that the other commands start without the page's libraries.
    from ..page.explore.handout_file import handout_html

    page = handout_html(handout, computed)
    write_atomically(out, page)
    grid = f"{len(handout.bs)} × {len(handout.lams)} points"
    plain_console().print(f"Wrote {out}: {grid}, {len(page) / 1e6:.1f} MB.", soft_wrap=True)


def _check_destination(out: Path) -> None:
    """Fail now, and not after minutes of work."""
    if out.suffix.lower() not in (".html", ".htm") or out.is_dir():
        raise InputError(f"--out must name an .html file, such as handout.html, not {out}.")
    if not (out.parent.is_dir() and os.access(out.parent, os.W_OK)):
        raise InputError(f"Cannot write {out}: {out.parent} is not a writable folder. Choose one.")
