"""A header that states the matrix's size is obeyed, or the file is refused."""

import re
from collections.abc import Iterable

from scipy import sparse

from ....errors import InputError
from ..reading import Header, Line, Reading

_SIZE = r"(\d{1,12})"
#: Only as programs write them: a bare "4x4" or "N = 12" may well describe the lattice.
SHAPES = re.compile(
    rf"\bshape\W{{1,4}}\({_SIZE}, ?{_SIZE}\)"  # SciPy, QuTiP
    rf"|\brows\W{{1,4}}{_SIZE}\W+col(?:umn)?s\W{{1,4}}{_SIZE}"  # Octave
    rf"|(?:^% Size =|\bmatrix size:) {_SIZE}[ x]{_SIZE}"  # PETSc, Armadillo
    rf"|^\W*{_SIZE} ?[x×] ?{_SIZE} (?:[Ss]parse|Matrix\{{)",  # Julia, MATLAB, R
    re.MULTILINE,
)
ENTRIES = re.compile(
    rf"{_SIZE} (?:stored|nonzeros)|\b(?:nnz|Nonzeros|n_nonzero) ?[:=] ?{_SIZE}", re.IGNORECASE
)
FROM_ZERO = re.compile(r"sparse (?:array|matrix) of dtype|n_nonzero")
FROM_ONE = re.compile(r"Compressed Column Sparse|% Nonzeros|SparseMatrixCSC")


def find_header(above: Iterable[Line]) -> Header | None:
    """What the titles and comments above the numbers state, if they state a size."""
    text = "\n".join(line[:200].strip() for _, line in sorted(above))
    if not (shape := SHAPES.search(text)):
        return None
    rows, columns = map(int, filter(None, shape.groups()))
    count = ENTRIES.search(text)
    first_index = 0 if FROM_ZERO.search(text) else 1 if FROM_ONE.search(text) else None
    return Header((rows, columns), int(count[1] or count[2]) if count else None, first_index)


def check_header(reading: Reading, header: Header | None) -> Reading:
    if header is None:
        return reading
    matrix, (rows, columns) = reading.matrix, header.shape
    if header.shape not in (matrix.shape, (*matrix.shape, 1), (1, *matrix.shape)):
        held = " × ".join(f"{size:,}" for size in matrix.shape)
        cause = f"{rows:,} × {columns:,} elements, but the file holds {held}"
    elif sparse.issparse(matrix) and matrix.nnz < (header.entries or 0):
        cause = f"{header.entries:,} entries, but the file holds {matrix.nnz:,}"
    else:
        return reading
    raise InputError(f"The header states {cause}. Save the whole matrix, or correct the header.")
