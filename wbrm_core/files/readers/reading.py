"""What all matrix readers share: their limits, the user's options, and what they hand back."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from ...cautions import Caution
from ...errors import InputError
from ...matrices.sorting import MAX_DIMENSION, check_shape
from ...matrices.storage import MAX_BAND_ELEMENTS

MEGABYTE = 2**20
#: The values of each option, apart from `name`.
CHOICES: dict[str, tuple[Any, ...]] = {
    "layout": ("table", "list", "wrapped"),
    "first_index": (0, 1),
    "decimal": ("point", "comma"),
}
MOST_QUOTED = 8
#: Room for titles, headers and labels around the largest table.
SPARE_LINES = 200

#: A line's number in the file, and its text.
Line = tuple[int, str]


@dataclass(frozen=True)
class ReadLimits:
    #: Of the file, and of its content once decompressed.
    max_bytes: int = 1024 * MEGABYTE
    max_n: int = MAX_DIMENSION
    #: N(b + 1) in the sorted basis, and the elements that a file may list.
    max_elements: int = MAX_BAND_ELEMENTS

    @property
    def table_side(self) -> int:
        """The most lines of a table."""
        return math.isqrt(self.max_elements) + SPARE_LINES

    def check_bytes(self, size: int, what: str = "The file") -> None:
        if size > self.max_bytes:
            raise InputError(
                f"{what} is over the limit of {megabytes(self.max_bytes)}. "
                "Save the matrix in a sparse or binary format, or cut its basis."
            )

    def check_elements(self, count: int) -> None:
        if count > self.max_elements:
            raise InputError(
                f"The file lists {count:,} elements, over the limit of {self.max_elements:,}. "
                "Save only those that are not zero, or cut the basis."
            )


@dataclass(frozen=True)
class ReadOptions:
    """The user's answers, for a file that can be read in two ways. See `read_matrix`."""

    name: str | None = None
    layout: str | None = None
    first_index: int | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str | None):
            raise InputError(f"name must be text, such as 'H' or '2', not {self.name!r}.")
        for option, choices in CHOICES.items():
            if (value := getattr(self, option)) not in (None, *choices):
                allowed = " or ".join(map(str, choices))
                raise InputError(f"{option} must be {allowed}, not {quoted(str(value))}.")


@dataclass(frozen=True)
class Header:
    """What a text states about its own matrix."""

    shape: tuple[int, ...]
    #: For a list.
    entries: int | None = None
    first_index: int | None = None


@dataclass(frozen=True)
class Request:
    """What a reader is asked for."""

    limits: ReadLimits
    options: ReadOptions
    #: Whether a vector of levels will do in place of a matrix.
    levels: bool = False
    header: Header | None = None

    def takes_as_levels(self, shape: tuple[int, ...]) -> bool:
        return self.levels and 0 < len(shape) <= 2 and math.prod(shape) == max(shape) > 1

    def check_shape(self, shape: tuple[int, ...]) -> None:
        """Refuse all but a square, or a vector of levels, within the limit."""
        check_shape((max(shape),) * 2 if self.takes_as_levels(shape) else shape, self.limits.max_n)


@dataclass
class Reading:
    #: A NumPy or SciPy array in the file's own basis, not yet checked to be Hermitian.
    matrix: Any
    #: What was skipped or assumed on the way.
    notes: list[Caution] = field(default_factory=list)
    #: Lines of text that were left out, and are yet to be put into the notes.
    skipped: list[Line] = field(default_factory=list)
    #: The value of the option `name` that gives this matrix, and all that would give one.
    name: str | None = None
    names: tuple[str, ...] = ()
    #: Whether the numbers were text, and so are rounded at their last digit.
    printed: bool = False
    #: Whether the file may as well mean the transpose.
    is_order_assumed: bool = False

    def note(self, code: str, sentence: str) -> None:
        self.notes.append(Caution(code, sentence))

    def note_choice(self, name: str, matrices: Iterable[str], everything: Iterable[str]) -> None:
        self.name, self.names = name, tuple(matrices)
        if others := [other for other in everything if other != name]:
            self.note("skipped_arrays", f"Read {quoted(name)}, and skipped {listed(others)}.")


class AmbiguityError(InputError):
    """Two readings fit. No reader may go on to try a third."""

    #: The file's matrices, if it is the option `name` that must be set.
    names: tuple[str, ...] = ()


def set_option(option: str, *values: object) -> str:
    """The remedy for an ambiguity, in words that suit Python, the page and the command line."""
    choices = " or ".join(map(str, values or CHOICES[option]))
    return f"Set the option {option} (--{option.replace('_', '-')}) to {choices}."


def choose_name(names: Sequence[str], wanted: str | None) -> str:
    """Which of a file's matrices to read. Each answers to its name, and to its place from 1."""
    places = {str(place): name for place, name in enumerate(names, 1)}
    if wanted is None:
        if len(names) == 1:
            return names[0]
        cause = f"The file is ambiguous: it holds {len(names)} matrices,"
    elif found := (places | {name: name for name in names}).get(wanted.removeprefix("/")):
        return found
    else:
        cause = f"The file holds no matrix named {quoted(wanted)}, only"
    error = AmbiguityError(f"{cause} {listed(names)}. {set_option('name', 'one of these')}")
    error.names = tuple(names)
    raise error


def unique_names(titles: Iterable[str]) -> list[str]:
    """Names for the matrices of a text: their titles if these tell them apart, or 1, 2, …"""
    names = list(titles)
    if all(names) and len(set(names)) == len(names):
        return names
    return [str(place + 1) for place in range(len(names))]


def damaged(kind: str, cause: str) -> InputError:
    return InputError(f"The {kind} file is damaged: {cause}. Save or copy it again.")


@contextmanager
def refusing_damage(kind: str) -> Iterator[None]:
    """Libraries raise almost anything for a damaged file."""
    try:
        yield
    except InputError:
        raise
    except Exception:
        raise damaged(kind, "it cannot be unpacked") from None


def megabytes(size: int) -> str:
    return f"{size / MEGABYTE:,.6g} MB"


def quoted(text: str, most: int = 40) -> str:
    """A piece of the file, fit for a message."""
    return repr(text if len(text) <= most else text[: most - 1] + "…")


def listed(names: Sequence[str]) -> str:
    rest = len(names) - MOST_QUOTED
    first = ", ".join(map(quoted, names[:MOST_QUOTED]))
    return f"{first} and {rest:,} more" if rest > 0 else first
