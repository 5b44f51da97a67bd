"""A Hamiltonian, or a plain array, from a file. See docs/matrix-files.md."""

import contextlib
import io
import os
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ...cautions import Caution
from ...errors import InputError
from ...matrices.conversion import levels_as_matrix
from ...matrices.hamiltonian import Hamiltonian, sorted_hamiltonian
from .content import read_content
from .formats import read_any
from .reading import AmbiguityError, Reading, ReadLimits, ReadOptions, Request
from .text.skipped import skipped_notes
from .triangles import complete_triangle

SUFFIXES = (
    *(".mtx", ".mm", ".gz", ".npy", ".npz", ".mat", ".h5", ".hdf5", ".nc", ".xlsx"),
    *(".csv", ".tsv", ".txt", ".dat", ".json", ".m", ".wl"),
)
DEFAULT_LIMITS = ReadLimits()
NO_OPTIONS = ReadOptions()
#: For a complex matrix only: a real one is its own transpose.
BY_ROWS = Caution(
    "order_assumed",
    "The file does not say whether it runs by rows or by columns, and rows were assumed. If it "
    "runs by columns, as in Fortran, Julia and CSC storage, this is the complex conjugate of your "
    "matrix, which matters once it is added to another.",
)


def read_matrix(
    path: str | os.PathLike[str],
    *,
    name: str | None = None,
    layout: str | None = None,
    first_index: int | None = None,
    decimal: str | None = None,
    levels: bool = False,
) -> Hamiltonian:
    """Read a Hermitian matrix from a file, and sort its basis by the diagonal.

    The options are needed only for a file that can be read in two ways. Such a file is refused,
    with the name of the option that settles it.

    Parameters
    ----------
    path : str or path
        A text, Matrix Market, NumPy, MATLAB, HDF5 or Excel file, gzipped or not.
    name : str, optional
        Which of several matrices: its variable, dataset, sheet or title, or its place, as "2".
    layout : {"table", "list", "wrapped"}, optional
        Whether a line holds a row of the matrix, one element as ``i j value``, or just the next
        few elements.
    first_index : {0, 1}, optional
        The number of the first row in a list.
    decimal : {"point", "comma"}, optional
        The decimal mark. The other mark may then group thousands.
    levels : bool
        Take a file of one row or one column as the diagonal, as for the H₀ of a `Family`.

    Returns
    -------
    Hamiltonian

    Warns
    -----
    UserWarning
        For everything that was skipped or assumed.

    Examples
    --------
    >>> np.save("h.npy", [[2.0, 0.5], [0.5, 1.0]])
    >>> wbrm.read_matrix("h.npy").to_dense().tolist()
    [[1.0, 0.5], [0.5, 2.0]]
    """
    options = ReadOptions(name, layout, first_index, decimal)
    reading = open_array(Path(path), options=options, levels=levels)
    h = as_hamiltonian(reading)
    _warn(path, reading)
    return h


def read_array(
    path: str | os.PathLike[str],
    *,
    name: str | None = None,
    layout: str | None = None,
    first_index: int | None = None,
    decimal: str | None = None,
) -> Any:
    """Read a matrix or a vector of levels in the file's own order.

    A plain array forgets how many digits a text had. For a `Family` from text with few digits, use
    `read_matrix`, so that levels which differ only by that rounding still count as equal.

    Parameters
    ----------
    path, name, layout, first_index, decimal
        As for `read_matrix`, which also warns of the same things.

    Returns
    -------
    ndarray or scipy.sparse.coo_array
        A vector if the file holds one row or one column, or else a square matrix. It is checked
        to be Hermitian only when it is used.

    Examples
    --------
    >>> np.savetxt("levels.txt", [2.0, 0.5, 1.0])
    >>> wbrm.read_array("levels.txt").tolist()
    [2.0, 0.5, 1.0]
    """
    options = ReadOptions(name, layout, first_index, decimal)
    reading = open_array(Path(path), options=options, levels=True)
    _warn(path, reading)
    return reading.matrix.copy()  # it may be a read-only view of the file


def open_array(
    path: Path,
    limits: ReadLimits = DEFAULT_LIMITS,
    options: ReadOptions = NO_OPTIONS,
    levels: bool = False,
) -> Reading:
    try:
        with path.open("rb") as file:
            data = read_content(file, limits)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    return _read(data, path.name, Request(limits, options, levels))


def parse_array(
    data: bytes,
    name: str = "",
    limits: ReadLimits = DEFAULT_LIMITS,
    options: ReadOptions = NO_OPTIONS,
    levels: bool = False,
) -> Reading:
    """The matrix in the basis of the file called `name`. With `levels`, a vector will do too."""
    return _read(read_content(io.BytesIO(data), limits), name, Request(limits, options, levels))


def parse_matrix_or_levels(
    data: bytes, name: str, limits: ReadLimits, options: ReadOptions
) -> Reading:
    """For a file that may be H or H₀. One matrix among vectors is taken to be what is meant."""
    try:
        return parse_array(data, name, limits, options, levels=True)
    except AmbiguityError as ambiguity:
        if ambiguity.names and options.name is None:
            with contextlib.suppress(InputError):
                return replace(parse_array(data, name, limits, options), names=ambiguity.names)
        raise


def as_hamiltonian(reading: Reading, limits: ReadLimits = DEFAULT_LIMITS) -> Hamiltonian:
    """Unlike `reading.matrix`, it knows how the numbers were rounded. Levels become a diagonal."""
    with np.errstate(all="ignore"):
        matrix = levels_as_matrix(reading.matrix)
        return sorted_hamiltonian(matrix, limits.max_elements, printed=reading.printed)


def _read(data: bytes, name: str, request: Request) -> Reading:
    # Damage can overflow or be NaN. That is refused in words, and needs no warning as well.
    with np.errstate(all="ignore"):
        reading = read_any(data, name, request)
        if request.takes_as_levels(reading.matrix.shape):
            levels = reading.matrix
            reading.matrix = (levels.toarray() if sparse.issparse(levels) else levels).ravel()
        matrix = complete_triangle(reading).matrix
    notes = [*skipped_notes(reading.skipped), *reading.notes]
    if np.iscomplexobj(matrix) and abs(matrix.imag).max():
        if reading.is_order_assumed:
            notes.append(BY_ROWS)
    else:
        matrix = matrix.real
    return replace(reading, matrix=matrix, notes=notes, skipped=[])


def _warn(path: str | os.PathLike[str], reading: Reading) -> None:
    for note in reading.notes:
        warnings.warn(f"{path}: {note}", stacklevel=3)
