"""Whatever a user calls a matrix, as an array in the user's own basis.

Operators of QuTiP and QuSpin are known by their attributes, so neither library is imported.
"""

from os import PathLike
from typing import Any

import numpy as np
from scipy import sparse

from ..errors import InputError
from .sorting import cell, check_shape


def is_operator(source: Any) -> bool:
    """Whether this is a matrix, although it can be called like a function that draws one."""
    return any(hasattr(source, name) for name in ("shape", "tocsr", "isconstant"))


def as_array(matrix: Any) -> Any:
    """A square NumPy array of numbers, or a COO array without repeats. It may not be Hermitian."""
    _check_is_one_matrix(matrix)
    matrix = _unwrapped(matrix)
    if sparse.issparse(matrix):
        check_shape(matrix.shape)
        matrix = sparse.csr_array(sparse.coo_array(matrix))  # COO checks indices; CSR adds repeats
        matrix.sum_duplicates()
        return matrix.tocoo()
    if np.ma.is_masked(matrix) and matrix.ndim == 2:
        masked = cell(*np.argwhere(matrix.mask)[0])
        raise InputError(f"The element at {masked} is masked. Give it a value.")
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
