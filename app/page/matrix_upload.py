"""A visitor's file: read in a worker. It never reaches a disk."""

from dataclasses import dataclass

from wbrm_core import lipkin
from wbrm_core.files.readers.matrices import parse_matrix
from wbrm_core.files.readers.reading import ReadLimits
from wbrm_core.runs.prepared import PreparedMatrix, prepare

from ..workers.limits import Limits


@dataclass(frozen=True)
class Source:
    """A matrix that is ready for analysis."""

    matrix: PreparedMatrix
    #: None for the example.
    file_name: str | None = None
    notes: tuple[str, ...] = ()


def read_limits(limits: Limits) -> ReadLimits:
    """A few bytes can describe a huge band, so that may take no more room than a file."""
    return ReadLimits(limits.max_upload_bytes, limits.max_upload_n, limits.max_upload_bytes // 8)


def read_example() -> Source:
    return Source(prepare(lipkin()))


def read_upload(data: bytes, name: str, limits: ReadLimits) -> Source:
    file = parse_matrix(data, name, limits)
    return Source(prepare(file.hamiltonian), name, file.notes)
