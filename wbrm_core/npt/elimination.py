"""The paper's iterative algorithm (Sec. IV A and Appendix B), written plainly.

Once a window is b − 1 wide, the levels below it no longer couple to those above. On each side U
is then similar to the Hermitian S = |E − H₀|^(−1/2) λV |E − H₀|^(−1/2), and s(U) < 1 means that
I + S and I − S are both positive definite: all their pivots are positive.
"""

import numpy as np

from ..arrays import Floats
from ..matrices.hamiltonian import Hamiltonian, mirrored
from .definition import BORDERLINE, Region, core_region


def pivots(h: Hamiltonian, energy: float, sign: int, from_top: bool = True) -> Floats:
    """The pivots y of I ± S, from row 1 or from row N, through the first that is not positive.

    They also end at the level next to E, which every window holds.
    """
    core = core_region(h.levels, energy)
    size = core.p1 - 1 if from_top else h.n - core.p2
    bands = h.bands if from_top else mirrored(h.bands)
    gaps = np.abs(energy - bands[:size, 0])
    # Factoring |E − H₀| ± λV spares the square roots. Its pivots are y|E − E_k|.
    work = np.zeros((size + h.b + 1, h.b + 1), bands.dtype)
    work[:size] = sign * bands[:size]
    work[:size, 0] = (1 - BORDERLINE) * gaps
    below, beside = np.nonzero(np.add.outer(np.arange(h.b), np.arange(h.b)) < h.b)
    for i in range(size):
        if work[i, 0].real <= 0:
            return work[: i + 1, 0].real / gaps[: i + 1]
        row = work[i, 1:]
        work[i + 1 + below, beside] -= row[below].conj() / work[i, 0].real * row[below + beside]
    return work[:size, 0].real / gaps


def region_by_elimination(h: Hamiltonian, energy: float) -> Region:
    """The NPT region, provided that it is well wider than b.

    Each edge is the first row at which either sign fails. The paper's steps 4 and 5 print the
    opposite choice; its Appendix B has this one.
    """

    def safe_rows(from_top: bool) -> int:
        return min(int(np.sum(pivots(h, energy, sign, from_top) > 0)) for sign in (1, -1))

    return Region(safe_rows(from_top=True) + 1, h.n - safe_rows(from_top=False))
