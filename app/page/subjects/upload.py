"""A visitor's files, which never reach a disk, and the limits on any matrix of the page."""

import hashlib
import shlex
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from wbrm_core import Family, Hamiltonian, InputError
from wbrm_core.doors.files import (
    AmbiguityError,
    ReadLimits,
    ReadOptions,
    as_hamiltonian,
    parse_array,
    parse_matrix_or_levels,
)
from wbrm_core.doors.jobs import EnergyRange, PreparedMatrix, point_seconds, prepare
from wbrm_core.doors.models import BuiltIn

from ...workers.limits import Limits
from ..parts.code import keywords
from .subject import Origin


@dataclass(frozen=True)
class File:
    name: str
    options: ReadOptions
    #: What was skipped or assumed in reading it.
    notes: tuple[str, ...] = ()
    holds_levels: bool = False

    @property
    def answers(self) -> dict[str, object]:
        return {name: value for name, value in asdict(self.options).items() if value is not None}

    @property
    def python(self) -> str:
        levels = {"levels": True} if self.holds_levels else {}
        return f"wbrm.read_matrix({self.name!r}{keywords(self.answers | levels)})"


@dataclass(frozen=True)
class Upload(Origin):
    #: H, or H₀ and V.
    files: tuple[File, ...]
    #: A hash of the files' bytes and of the way they were read.
    content_id: str
    family: Family = field(compare=False)

    @property
    def title(self) -> str:
        return " + λ ".join(file.name for file in self.files)

    @property
    def file_name(self) -> str:
        return "-".join(file.name.partition(".")[0] for file in self.files)

    @property
    def python(self) -> str:
        return f"wbrm.Family({', '.join(file.python for file in self.files)})"

    @property
    def arguments(self) -> str:
        # A command would take a name that begins with a dash for a flag.
        words = [f"./{f.name}" if f.name.startswith("-") else f.name for f in self.files]
        for prefix, file in zip(("--", "--v-"), self.files, strict=False):
            words += [f"{prefix}{k.replace('_', '-')}={value}" for k, value in file.answers.items()]
        return shlex.join(words)

    @property
    def address(self) -> dict[str, Any]:
        first, *v = (file.name for file in self.files)
        return {"file": first, "v_file": v[0] if v else "", "file_id": self.content_id}

    @property
    def terms(self) -> list[tuple[str, str]]:
        names = [file.name for file in self.files]
        if len(names) == 1:
            return [("H", names[0]), ("H₀", "its diagonal"), ("V", "the rest")]
        return [("H₀", names[0]), ("V", names[1])]

    @property
    def notes(self) -> list[str]:
        notes = [
            f"{file.name}: {note}" if len(self.files) > 1 else note
            for file in self.files
            for note in file.notes
        ]
        return [*notes, *self.family.notes]


@dataclass(frozen=True)
class Refusal:
    reason: str
    #: Whether a reading option would settle it, and the matrices to choose from, if several.
    is_ambiguous: bool = False
    names: tuple[str, ...] = ()
    file: str = ""


def read_limits(limits: Limits) -> ReadLimits:
    """A few bytes can describe a huge band, so that may take no more room than a file."""
    return ReadLimits(limits.max_upload_bytes, limits.max_upload_n, limits.max_upload_bytes // 8)


def read_upload(
    data: bytes, file: File, limits: ReadLimits, first: Upload | None
) -> Upload | Refusal:
    """With `first`, this file is V, and the first one's matrix becomes H₀."""
    parse: Any = parse_array if first else parse_matrix_or_levels
    try:
        reading = parse(data, file.name, limits, file.options)
    except AmbiguityError as error:
        return Refusal(str(error), True, error.names)
    options = replace(file.options, name=reading.name) if len(reading.names) > 1 else file.options
    file = File(file.name, options, tuple(reading.notes), reading.matrix.ndim == 1)
    content = hashlib.sha256(data)
    content.update(repr((file.answers, first and first.content_id)).encode())
    content_id = content.hexdigest()[:12]
    matrix = as_hamiltonian(reading, limits)
    if first is None:
        family = Family(matrix)
        _check_band(family.at(1), limits)
        return Upload((file,), content_id, family)
    h0 = first.family.at(1)
    if h0.b and h0.n**2 > limits.max_elements:
        raise InputError(
            f"H₀ is not diagonal, and in its eigenbasis V would have {h0.n**2:,} elements, over "
            f"the limit of {limits.max_elements:,}. Give both in that basis, or use wbrm analyze."
        )
    return Upload((*first.files, file), content_id, Family(h0, matrix))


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
