"""A few numbers by which a matrix is known again, without keeping it."""

import numpy as np

from ..matrices.hamiltonian import Hamiltonian

#: Pairs of a number and its tolerance. A hash would change with the rounding, which differs
#: between machines, and from call to call in a threaded library.
Sketch = tuple[tuple[float, float], ...]
ROUNDING = 1e-9


def sketch_of(h: Hamiltonian) -> Sketch:
    """Every level and every element counts, each with a weight of its own."""
    rows = np.arange(1.0, h.n + 1)
    left, right = np.sin(rows * rows / 7), np.cos(rows * np.sqrt(rows))
    centre, coupling = float(h.levels[h.n // 2]), complex(left @ (h.coupling @ right))
    of_levels = ROUNDING * float(np.abs(h.levels - centre).sum()) + 1e-14 * h.n * abs(centre)
    of_coupling = ROUNDING * h.coupling_norm * h.n**0.5
    of_input = float(np.abs(h.rounding_at(h.levels)).max()) * h.n**0.5
    of_levels, of_coupling = of_levels + of_input, of_coupling + of_input
    return (
        (float(h.n), 0.0),
        (centre, of_levels),
        (float(left @ (h.levels - centre)), of_levels),
        (coupling.real, of_coupling),
        (coupling.imag, of_coupling),
    )


def are_alike(first: Sketch, second: Sketch) -> bool:
    return len(first) == len(second) and all(
        abs(ours - theirs) <= tolerance
        for (ours, tolerance), (theirs, _) in zip(first, second, strict=True)
    )
