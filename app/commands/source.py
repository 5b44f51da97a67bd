"""The flags that say which matrices a command works on."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Self

import typer

from wbrm_core import Caution, Family, InputError, Model
from wbrm_core.doors.files import ReadOptions, as_hamiltonian, open_array
from wbrm_core.doors.models import (
    MODELS,
    OPTIONS,
    PAPER,
    WITH_FIELDS,
    BuiltIn,
    Disordered,
    Variant,
    usual_lams,
)

from .flags import Only, flag
from .lists import named_numbers

REALIZATIONS, BAND_LAM = 100, 5.0

MATRIX = Only("to a file or --model", lambda given: given["file"] or given["model"])
BAND = Only("to the random band model", lambda given: not (given.get("file") or given.get("model")))
_FILE = Only("to a file", lambda given: given["file"])
_V_FILE = Only("to a second file, for V", lambda given: given["v_file"])
_BUILT_IN = Only("to a built-in model, as --model names it", lambda given: given["model"])
_RANDOM = Only(
    f"to random matrices, such as those of --model {' or '.join(WITH_FIELDS)}",
    lambda given: not given["file"],
)
_AVERAGED = Only(
    "with --realizations. One built-in matrix takes --param seed=…",
    lambda given: not given["model"] or given["realizations"] is not None,
)

_MATRICES = "Which matrices"
_READING = "If a file can be read in two ways"
_PARAMETERS = "; ".join(
    f"{name}: {', '.join(each.name for each in model.parameters)}" for name, model in MODELS.items()
)
_NAME = "Which of several matrices: its name or its place."
_LAYOUT = "A line holds a row, one element as i j value, or the next few elements."

BandWidth = Annotated[
    int, flag("--b", "V couples levels up to b apart.", "The random band model"), BAND
]
Options = Annotated[Variant, BAND]


def _for_v(option: str) -> Any:
    return flag(f"--v-{option}", f"As --{option}, for V's file.", _READING)


@dataclass(frozen=True)
class Source:
    """A family H₀ + λV: one file, two files, or a built-in model that may be drawn many times."""

    file: Annotated[
        Path | None,
        typer.Argument(help="H, or H₀: a text, Matrix Market, NumPy, MATLAB, HDF5 or Excel file."),
    ] = None
    v_file: Annotated[Path | None, typer.Argument(help="V, for H₀ + λV.")] = None
    model: Annotated[
        str | None,
        flag("--model", f"In place of a file: {', '.join(MODELS)}.", _MATRICES, metavar="NAME"),
    ] = None
    param: Annotated[
        list[str] | None,
        flag("--param", f"Of that model. {_PARAMETERS}.", _MATRICES, metavar="NAME=VALUE,…"),
        _BUILT_IN,
    ] = None
    realizations: Annotated[
        int | None,
        flag(
            "--realizations",
            "Matrices to average over. A built-in model draws its random fields anew for each.",
            _MATRICES,
            show_default=f"{REALIZATIONS} of the random band model, and else one",
        ),
        _RANDOM,
    ] = None
    seed: Annotated[
        int, flag("--seed", "The same seed gives the same numbers.", _MATRICES), _RANDOM, _AVERAGED
    ] = 0
    name: Annotated[str | None, flag("--name", _NAME, _READING), _FILE] = None
    layout: Annotated[
        str | None, flag("--layout", _LAYOUT, _READING, metavar="table|list|wrapped"), _FILE
    ] = None
    first_index: Annotated[
        int | None, flag("--first-index", "A list's first row.", _READING, metavar="0|1"), _FILE
    ] = None
    decimal: Annotated[
        str | None, flag("--decimal", "The decimal mark.", _READING, metavar="point|comma"), _FILE
    ] = None
    v_name: Annotated[str | None, _for_v("name"), _V_FILE] = None
    v_layout: Annotated[str | None, _for_v("layout"), _V_FILE] = None
    v_first_index: Annotated[int | None, _for_v("first-index"), _V_FILE] = None
    v_decimal: Annotated[str | None, _for_v("decimal"), _V_FILE] = None

    def __post_init__(self) -> None:
        if self.file and self.model:
            raise InputError("Give a file or --model, not both.")

    @property
    def files(self) -> list[Path]:
        return [path for path in (self.file, self.v_file) if path]

    @property
    def is_given(self) -> bool:
        return bool(self.file or self.model)

    @property
    def is_disordered(self) -> bool:
        return bool(self.model) and self.realizations is not None

    @property
    def count(self) -> int:
        """How many realizations there are."""
        if self.realizations is not None:
            return self.realizations
        return 1 if self.is_given else REALIZATIONS

    @cached_property
    def built_in(self) -> BuiltIn | None:
        given = named_numbers("--param", self.param)
        return BuiltIn.of(self.model, **given) if self.model else None

    @property
    def title(self) -> str:
        return self.model or " + λ·".join(map(str, self.files)) or "Random band model"

    @property
    def parameters(self) -> dict[str, Any]:
        """What a scan may vary."""
        return dict(self.built_in.values) if self.built_in else {}

    @property
    def notes(self) -> tuple[Caution, ...]:
        """What was skipped or assumed in reading the files."""
        return self._read[1] if self.file else ()

    def family(self) -> Family | BuiltIn | Disordered:
        if self.built_in:
            return Disordered(self.built_in) if self.is_disordered else self.built_in
        found = self._read[0]
        return found if self.v_file else Family(found)

    def check_size(self) -> None:
        """For work that needs eigenstates."""
        if self.built_in:
            self.built_in.check_band_may_fit()

    def moved(self, point: dict[str, Any]) -> Self:
        """The same source at one point of a scan. Its files are not read again."""
        moved = replace(self, **self._fields_at(point))
        if self.file:
            vars(moved)["_read"] = self._read
        return moved

    def _fields_at(self, point: dict[str, Any]) -> dict[str, Any]:
        values = (f"{name}={value!r}" for name, value in point.items() if name != "lam")
        return {"param": [*(self.param or ()), *values]}

    @cached_property
    def _read(self) -> tuple[Any, tuple[Caution, ...]]:
        """One file's Hamiltonian or two files' Family, with the notes."""
        if self.file is None:
            raise InputError(f"Give a file, two for H₀ and V, or --model {'|'.join(MODELS)}.")
        options = ReadOptions(self.name, self.layout, self.first_index, self.decimal)
        if self.v_file is None:
            reading = open_array(self.file, options=options)
            return as_hamiltonian(reading), tuple(reading.notes)
        of_v = ReadOptions(self.v_name, self.v_layout, self.v_first_index, self.v_decimal)
        h0, h0_notes = _part("H₀", self.file, options)
        v, v_notes = _part("V", self.v_file, of_v)
        family = Family(h0, v)
        return family, (*h0_notes, *v_notes, *family.notes)


@dataclass(frozen=True)
class Matrices(Source):
    """Those of a family at one λ."""

    lam: Annotated[
        float | None,
        flag(
            "--lam",
            "λ in H₀ + λV.",
            _MATRICES,
            show_default="1 for files, a built-in model's own, and 5 for the random band model",
        ),
    ] = None

    @property
    def parameters(self) -> dict[str, Any]:
        usual = usual_lams(self.built_in)[0] if self.built_in else 1.0 if self.file else BAND_LAM
        return super().parameters | {"lam": usual if self.lam is None else self.lam}

    @property
    def solvable(self) -> Any:
        """The `matrices`, for work that needs eigenstates."""
        if self.parameters["lam"]:
            self.check_size()
        return self.matrices

    @cached_property
    def matrices(self) -> Any:
        """A Hamiltonian or an Ensemble, as the library takes it."""
        if self.file and not self.v_file and self.lam is None:
            return self._read[0]
        return self.family().at(self.parameters["lam"])

    def _fields_at(self, point: dict[str, Any]) -> dict[str, Any]:
        return super()._fields_at(point) | {"lam": point.get("lam", self.lam)}


@dataclass(frozen=True)
class AnyMatrices(Matrices):
    """Without a file or --model, those of the random band model."""

    b: BandWidth = 8
    n: Annotated[int, flag("--n", "The size N.", "The random band model"), BAND] = 500
    variant: Options = PAPER

    @property
    def parameters(self) -> dict[str, Any]:
        if self.is_given:
            return super().parameters
        return {"b": self.b, **super().parameters, "n": self.n, **vars(self.variant)}

    @cached_property
    def matrices(self) -> Any:
        return super().matrices if self.is_given else Model(**self.parameters)

    def _fields_at(self, point: dict[str, Any]) -> dict[str, Any]:
        if self.is_given:
            return super()._fields_at(point)
        own = {name: value for name, value in point.items() if name not in OPTIONS}
        return own | {"variant": Variant.of(vars(self.variant) | point)}


def _part(symbol: str, path: Path, options: ReadOptions) -> tuple[Any, list[Caution]]:
    """H₀ or V, with notes and a refusal that say which of the two they are about."""
    try:
        reading = open_array(path, options=options, levels=symbol == "H₀")
        notes = [Caution(note.code, f"{symbol}: {note}") for note in reading.notes]
        return as_hamiltonian(reading), notes
    except InputError as error:
        message = str(error).replace(" (--", " (--v-") if symbol == "V" else error
        raise InputError(f"{symbol}: {message}") from None
