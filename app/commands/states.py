"""The flags that say which states a command works on, and how it finds their NPT regions."""

import os
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from wbrm_core import InputError
from wbrm_core.doors.files import open_array

from .flags import flag
from .lists import numbers
from .source import Source

_PANEL = "Which states"


@dataclass(frozen=True)
class States:
    """Those that are averaged over."""

    emin: Annotated[float | None, flag("--emin", "Average from this energy.", _PANEL)] = None
    emax: Annotated[float | None, flag("--emax", "Average up to this energy.", _PANEL)] = None
    share: Annotated[
        str | None,
        flag(
            "--share",
            "Or over this part of each matrix's states, by rank from 0 to 1.",
            _PANEL,
            metavar="FROM,TO",
            show_default="0.25,0.75; the bulk of the random band model",
        ),
    ] = None

    @property
    def keywords(self) -> dict[str, Any]:
        ends = None if self.emin is None and self.emax is None else (self.emin, self.emax)
        share = None if self.share is None else numbers("--share", self.share.replace(":", ","))
        return {"energy_range": ends, "share": share}


@dataclass(frozen=True)
class Search:
    """How the NPT regions are found."""

    regions: Annotated[
        str | None,
        flag(
            "--regions",
            "Exact NPT regions, however long they take; quick windows, which are not proved "
            "narrowest; none; or auto, which is exact where that takes seconds.",
            _PANEL,
            metavar="exact|quick|none|auto",
            show_default="exact; auto in a sweep",
        ),
    ] = None
    exact: Annotated[bool, flag("--exact", "As --regions exact.", _PANEL)] = False
    quick: Annotated[bool, flag("--quick", "As --regions quick.", _PANEL)] = False
    no_regions: Annotated[bool, flag("--no-regions", "As --regions none.", _PANEL)] = False

    def chosen(self, default: str) -> str:
        flags = {"exact": self.exact, "quick": self.quick, "none": self.no_regions}
        ways = [way for way in flags if flags[way]] + ([self.regions] if self.regions else [])
        if len(set(ways)) > 1:
            raise InputError(f"Ask for {ways[0]} or {ways[-1]} as the regions, not both.")
        return ways[0] if ways else default


Initial = Annotated[
    str | None,
    flag(
        "--initial",
        "One state: a file with its components in the matrix's own order, or a built-in model's "
        "basis state, such as 0101010101 or neel.",
        _PANEL,
        metavar="FILE|LABEL",
    ),
]


def initial_state(text: str | None, source: Source) -> Any:
    """A file's vector. For a label, the function that gives its vector at a scan's point."""
    if text is None:
        return None
    if source.model and not os.path.isfile(text):  # noqa: PTH113  (a label may be any text)
        return partial(_labelled, text)
    try:
        reading = open_array(Path(text), levels=True)
    except InputError as error:
        raise InputError(f"--initial: {error}") from None
    for note in reading.notes:
        typer.echo(f"Note on --initial: {note}", err=True)
    return reading.matrix


def _labelled(label: str, measurement: Any) -> Any:
    return measurement.source.built_in.vector(label)
