"""`Backend`, compiled by Numba. Kernels use no code or constant from outside `backends`."""

import numpy as np

from ...arrays import Floats, Numbers
from ..interface import Support
from .elimination import safe_rows
from .factors import factorize
from .histograms import add_aligned, add_histogram
from .inertia import inertia_changes
from .lanczos import states_by_lanczos
from .shifts import WIDEST_BAND, states_by_shifts
from .sparse_u import SparseOperator
from .u_operator import Operator

__all__ = [
    "add_aligned",
    "add_histogram",
    "count_below",
    "inertia_changes",
    "operator",
    "safe_rows",
    "sparse_operator",
    "states_between",
]

operator, sparse_operator = Operator, SparseOperator

#: Where in its interval Lanczos iteration is centred: off the exact energies of tidy matrices.
_SHIFTS = (0.26**0.5, 0.21**0.5, 0.3**0.5)


def count_below(bands: Numbers, energy: float) -> int:
    return int(np.count_nonzero(factorize(bands, energy)[1] < 0))


def states_between(
    bands: Numbers, low: float, high: float, below: int, count: int, support: Support
) -> tuple[Floats, Numbers] | None:
    is_narrow = 0 < bands.shape[1] - 1 <= WIDEST_BAND
    if is_narrow and (pairs := states_by_shifts(bands, low, high, below, count, support)):
        return pairs
    for share in _SHIFTS if len(bands) > 2 * count + 20 else ():
        if pairs := states_by_lanczos(bands, low, high, count, low + share * (high - low)):
            return pairs
    return None
