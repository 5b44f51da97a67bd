"""Where the tab's matrix comes from: a built-in model, or files, which never reach a disk."""

import shlex
from dataclasses import asdict, dataclass

from wbrm_core import Family, Hamiltonian, InputError
from wbrm_core.ensembles.physical import BuiltIn
from wbrm_core.files.readers.matrices import parse_array
from wbrm_core.files.readers.reading import ReadLimits, ReadOptions
from wbrm_core.matrices.hamiltonian import sorted_hamiltonian
from wbrm_core.runs.prepared import PreparedMatrix, prepare
from wbrm_core.runs.spectrum import EnergyRange
from wbrm_core.sweeps.family_sweep import point_seconds

from ...settings.values import as_text
from ...workers.limits import Limits


@dataclass(frozen=True)
class File:
    name: str
    options: ReadOptions
    #: What was skipped or assumed in reading it.
    notes: tuple[str, ...] = ()

    @property
    def answers(self) -> dict[str, object]:
        return {name: value for name, value in asdict(self.options).items() if value is not None}

    @property
    def python(self) -> str:
        keywords = "".join(f", {name}={value!r}" for name, value in self.answers.items())
        return f"wbrm.read_array({self.name!r}{keywords})"


@dataclass(frozen=True)
class Source:
    """A family, and how to name it to a reader, to Python and to a command."""

    family: Family | BuiltIn
    #: None, or H, or H₀ and V.
    files: tuple[File, ...] = ()

    @property
    def name(self) -> str:
        if isinstance(self.family, BuiltIn):
            return self.family.model.title
        return " + λ ".join(file.name for file in self.files)

    @property
    def notes(self) -> list[str]:
        named = len(self.files) > 1
        notes = [f"{file.name}: " * named + note for file in self.files for note in file.notes]
        return [*notes, *self.family.notes]

    @property
    def python(self) -> str:
        if isinstance(self.family, BuiltIn):
            keywords = "".join(f", {name}={as_text(value)}" for name, value in self.family.values)
            return f'wbrm.builtin("{self.family.name}"{keywords})'
        return f"wbrm.Family({', '.join(file.python for file in self.files)})"

    @property
    def arguments(self) -> str:
        if isinstance(self.family, BuiltIn):
            values = ",".join(f"{name}={as_text(value)}" for name, value in self.family.values)
            return f"--model {self.family.name} --param {values}"
        words = ["./" * file.name.startswith("-") + file.name for file in self.files]
        for prefix, file in zip(("--", "--v-"), self.files, strict=False):
            words += [f"{prefix}{k.replace('_', '-')}={value}" for k, value in file.answers.items()]
        return shlex.join(words)


@dataclass(frozen=True, eq=False)
class Member:
    """A source's matrix at one λ, ready for analysis."""

    source: Source
    lam: float
    matrix: PreparedMatrix

    @property
    def name(self) -> str:
        is_the_file = len(self.source.files) == 1 and self.lam == 1
        return self.source.name + f" at λ = {self.lam:g}" * (not is_the_file)

    @property
    def python(self) -> str:
        return f"{self.source.python}.at({as_text(self.lam)})"

    @property
    def arguments(self) -> str:
        return f"{self.source.arguments} --lam {as_text(self.lam)}"


def read_limits(limits: Limits) -> ReadLimits:
    """A few bytes can describe a huge band, so that may take no more room than a file."""
    return ReadLimits(limits.max_upload_bytes, limits.max_upload_n, limits.max_upload_bytes // 8)


def read_upload(data: bytes, file: File, limits: ReadLimits, first: Source | None) -> Source:
    """With `first`, this file is V, and the first one's matrix becomes H₀."""
    reading = parse_array(data, file.name, limits, file.options, levels=first is None)
    file = File(file.name, file.options, tuple(reading.notes))
    matrix = reading.matrix
    if matrix.ndim == 2:
        matrix = sorted_hamiltonian(matrix, limits.max_elements)
    if first is None:
        family = Family(matrix)
        _check_band(family.at(1), limits)
        return Source(family, (file,))
    h0 = first.family.at(1)
    if h0.b and h0.n**2 > limits.max_elements:
        raise InputError(
            f"H₀ is not diagonal, and in its eigenbasis V would have {h0.n**2:,} elements, over "
            f"the limit of {limits.max_elements:,}. Give both in that basis, or use wbrm analyze."
        )
    return Source(Family(h0, matrix), (*first.files, file))


def check_rows(n: int, limits: ReadLimits) -> None:
    if n > limits.max_n:
        raise InputError(
            f"N = {n:,} is over this page's limit of {limits.max_n:,} rows. Choose a smaller "
            "model, or use wbrm estimate on your own machine."
        )


def prepare_member(family: Family | BuiltIn, lam: float, limits: ReadLimits) -> PreparedMatrix:
    h = family.at(lam)
    _check_band(h, limits)
    return prepare(h)


def sweep_costs(
    family: Family | BuiltIn, lams: tuple[float, ...], ends: EnergyRange, limits: ReadLimits
) -> list[float]:
    """The seconds at each λ. The band and the cost both change with λ, so each is checked."""
    return [point_seconds(prepare_member(family, lam, limits), ends) for lam in lams]


def _check_band(h: Hamiltonian, limits: ReadLimits) -> None:
    """A sparse matrix's band is built only later, for the eigenstates."""
    if h.n * (h.b + 1) > limits.max_elements:
        raise InputError(
            f"Sorted by its diagonal, the matrix has N = {h.n:,} and b = {h.b:,}, over this page's "
            f"limit of {limits.max_elements:,} band elements, N(b + 1). Choose a smaller matrix, "
            "or use wbrm estimate on your own machine."
        )
