"""The quick search: a window that converges, and is nearly always the narrowest, without proof.

The exact search tries every narrower window. This one relies on what holds only roughly: s(U)
falls as an edge moves outwards, and the eigenvector of s(U) lies beyond the edge that is to blame.
A rough scan then looks for the exceptions. It needs no band.
"""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from ..arrays import Floats, Ints
from ..cautions import Caution
from ..matrices.hamiltonian import Hamiltonian
from .definition import Region
from .scan import scanned
from .sparse_radius import Radius, SparseU

#: Edges are placed to this share of the width, and no finer than one level.
PRECISION = 1 / 500
#: Where s(U) is below this, a move of the other edge, or a further step, may bring it under 1.
WITHIN_REACH = 1.03
#: The scan gains a few tens of levels at most, which is little beside a wider window.
WIDEST_SCANNED = 600
ATTEMPTS = 4

NOT_PROVED = Caution(
    "not_proved",
    "Windows are from the quick search: each converges, but is not proved to be the narrowest.",
)

Probe = Callable[[Region], Radius]


def quick_region(h: Hamiltonian, energy: float) -> Region:
    """A window with s(U) < 1, which is never narrower than the NPT region.

    In XXZ chains it is too wide for about one state in 1,000 at N = 252, and one in 30 at N = 924.
    A miss is mostly a few levels, but has reached 17%. docs/large-matrices.md has the counts.
    """
    u = SparseU(h, energy)
    whole = Region(u.rows.start + 1, u.rows.stop)
    # A rough s(U) can miss an eigenvalue. Once the careful one has found it, `u` remembers it.
    for _ in range(ATTEMPTS):
        window = _searched(u, whole)
        if (radius := u.careful_radius(window)).converges:
            return window
    step = _step(window)
    while not radius.converges:
        window, step = _widened(window, step, radius.from_below, whole), 2 * step
        radius = u.careful_radius(window)
    return window


def quick_regions(h: Hamiltonian, energies: Floats) -> Ints:
    """`quick_region` for many energies, as rows of p1 and p2."""
    regions = (quick_region(h, energy) for energy in energies)
    return np.array([(region.p1, region.p2) for region in regions], np.int64).reshape(-1, 2)


def quick_seconds(h: Hamiltonian, rows: int) -> float:
    """A rough time for one window, if U has so many rows."""
    per_row = np.count_nonzero(h.storage.elements) / h.n
    return 0.01 + rows * (1e-5 + 1e-6 * per_row) * (1 + h.is_complex)


def _searched(u: SparseU, whole: Region) -> Region:
    probe = cache(u.rough_radius)
    window = _bisected(probe, u.core, whole)
    if window.width <= WIDEST_SCANNED:
        window = scanned(u, probe, window)
    return _tightened(probe, window, u.core, whole)


def _step(window: Region) -> int:
    return max(1, int(PRECISION * window.width))


def _bisected(probe: Probe, core: Region, good: Region) -> Region:
    """Bisect on both edges at once, from a `good` window towards `core`."""
    bad_p1, bad_p2 = core.p1 + 1, core.p2 - 1
    while True:
        below, above = (
            gap // 2 if gap > _step(good) else 0 for gap in (bad_p1 - good.p1, good.p2 - bad_p2)
        )
        if not (below or above):
            return good
        trial = Region(good.p1 + below, good.p2 - above)
        if (radius := probe(trial)).converges:
            good = trial
        elif below and (radius.from_below or not above):
            bad_p1 = trial.p1
        else:
            bad_p2 = trial.p2


def _tightened(probe: Probe, window: Region, core: Region, whole: Region) -> Region:
    """The two sides couple, so a narrower window may converge beyond one that does not."""
    while narrower := next(_narrower(probe, window, core, whole), None):
        window = narrower
    return window


def _narrower(probe: Probe, window: Region, core: Region, whole: Region) -> Iterator[Region]:
    """Move one edge in by ever more. The other stays, or gives way by nearly as much."""
    step = _step(window)
    for gives_way in False, True:
        for from_below in True, False:
            inward, best = step * (1 + gives_way), None
            while True:
                outward = (inward - step) * gives_way
                by_p1, by_p2 = (inward, outward) if from_below else (-outward, -inward)
                trial = Region(max(window.p1 + by_p1, whole.p1), min(window.p2 + by_p2, whole.p2))
                if trial.p1 > core.p1 or trial.p2 < core.p2:
                    break
                if (radius := probe(trial)).converges:
                    best = trial
                elif best or radius.value > WITHIN_REACH:
                    break
                inward *= 2
            if best:
                yield best


def _widened(window: Region, by: int, from_below: bool, whole: Region) -> Region:
    if window.p2 == whole.p2 or (from_below and window.p1 > whole.p1):
        return Region(max(window.p1 - by, whole.p1), window.p2)
    return Region(window.p1, min(window.p2 + by, whole.p2))
