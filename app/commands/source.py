"""The flags that say which matrices a command works on, and which of their states."""

import os
from collections.abc import Callable, Container
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Annotated, Any, Self

import typer

from wbrm_core import Caution, Family, InputError, Model
from wbrm_core.ensembles.disorder import Disordered
from wbrm_core.ensembles.physical import MODELS, BuiltIn, usual_lams
from wbrm_core.ensembles.variant import OPTIONS, PAPER, Variant
from wbrm_core.files.readers.matrices import as_hamiltonian, open_array
from wbrm_core.files.readers.reading import ReadOptions
from wbrm_core.results.views import settings_text

from .flags import Only, flag
from .lists import named_numbers, numbers

REALIZATIONS, BAND_LAM = 100, 5.0
_WITH_FIELDS = [name for name in MODELS if "field" in dict(BuiltIn.of(name).values)]

MATRIX = Only("to a file or --model", lambda given: given["file"] or given["model"])
BAND = Only("to the random band model", lambda given: not (given.get("file") or given.get("model")))
_FILE = Only("to a file", lambda given: given["file"])
_V_FILE = Only("to a second file, for V", lambda given: given["v_file"])
_BUILT_IN = Only("to a built-in model, as --model names it", lambda given: given["model"])
_RANDOM = Only(
    f"to random matrices, such as those of --model {' or '.join(_WITH_FIELDS)}",
    lambda given: not given["file"],
)
_AVERAGED = Only(
    "with --realizations. One built-in matrix takes --param seed=…",
    lambda given: not given["model"] or given["realizations"] is not None,
)

_MATRICES, _STATES = "Which matrices", "Which states"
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

    def title(self, varied: Container[str] = ()) -> str:
        """It leaves out what a scan has `varied`."""
        if not self.built_in:
            return " + λ·".join(map(str, self.files)) or "Random band model"
        fixed = {name: value for name, value in self.built_in.values if name not in varied}
        return f"{self.model} ({settings_text(fixed)})"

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

    @property
    def grid_names(self) -> list[str]:
        """What a scan may vary."""
        return [name for name, _ in self.built_in.values] if self.built_in else []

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
        (h0, h0_notes), (v, v_notes) = (
            _part("H₀", self.file, options),
            _part("V", self.v_file, of_v),
        )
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
    def coupling(self) -> float:
        if self.lam is not None:
            return self.lam
        return usual_lams(self.built_in)[0] if self.built_in else 1.0

    def title(self, varied: Container[str] = ()) -> str:
        has_lam = self.is_given and (self.model or self.v_file or self.lam is not None)
        at = f" at λ = {self.coupling:g}" if has_lam and "lam" not in varied else ""
        return super().title(varied) + at

    @property
    def solvable(self) -> Any:
        """The `matrices`, for work that needs eigenstates."""
        if self.coupling:
            self.check_size()
        return self.matrices

    @cached_property
    def matrices(self) -> Any:
        """A Hamiltonian or an Ensemble, as the library takes it."""
        if self.file and not self.v_file and self.lam is None:
            return self._read[0]
        return self.family().at(self.coupling)

    @property
    def grid_names(self) -> list[str]:
        return ["lam", *super().grid_names]

    def _fields_at(self, point: dict[str, Any]) -> dict[str, Any]:
        return super()._fields_at(point) | {"lam": point.get("lam", self.lam)}


@dataclass(frozen=True)
class AnyMatrices(Matrices):
    """Without a file or --model, those of the random band model."""

    b: BandWidth = 8
    n: Annotated[int, flag("--n", "The size N.", "The random band model"), BAND] = 500
    variant: Options = PAPER

    @cached_property
    def matrices(self) -> Any:
        if self.is_given:
            return super().matrices
        return Model(
            self.b, BAND_LAM if self.lam is None else self.lam, self.n, **vars(self.variant)
        )

    def title(self, varied: Container[str] = ()) -> str:
        """A result of this model has its settings, but a scan does not."""
        if self.is_given or not varied:
            return super().title(varied)
        lam = BAND_LAM if self.lam is None else self.lam
        settings = {"b": self.b, "lam": lam, "n": self.n, **self.variant.changes}
        fixed = {name: value for name, value in settings.items() if name not in varied}
        return f"{super().title()} ({settings_text(fixed)})"

    @property
    def grid_names(self) -> list[str]:
        return super().grid_names if self.is_given else ["b", "lam", "n", *OPTIONS]

    def _fields_at(self, point: dict[str, Any]) -> dict[str, Any]:
        if self.is_given:
            return super()._fields_at(point)
        own = {name: value for name, value in point.items() if name not in OPTIONS}
        return own | {"variant": Variant.of(vars(self.variant) | point)}


@dataclass(frozen=True)
class States:
    """Those that are averaged over."""

    emin: Annotated[float | None, flag("--emin", "Average from this energy.", _STATES)] = None
    emax: Annotated[float | None, flag("--emax", "Average up to this energy.", _STATES)] = None
    share: Annotated[
        str | None,
        flag(
            "--share",
            "Or over this part of each matrix's states, by rank from 0 to 1.",
            _STATES,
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
            _STATES,
            metavar="exact|quick|none|auto",
            show_default="exact; auto in a sweep",
        ),
    ] = None
    exact: Annotated[bool, flag("--exact", "As --regions exact.", _STATES)] = False
    quick: Annotated[bool, flag("--quick", "As --regions quick.", _STATES)] = False
    no_regions: Annotated[bool, flag("--no-regions", "As --regions none.", _STATES)] = False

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
        _STATES,
        metavar="FILE|LABEL",
    ),
]


def initial_state(text: str | None, source: Source) -> Any:
    """A file's vector. For a label, the function that gives its vector at a scan's point."""
    if text is None:
        return None
    if source.model and not os.path.isfile(text):  # noqa: PTH113  (a label may be any text)
        return partial(_labelled, text)
    return _named("--initial", lambda: open_array(Path(text), levels=True).matrix)


def _labelled(label: str, measurement: Any) -> Any:
    return measurement.source.built_in.vector(label)


def _part(symbol: str, path: Path, options: ReadOptions) -> tuple[Any, list[Caution]]:
    reading = _named(symbol, lambda: open_array(path, options=options, levels=symbol == "H₀"))
    notes = [Caution(note.code, f"{symbol}: {note}") for note in reading.notes]
    return _named(symbol, lambda: as_hamiltonian(reading)), notes


def _named(name: str, read: Callable[[], Any]) -> Any:
    """A refusal says which of the command's files it is about."""
    try:
        return read()
    except InputError as error:
        message = str(error).replace(" (--", " (--v-") if name == "V" else error
        raise InputError(f"{name}: {message}") from None
