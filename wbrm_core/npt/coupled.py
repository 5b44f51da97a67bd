"""The search for windows so narrow that the levels on their two sides couple.

There s(U) is not monotone in the window, so every candidate is looked at, narrowest first. Power
iteration dismisses nearly all of them. Eigenvalues settle the close calls and the ties.
"""

from ..backends import CONVERGES, DIVERGES
from ..matrices.hamiltonian import Hamiltonian
from .definition import BORDERLINE, Region, best_convergent, core_region, windows_around
from .radius import EFFORTS, LocalU

#: Cutting U at this weight moves s(U) by under 1%. A verdict needs it 4% away from 1.
VERDICT_WEIGHT = 0.03


def region_by_search(h: Hamiltonian, energy: float, eliminated: Region) -> Region:
    """The NPT region, given elimination's window, which decides all widths from b − 1 up."""
    core = core_region(h.levels, energy)
    rough = LocalU(h, energy, VERDICT_WEIGHT, floor=1.0)
    for width in range(core.width, h.b - 1):
        windows = list(windows_around(core, width, h.n))
        verdicts = rough.verdicts(windows).tolist()
        left = [w for w, v in zip(windows, verdicts, strict=True) if v != DIVERGES]
        if len(left) == 1 and CONVERGES in verdicts:
            return left[0]
        if left and (best := _settle(h, energy, left)):
            return best
    if eliminated.width >= h.b - 1:
        return eliminated
    return _settle(h, energy, list(windows_around(eliminated, h.b - 1, h.n))) or eliminated


def _settle(h: Hamiltonian, energy: float, windows: list[Region]) -> Region | None:
    """`best_convergent`, with each s(U) computed only as precisely as the choice needs."""
    u = LocalU(h, energy)
    for steps in EFFORTS:
        brackets = [u.bracket(window, steps) for window in windows]
        ceiling = min(high for _, high in brackets)
        if len(windows) > 1 and (wider := u.covering(ceiling)) is not u:
            u = wider
            brackets = [u.bracket(window, steps) for window in windows]
            ceiling = min(high for _, high in brackets)
        if all(low == high for low, high in brackets):
            break
        limit = min(1 - BORDERLINE, ceiling + BORDERLINE)
        windows = [w for w, (low, _) in zip(windows, brackets, strict=True) if low < limit]
        if not windows:
            return None
        if len(windows) == 1 and ceiling < 1 - BORDERLINE:
            return windows[0]
    return best_convergent(windows, [high for _, high in brackets])
