"""What all matrix readers share: their limits, and what they hand back."""

from dataclasses import dataclass, field
from typing import Any

from ...errors import InputError
from ...matrices.sorting import MAX_BAND_ELEMENTS, MAX_DIMENSION

MEGABYTE = 2**20


@dataclass(frozen=True)
class ReadLimits:
    #: Of the file, and of its content once decompressed.
    max_bytes: int = 1024 * MEGABYTE
    max_n: int = MAX_DIMENSION
    #: N(b + 1) in the sorted basis, and the elements that a file may list.
    max_elements: int = MAX_BAND_ELEMENTS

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
class Reading:
    #: A NumPy or SciPy array, not yet checked for symmetry.
    matrix: Any
    #: What was skipped or assumed on the way.
    notes: list[str] = field(default_factory=list)
    #: Choices that may not be what the file's author meant.
    doubts: list[str] = field(default_factory=list)


def megabytes(size: int) -> str:
    return f"{size / MEGABYTE:,.6g} MB"


def quoted(text: str) -> str:
    """A piece of the file, fit for a message."""
    return repr(text if len(text) <= 40 else text[:39] + "…")
