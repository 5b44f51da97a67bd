"""Whatever a user calls a matrix, as an array in the user's own basis.

Operators of QuTiP and QuSpin are known by their attributes, so neither library is imported.
"""

from os import PathLike
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Numbers
from ..errors import InputError
from .sorting import cell, check_shape

COLUMN_BY_COLUMN = "numpy.column_stack([H(v) for v in numpy.eye(N)])"


def is_operator(source: Any) -> bool:
    """Whether this is a matrix, although it can be called like a function that draws one."""
    return any(hasattr(source, name) for name in ("shape", "tocsr", "isconstant", "matvec"))


def is_function(source: Any) -> bool:
    return callable(source) and not is_operator(source)


def as_array(matrix: Any) -> Any:
    """A square NumPy array of numbers, or a COO array without repeats. It may not be Hermitian."""
    _check_is_one_matrix(matrix)
    matrix = _unwrapped(matrix)
    if sparse.issparse(matrix):
        check_shape(matrix.shape)
        matrix = sparse.csr_array(sparse.coo_array(matrix))  # COO checks indices; CSR adds repeats
        matrix.sum_duplicates()
        return matrix.tocoo()
    if callable(matrix) or hasattr(matrix, "matvec"):
        raise _only_acts(matrix)
    check_unmasked(matrix, "The matrix")
    try:
        matrix = np.asarray(matrix)
    except ValueError:
        raise InputError("The matrix's rows differ in length. Give an N × N matrix.") from None
    check_shape(matrix.shape)
    if matrix.dtype.kind in "biufc":
        return matrix
    numbers = np.empty(matrix.shape, complex)
    for place, value in np.ndenumerate(matrix):
        try:
            numbers[place] = complex(value)
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                f"The element at {cell(*place)} is not a number: {str(value)[:40]!r}. Correct it."
            ) from None
    return numbers


def as_vector(vector: Any, name: str) -> Numbers:
    """A list, array, pandas Series, QuTiP ket, or sparse row or column, as an array of numbers."""
    if isinstance(vector, str):
        raise InputError(
            f"{name} must be a vector of numbers, not text. For a built-in model's label, give "
            'wbrm.basis_state("xxz", "0101", sites=4), and for a file wbrm.read_array(path).'
        )
    if hasattr(vector, "isket"):  # QuTiP's Qobj
        vector = vector.dag().full() if vector.isbra else vector.full() if vector.isket else None
    if sparse.issparse(vector):
        vector = vector.toarray() if _is_one_line(vector.shape) else None
    check_unmasked(vector, name)
    try:
        numbers = np.asarray(vector)
        if numbers.dtype.kind == "O" and numbers.ndim:
            numbers = np.asarray(numbers.tolist())
    except ValueError:
        numbers = np.empty(0)
    if not (numbers.size and _is_one_line(numbers.shape) and numbers.dtype.kind in "biufc"):
        raise InputError(f"{name} must be a vector of numbers: one row or one column.")
    return numbers.ravel()


def levels_as_matrix(h0: Any) -> Any:
    """A vector of levels as a diagonal matrix. Anything else as it is."""
    if isinstance(h0, list | tuple | range):
        is_vector = all(np.isscalar(item) or item is np.ma.masked for item in h0)
    else:
        shape = () if hasattr(h0, "isoper") else getattr(h0, "shape", ())
        is_vector = _is_one_line(shape) and shape != (1, 1)
    if not is_vector:
        return h0
    levels = as_vector(h0, "The list of levels")
    return sparse.diags_array(levels, dtype=np.result_type(levels, float))


def _is_one_line(shape: tuple[int, ...]) -> bool:
    return len(shape) == 1 or (len(shape) == 2 and 1 in shape)


def check_unmasked(numbers: Any, name: str) -> None:
    """NumPy would drop the mask, also from the rows of a list, and use what lies under it."""
    if isinstance(numbers, list | tuple):
        masked = (
            (row, *place) for row, item in enumerate(numbers) for place in _masked_places(item)
        )
    else:
        masked = (tuple(place) for place in _masked_places(numbers))
    if place := next(masked, None):
        where = cell(*place) if len(place) == 2 else f"place {place[0] + 1}"
        raise InputError(f"{name} is masked at {where}. Give it a value, as with .filled(0).")


def _masked_places(numbers: Any) -> Any:
    return np.argwhere(numbers.mask)[:1] if np.ma.is_masked(numbers) else ()


def _only_acts(operator: Any) -> InputError:
    if not is_operator(operator):
        return InputError(
            "This is a function, and one matrix is needed here. Give what it returns. If it "
            f"multiplies a vector by H, give {COLUMN_BY_COLUMN}."
        )
    remedy = "H @ numpy.eye(H.shape[0])" if hasattr(operator, "matmat") else COLUMN_BY_COLUMN
    return InputError(
        f"This {type(operator).__name__} only acts on vectors, and the method needs the matrix's "
        f"elements. Convert it: {remedy}."
    )


def _check_is_one_matrix(source: Any) -> None:
    """A pandas table has `at` and `sample` too, but also a shape."""
    if isinstance(source, str | PathLike):
        raise InputError("This is text, not a matrix. Open a file with read_matrix(path).")
    if hasattr(source, "shape"):
        return
    if hasattr(source, "at"):
        raise InputError("This is a Family, with a matrix for every λ. Give one: family.at(lam).")
    if hasattr(source, "sample"):
        raise InputError("This is a Model of many random matrices. Give one: model.sample(seed).")


def _unwrapped(matrix: Any) -> Any:
    if isinstance(matrix, list | tuple) and any(map(_is_qutip_term, matrix)):
        raise InputError(
            "This is a list of QuTiP operators, as for a Hamiltonian that depends on time. "
            "Give one operator: their sum, or qutip.QobjEvo(H)(t) at one time t."
        )
    if hasattr(matrix, "isconstant"):  # QuTiP's QobjEvo
        if not matrix.isconstant:
            raise _depends_on_time("H(t)")
        matrix = matrix(0)
    if hasattr(matrix, "isoper"):  # QuTiP's Qobj
        if not (matrix.isoper or matrix.shape == (1, 1)):
            raise InputError(
                f"This Qobj is of type {matrix.type!r}. Give the Hamiltonian operator."
            )
        if sparse.issparse(matrix.data):  # QuTiP 4
            return matrix.data
        is_dense = type(matrix.data).__name__ == "Dense"
        return matrix.full() if is_dense else matrix.to("csr").data_as("csr_matrix")
    if hasattr(matrix, "tocsr") and not sparse.issparse(matrix):  # QuSpin's hamiltonian
        if getattr(matrix, "dynamic", None):
            raise _depends_on_time("H.tocsr(time=t)")
        if hasattr(matrix, "tohamiltonian"):
            raise InputError(
                "This QuSpin operator has free parameters. Set them: H.tohamiltonian(parameters)."
            )
        return matrix.tocsr()
    return matrix


def _is_qutip_term(term: Any) -> bool:
    return hasattr(term[0] if isinstance(term, list | tuple) and term else term, "isoper")


def _depends_on_time(remedy: str) -> InputError:
    return InputError(
        "This Hamiltonian depends on time, and the method needs a constant one. "
        f"Give it at one time t: {remedy}."
    )
