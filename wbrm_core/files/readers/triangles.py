"""A Hermitian matrix from one of its triangles."""

from typing import Any

import numpy as np
from scipy import sparse

from .reading import Reading

#: Loose, because this only tells readings apart. The Hamiltonian makes the strict check.
TOLERANCE = 1e-3


def filled_triangle(matrix: Any, fewest: int = 2) -> str | None:
    """ "upper" or "lower", if the other is zero. One lone element is more likely a slip."""
    if matrix.ndim != 2 or 1 in matrix.shape:
        return None
    if sparse.issparse(matrix):
        offsets = (matrix.col - matrix.row)[matrix.data != 0]
        upper, lower = int((offsets > 0).sum()), int((offsets < 0).sum())
    else:  # by rows, so that a large matrix is not copied
        upper = sum(int(np.count_nonzero(row[i + 1 :])) for i, row in enumerate(matrix))
        lower = sum(int(np.count_nonzero(row[:i])) for i, row in enumerate(matrix))
    if (upper and lower) or upper + lower < fewest:
        return None
    return "upper" if upper else "lower"


def complete_triangle(reading: Reading, fewest: int = 2) -> Reading:
    """Fill in the other triangle, if the file holds only one."""
    matrix = reading.matrix
    if triangle := filled_triangle(matrix, fewest):
        library = sparse if sparse.issparse(matrix) else np
        given = library.triu(matrix, 1) if triangle == "upper" else library.tril(matrix, -1)
        is_complex = np.iscomplexobj(matrix)
        whole = matrix + (given.T.conj() if is_complex else given.T)
        reading.matrix = whole.tocoo() if sparse.issparse(whole) else whole
        reading.note(
            "mirrored",
            f"Only the {triangle} triangle is given, so the other was taken as its "
            f"{'conjugate' if is_complex else 'mirror image'}.",
        )
    return reading


def complete_bonds(reading: Reading) -> Reading:
    """Fill in a list that gives each pair once, on either side, as the bonds of a ring do."""
    matrix = reading.matrix
    couplings = sparse.csr_array(sparse.triu(matrix, 1) + sparse.tril(matrix, -1))
    if couplings.count_nonzero() > 2 and not couplings.multiply(couplings.T).count_nonzero():
        reading.matrix = (matrix + couplings.T.conj()).tocoo()
        reading.note(
            "mirrored",
            "Each pair is listed once, so the opposite element was taken as its conjugate.",
        )
    return reading


def is_hermitian(matrix: Any) -> bool:
    """Whether a reading is worth offering. The diagonal's size excuses nothing."""
    difference = abs(matrix - matrix.T.conj()).max()
    library = sparse if sparse.issparse(matrix) else np
    return bool(difference <= TOLERANCE * abs(library.triu(matrix, 1)).max())
