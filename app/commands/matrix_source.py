"""How every command is told its matrix: by one file, by two, or by a built-in model's name."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from wbrm_core import Family, Hamiltonian, InputError
from wbrm_core.ensembles.physical import MODELS, BuiltIn, usual_lams
from wbrm_core.files.readers.matrices import open_array, open_matrix
from wbrm_core.files.readers.reading import ReadOptions

from .matrix_options import DecimalMark, FirstIndex, Layout, MatrixName

Coupling = Annotated[
    float | None,
    typer.Option("--lam", help="λ in H₀ + λV.", show_default="1, or a built-in model's own"),
]
LowestEnergy = Annotated[
    float | None,
    typer.Option("--emin", help="Average from this energy.", show_default="central half"),
]
HighestEnergy = Annotated[float | None, typer.Option("--emax", help="Average up to this energy.")]
_PARAMETERS = "; ".join(
    f"{name}: {', '.join(p.name for p in model.parameters)}" for name, model in MODELS.items()
)


def _for_v(option: str) -> Any:
    panel = "If V's file can be read in two ways"
    return typer.Option(f"--v-{option}", help=f"As --{option}.", rich_help_panel=panel)


@dataclass(frozen=True)
class MatrixSource:
    """Each field is an argument or an option of a command that `takes_matrix`."""

    file: Annotated[
        Path | None,
        typer.Argument(help="H, or H₀: a text, Matrix Market, NumPy, MATLAB, HDF5 or Excel file."),
    ] = None
    v_file: Annotated[Path | None, typer.Argument(help="V, for H₀ + λV.")] = None
    model: Annotated[
        str | None,
        typer.Option("--model", metavar="NAME", help=f"In place of a file: {', '.join(MODELS)}."),
    ] = None
    param: Annotated[
        list[str] | None,
        typer.Option("--param", metavar="NAME=VALUE,…", help=f"Of the model. {_PARAMETERS}."),
    ] = None
    name: MatrixName = None
    layout: Layout = None
    first_index: FirstIndex = None
    decimal: DecimalMark = None
    v_name: Annotated[str | None, _for_v("name")] = None
    v_layout: Annotated[str | None, _for_v("layout")] = None
    v_first_index: Annotated[int | None, _for_v("first-index")] = None
    v_decimal: Annotated[str | None, _for_v("decimal")] = None

    def __post_init__(self) -> None:
        if self.file and self.model:
            raise InputError("Give a file or --model, not both.")
        if self.param and not self.model:
            raise InputError("--param sets the parameters of a built-in model. Give --model too.")
        if self._options != ReadOptions() and not self.file:
            raise InputError("--name, --layout, --first-index and --decimal need a file.")
        if self._v_options != ReadOptions() and not self.v_file:
            raise InputError("The options that begin with --v- need a second file, for V.")

    @property
    def given(self) -> bool:
        return bool(self.file or self.model)

    @property
    def files(self) -> list[Path]:
        return [path for path in (self.file, self.v_file) if path]

    @property
    def _options(self) -> ReadOptions:
        return ReadOptions(self.name, self.layout, self.first_index, self.decimal)

    @property
    def _v_options(self) -> ReadOptions:
        return ReadOptions(self.v_name, self.v_layout, self.v_first_index, self.v_decimal)

    def family(self) -> tuple[Family | BuiltIn, list[str]]:
        """The family, and what was skipped or assumed in making it."""
        if self.model:
            return BuiltIn.of(self.model, **_parameters(self.param or [])), []
        if self.file is None:
            raise InputError(f"Give a file, two for H₀ and V, or --model {'|'.join(MODELS)}.")
        if self.v_file is None:
            opened = open_matrix(self.file, options=self._options)
            return Family(opened.hamiltonian), list(opened.notes)
        h0, h0_notes = _read("H₀", self.file, self._options)
        v, v_notes = _read("V", self.v_file, self._v_options)
        family = Family(h0, v)
        return family, [*h0_notes, *v_notes, *family.notes]

    def at(self, lam: float | None) -> tuple[Hamiltonian, list[str]]:
        """The matrix at this λ, or at the usual one, and the notes."""
        if self.file and not self.v_file and lam is None:
            opened = open_matrix(self.file, options=self._options)
            return opened.hamiltonian, list(opened.notes)
        family, notes = self.family()
        return family.at(usual_lams(family)[0] if lam is None else lam), notes


def takes_matrix(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of `MatrixSource` in place of the command's parameter `source`."""
    shared = inspect.signature(MatrixSource).parameters
    own = [p for p in inspect.signature(command).parameters.values() if p.name != "source"]
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*shared.values(), *own)]

    @wraps(command)
    def with_source(**values: Any) -> None:
        source = MatrixSource(**{name: values.pop(name) for name in shared})
        command(source=source, **values)

    with_source.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_source.__annotations__ = {p.name: p.annotation for p in parameters}
    return with_source


def _read(symbol: str, path: Path, options: ReadOptions) -> tuple[Any, list[str]]:
    try:
        reading = open_array(path, options=options, levels=symbol == "H₀")
    except InputError as error:
        message = str(error).replace(" (--", " (--v-") if symbol == "V" else error
        raise InputError(f"{symbol}: {message}") from None
    return reading.matrix, [f"{symbol}: {note}" for note in reading.notes]


def _parameters(texts: list[str]) -> dict[str, float]:
    values = {}
    for item in ",".join(texts).split(",") if texts else ():
        name, _, value = item.partition("=")
        try:
            values[name.strip()] = float(value)
        except ValueError:
            raise InputError(
                f"--param takes names with numbers, such as sites=12,field=2, not {item!r}."
            ) from None
    return values
