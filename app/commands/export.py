"""`wbrm export`: a handout, which opens from disk in any browser."""

from pathlib import Path
from typing import Annotated

from wbrm_core import InputError
from wbrm_core.doors.files import FileKind, claimed, is_stream, write_atomically
from wbrm_core.doors.models import Variant

from ..settings.handout import DEFAULTS, Handout
from .flags import flag
from .output import Force
from .report import print_report
from .runner import Runner, Work

#: Known by its rule for what the page may load.
HANDOUT = FileKind("a handout", rb"(?s).{,400}default-src 'none'; script-src 'unsafe-inline'")


def export(
    out: Annotated[Path, flag("--out", "The file to write, such as handout.html.")],
    variant: Variant,
    work: Work,
    title: Annotated[str, flag("--title", "Plain text.")] = DEFAULTS["title"],
    b: Annotated[str, flag("--b", "The stops of the b slider.")] = DEFAULTS["b"],
    lam: Annotated[str, flag("--lam", "The stops of the λ slider.")] = DEFAULTS["lam"],
    n: Annotated[int, flag("--n", "N, raised where a point needs more.")] = 500,
    eta: Annotated[float, flag("--eta", "The η of the prediction.")] = 1.0,
    realizations: Annotated[int, flag("--realizations", "Matrices to average over.")] = int(
        DEFAULTS["realizations"]
    ),
    seed: Annotated[int, flag("--seed", "The same seed gives the same numbers.")] = 0,
    force: Force = False,
) -> None:
    """Write a handout: one page with sliders over b and λ, which needs no Python or network."""
    handout = Handout.of(title, b, lam, variant, realizations=realizations, n=n, seed=seed, eta=eta)
    if not (out.suffix.lower() in (".html", ".htm") or is_stream(out)):
        raise InputError(f"--out must name an .html file, such as handout.html, not {out}.")
    with claimed(out, HANDOUT, force, flag="--force"):
        with Runner(work) as runner:
            computed = runner.run_in_workers(handout.job(), "Computing")
        # Imported here, so that the other commands start without the page's libraries.
        from ..page.explore.handout_file import handout_html

        page = handout_html(handout, computed)
        write_atomically(out, page)
    grid = f"{len(handout.bs)} × {len(handout.lams)} points"
    print_report([f"Wrote {out}: {grid}, {len(page) / 1e6:.1f} MB."], stderr=is_stream(out))
