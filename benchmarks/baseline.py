"""The script that a physicist would write: dense `eigh`, then `dpbtrf` for each state."""

import numpy as np
from scipy.linalg import lapack

from wbrm_core import Hamiltonian
from wbrm_core.npt.definition import BORDERLINE


def central_half(n: int) -> range:
    return range(n // 4, n - n // 4)


def plain_averages(h: Hamiltonian) -> tuple[float, float]:
    """The mean N_p and L of the central half of the states."""
    energies, vectors = np.linalg.eigh(h.to_dense())
    states = central_half(h.n)
    forward = h.bands
    backward = np.zeros_like(forward)
    for d in range(h.b + 1):
        backward[: h.n - d, d] = forward[: h.n - d, d][::-1]
    widths = []
    for energy in energies[states]:
        below = int(np.searchsorted(h.levels, energy))
        p1 = _stopping_row(forward[: below - 1], energy)
        p2 = h.n + 1 - _stopping_row(backward[: h.n - below - 1], energy)
        widths.append(p2 - p1)
    squares = vectors[:, states] ** 2
    return float(np.mean(widths)), float(np.mean(1 / (squares * squares).sum(axis=0)))


def _stopping_row(bands: np.ndarray, energy: float) -> int:
    rows = []
    for sign in (1, -1):
        matrix = sign * bands
        matrix[:, 0] = (1 - BORDERLINE) * np.abs(energy - bands[:, 0])
        failed_row = lapack.dpbtrf(matrix.T, lower=1, overwrite_ab=1)[1]
        rows.append(failed_row or len(bands) + 1)
    return min(rows)
