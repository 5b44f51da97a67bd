"""The options of every command that reads a matrix. Together they make a `ReadOptions`."""

from typing import Annotated

import typer

_PANEL = "If the file can be read in two ways"

MatrixName = Annotated[
    str | None,
    typer.Option(
        "--name", help="Which of several matrices: its name or its place.", rich_help_panel=_PANEL
    ),
]
Layout = Annotated[
    str | None,
    typer.Option(
        "--layout",
        metavar="table|list|wrapped",
        help="A line holds a row, one element as i j value, or the next few elements.",
        rich_help_panel=_PANEL,
    ),
]
FirstIndex = Annotated[
    int | None,
    typer.Option(
        "--first-index", metavar="0|1", help="The first row of a list.", rich_help_panel=_PANEL
    ),
]
DecimalMark = Annotated[
    str | None,
    typer.Option(
        "--decimal", metavar="point|comma", help="The decimal mark.", rich_help_panel=_PANEL
    ),
]
