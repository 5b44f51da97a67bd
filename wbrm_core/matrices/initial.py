"""The state that a user gives as `initial=`."""

from typing import Any

import numpy as np

from ..arrays import Numbers
from ..cautions import Caution
from ..errors import InputError
from .conversion import as_vector
from .hamiltonian import Hamiltonian

#: A norm this near to 1 was meant to be 1, in single precision too.
NORM_ROUNDING = 1e-6


def initial_state(h: Hamiltonian, initial: Any) -> tuple[Numbers, tuple[Caution, ...]]:
    """A vector in the user's basis as a unit vector in the sorted one, and what to tell of it."""
    vector = as_vector(initial, "The initial state")
    if len(vector) != h.n:
        raise InputError(
            f"The initial state has {len(vector):,} components, but the matrix has {h.n:,} rows. "
            "Give one for each row, in the matrix's own order."
        )
    for row in np.flatnonzero(~np.isfinite(vector))[:1]:
        raise InputError(
            f"Component {row + 1} of the initial state is {vector[row]}. Give finite numbers."
        )
    vector = vector.astype(complex) if np.any(vector.imag) else vector.real.astype(float)
    largest = float(np.abs(vector).max())
    if largest == 0:
        raise InputError("The initial state is zero. Give a vector with some weight.")
    vector /= largest  # so that its squares neither overflow nor vanish
    length = float(np.linalg.norm(vector))
    state, norm = h.origin.to_sorted_basis(vector / length), largest * length
    if abs(norm - 1) <= NORM_ROUNDING:
        return state, ()
    sentence = f"The initial state had the norm {norm:.7g}, and was rescaled to 1."
    return state, (Caution("initial_rescaled", sentence),)
