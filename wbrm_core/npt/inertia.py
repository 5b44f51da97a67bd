"""Proof, by counting pivots, that U has a real eigenvalue beyond ±1: for many windows at once.

μ is an eigenvalue of U where the Hermitian matrix μ(E − H₀) − λV, outside the window, is singular.
For μ → ±∞ that matrix has as many negative eigenvalues as negative diagonal elements. If the two
counts differ at some μ, an eigenvalue of U lies beyond that μ. Equal counts prove nothing.
"""

import numpy as np

from ..arrays import Ints
from ..backends import backend
from ..matrices.hamiltonian import Hamiltonian

#: Cutting U at this weight moves s(U) by far less than the least of MODULI is above 1.
WEIGHT = 1e-6
#: The values of |μ| to try in turn. Irrational, so as to miss the eigenvalues of tidy matrices.
MODULI = tuple(square**0.5 for square in (1.004, 1.15, 1.45, 2.1, 3.3, 6, 13))


def unproved(h: Hamiltonian, energy: float, windows: Ints) -> Ints:
    """Those of the windows, as rows of p1 and p2, for which s(U) > 1 is not proved here.

    They must all hold the levels next to E. It stops once power iteration is the cheaper way on.
    """
    rows = h.rows_near(energy, energy, WEIGHT)
    bands, gaps = h.bands[rows.start : rows.stop], h.levels[rows.start : rows.stop] - energy
    edges = (windows - (rows.start + 1, rows.start)).clip(0, len(rows))
    expected, elements = len(windows), int(np.count_nonzero(bands))
    for modulus in MODULI:
        if not _is_worth_it(h.b, len(rows), elements, int(np.ptp(edges[:, 0])), expected):
            break
        before = len(windows)
        for mu in modulus, -modulus:
            kept = ~(np.abs(backend().inertia_changes(bands, mu * gaps, edges)) > 0)
            windows, edges = windows[kept], edges[kept]
            if not len(windows):
                return windows
        expected = len(windows) * (before - len(windows)) // before
    return windows


def _is_worth_it(b: int, rows: int, elements: int, lower_edges: int, dismissed: int) -> bool:
    """Multiplications for both signs of μ, against those of 20 powers of U for each window."""
    counting = (rows + lower_edges * min(b, rows) / 3) * (b + 20) ** 2 + 1e6
    return counting < dismissed * 20 * (min(rows * b, 20 * elements) + 20 * rows)
