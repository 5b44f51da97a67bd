"""Matrices in, and results out."""

from ..files import runs
from ..files.atomic import is_stream, write_atomically
from ..files.checkpoint import kept_current
from ..files.readers.matrices import (
    SUFFIXES,
    as_hamiltonian,
    open_array,
    parse_array,
    parse_matrix_or_levels,
)
from ..files.readers.reading import CHOICES, AmbiguityError, ReadLimits, ReadOptions, megabytes
from ..files.runs import COMMAND
from ..files.targets import RUN_FILE, TABLE, FileKind, check_target, claimed, holds_a_result
