"""The `wbrm` command."""

import errno
import io
import os
import sys
from typing import Annotated

import typer

from wbrm_core import InputError, __version__

from .commands.analyze import Analyze
from .commands.estimate import Estimate
from .commands.export import export
from .commands.figures import figures
from .commands.flags import as_command
from .commands.level_statistics import LevelStatistics
from .commands.measurement import measure
from .commands.quench import Quench
from .commands.run import Run
from .commands.scan import scan
from .commands.serve import serve
from .commands.sweep import Sweep

MEASUREMENTS = {
    "run": Run,
    "sweep": Sweep,
    "quench": Quench,
    "level-statistics": LevelStatistics,
    "analyze": Analyze,
    "estimate": Estimate,
}
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)

cli = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
scans = typer.Typer(
    help="Run a measuring command, with its own flags, at every point of a grid. Give "
    "--grid NAME=VALUES for each parameter, as in wbrm scan run --grid b=2,8 --grid lam=1:5:9.",
    no_args_is_help=True,
)
cli.command()(serve)
for name, kind in MEASUREMENTS.items():
    cli.command(name, help=kind.__doc__)(as_command(measure, measurement=kind))
    scanning = f"wbrm {name} at every point of a grid. With --out, it computes only what is new."
    scans.command(name, help=scanning)(as_command(scan, measurement=kind))
cli.command()(as_command(figures))
cli.command()(as_command(export))
cli.add_typer(scans, name="scan")


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"wbrm {__version__}")
        raise typer.Exit


@cli.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """The Wigner band random matrix model, H = H₀ + λV. With no command, it serves the page."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy code page has no λ
    try:
        cli(sys.argv[1:] or ["serve"], prog_name="wbrm")
    except InputError as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(2)
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        # Python would try the rest again as it ends.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        typer.echo(f"Error: Cannot print the result: {error.strerror}. Make room.", err=True)
        sys.exit(2)
