"""What becomes of a result: tables or JSON on standard output, a run file and a CSV file."""

import os
import shlex
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from wbrm_core import InputError
from wbrm_core.doors.files import COMMAND, RUN_FILE, TABLE, claimed
from wbrm_core.doors.results import BaseResult, PointsResult, quantities_of

from .flags import Only, flag

_PANEL = "Output"
#: The tables that are not named after a curve, apart from the values, by the kind of result.
_OTHER_TABLES = {"analysis": ["states"], "mean_estimation": ["realizations"]}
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
    def claimed(
        self, inputs: Iterable[Path], function: Callable[..., Any], is_scan: bool = False
    ) -> Iterator[None]:
        """Refuse now what could not be written later, and keep other commands off the files."""
        if self.table and not (is_scan and self.table == "points"):
            _check_table(self.table, function.__name__)
        taken = list(inputs)
        with ExitStack() as stack:
            stack.callback(COMMAND.reset, COMMAND.set(shlex.join(["wbrm", *sys.argv[1:]])))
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


def _check_table(name: str, made_by: str) -> None:
    (result,) = (result for result in BaseResult.kinds.values() if result.made_by == made_by)
    curves = [quantity.key for quantity in quantities_of(result.kind) if quantity.over]
    others = ["points"] if issubclass(result, PointsResult) else curves
    names = ["values", *others, *_OTHER_TABLES.get(result.kind, ())]
    if name.removesuffix("_in_energy") not in names:
        raise InputError(f"This command has no table {name!r}. Try one of {', '.join(names)}.")


def _is_same(path: Path, other: Path) -> bool:
    try:
        return path.samefile(other) and not path.is_char_device()
    except OSError:
        return os.path.realpath(path) == os.path.realpath(other)
