"""The `wbrm` command."""

import io
import sys
from typing import Annotated

import typer

from wbrm_core import InputError, __version__

from .commands.analyze import analyze
from .commands.estimate import estimate
from .commands.export import export
from .commands.figures import figures
from .commands.level_statistics import level_statistics
from .commands.quench import quench
from .commands.run import run
from .commands.serve import serve
from .commands.sweep import sweep

cli = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (serve, run, sweep, quench, level_statistics, analyze, estimate, figures, export):
    cli.command()(command)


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
