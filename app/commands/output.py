"""What becomes of a result: tables or JSON on standard output, a run file and a CSV file."""

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from wbrm_core import QUANTITIES, InputError
from wbrm_core.files.targets import RUN_FILE, TABLE, claimed

from .flags import Only, flag

_PANEL = "Output"
#: Those that are not named after a curve.
_TABLES = ("values", "points", "states", "realizations")
Force = Annotated[bool, flag("--force", "Replace a file even if it holds something else.", _PANEL)]


@dataclass(frozen=True)
class Output:
    as_json: Annotated[bool, flag("--json", "Print one JSON object.", _PANEL)] = False
    out: Annotated[
        Path | None,
        flag("--out", "Save to this run file (.wbrm). An average goes on from it.", _PANEL),
    ] = None
    csv: Annotated[Path | None, flag("--csv", "Write a table to this file.", _PANEL)] = None
    table: Annotated[
        str | None,
        flag(
            "--table",
            "Which table --csv writes: values, or a curve such as ldos or form_factor.",
            _PANEL,
            metavar="NAME",
            show_default="the main one",
        ),
        Only("with --csv", lambda given: given["csv"]),
    ] = None
    force: Force = False

    @contextmanager
    def claimed(self, inputs: Iterable[Path]) -> Iterator[None]:
        """Refuse now what could not be written later, and keep other commands off the files."""
        curves = [key for key, quantity in QUANTITIES.items() if quantity.over]
        if self.table and self.table.removesuffix("_in_energy") not in (*_TABLES, *curves):
            raise InputError(
                f"No result has a table {self.table!r}. They are {', '.join([*_TABLES, *curves])}."
            )
        taken = list(inputs)
        with ExitStack() as stack:
            for name, path, kind in ("--out", self.out, RUN_FILE), ("--csv", self.csv, TABLE):
                if path is None:
                    continue
                if any(_is_same(path, other) for other in taken):
                    raise InputError(
                        f"{path} is one of this command's own files. Give {name} another name."
                    )
                stack.enter_context(claimed(path, kind, self.force, flag="--force"))
                taken.append(path)
            yield


def _is_same(path: Path, other: Path) -> bool:
    try:
        return path.samefile(other) and not path.is_char_device()
    except OSError:
        return os.path.realpath(path) == os.path.realpath(other)
