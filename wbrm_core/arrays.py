"""Names for the array types in signatures, and |C|²."""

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
