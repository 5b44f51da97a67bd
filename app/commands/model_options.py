"""The flags that lead beyond the paper's ensemble, as `Model` names them."""

from typing import Annotated

import typer

_PANEL = "The wider ensemble"

Symmetry = Annotated[
    str,
    typer.Option(
        "--symmetry", help="orthogonal, or unitary for a complex V.", rich_help_panel=_PANEL
    ),
]
Decay = Annotated[
    float,
    typer.Option(
        "--decay", help="V's variance at distance d is d^(−decay).", rich_help_panel=_PANEL
    ),
]
Fill = Annotated[
    float,
    typer.Option("--fill", help="The share of the band that is present.", rich_help_panel=_PANEL),
]
Levels = Annotated[
    str,
    typer.Option(
        "--levels", help="ladder, or poisson for random spacings.", rich_help_panel=_PANEL
    ),
]
