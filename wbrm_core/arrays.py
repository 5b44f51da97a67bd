"""Names for the array types in signatures, |C|², and a product of real and complex numbers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
#: Elements of H, or components of a state: float64 or complex128.
Numbers = NDArray[Any]


def squared_moduli(numbers: Numbers) -> Floats:
    """|C|², without the root and its rounding."""
    return numbers.real**2 + numbers.imag**2 if numbers.dtype.kind == "c" else numbers**2


def product(matrix: Numbers, columns: Numbers) -> Numbers:
    """`matrix` @ `columns`. For complex columns, NumPy would first make a real matrix complex."""
    if np.iscomplexobj(matrix) or not np.iscomplexobj(columns):
        return matrix @ columns
    parts = columns if columns.strides[-1] == columns.itemsize else columns.copy()
    return (matrix @ parts.view(float)).view(complex)
