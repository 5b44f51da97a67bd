"""The scale "in levels", on which an energy is the number of the level that lies there.

A far gap is one that no state bridges, such as that up to a lone high level. It cuts the levels
into stretches, and each is treated as if the others were not there. So a far gap moves no spacing.
"""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Floats, Ints
from ..cautions import Caution
from ..matrices.hamiltonian import Hamiltonian

#: A far gap is this many times the median gap on one of its sides. One Poisson gap in 10⁵ is.
FAR_GAP = 30.0
#: How many gaps that median takes. The nearest few must agree, or all gaps of levels 2ᵏ were far.
NEIGHBOURS, NEAREST = 21, 5
#: A far gap is also this many times as wide as the LDOS of the two levels at its ends.
FAR_SPREADS = 4.0
#: Of the shell's radius. Levels that are all but equal must not make a width in levels overflow.
LEAST_SPACING = 1e-9
SPANS_FAR_GAP = Caution(
    "far_gap",
    "An NPT region spans a wide gap between the levels, which no state bridges. For N_p in "
    "energy, that gap counts as one ordinary spacing.",
)


@dataclass(frozen=True, eq=False)
class LevelScale:
    levels: Floats
    #: 1…N, but equal levels share their mean number.
    numbers: Floats
    #: The first and the last row of each stretch, and its mean spacing.
    firsts: Ints
    lasts: Ints
    spacings: Floats

    def stretch_of(self, rows: Ints) -> Ints:
        return self.lasts.searchsorted(rows)

    def nearest_stretch(self, energies: Floats) -> Ints:
        middles = self.levels[self.lasts[:-1]] / 2 + self.levels[self.firsts[1:]] / 2
        return middles.searchsorted(energies)

    def with_shoulders(self, rows: Ints, b: int) -> Ints:
        """Each window's first and last row, moved out by b, but not past its stretch's end."""
        stretches = self.stretch_of(rows)
        return (rows + np.array([-b, b])).clip(self.firsts[stretches], self.lasts[stretches])

    def distances(self, rows: Ints) -> Floats:
        """In energy, from each window's first row to its last. A far gap counts as one spacing."""
        stretches = self.stretch_of(rows)
        starts = self.levels[self.firsts]
        bridges = np.minimum(self.spacings[:-1], self.spacings[1:])
        bridges = np.minimum(bridges, starts[1:] - self.levels[self.lasts[:-1]])
        closed_starts = np.r_[0, np.cumsum((self.levels[self.lasts] - starts)[:-1] + bridges)]
        closed = self.levels[rows] - starts[stretches] + closed_starts[stretches]
        spans_a_gap = stretches[..., :1] != stretches[..., 1:]
        return np.diff(np.where(spans_a_gap, closed, self.levels[rows]))[..., 0]

    def in_levels(self, energies: Floats) -> Floats:
        """Linear between levels, and at the mean spacing beyond the ends of the nearest stretch."""
        nearest = self.nearest_stretch(energies)
        inside = energies.clip(self.levels[self.firsts[nearest]], self.levels[self.lasts[nearest]])
        beyond = (energies - inside) / self.spacings[nearest]
        return np.interp(inside, self.levels, self.numbers) + beyond

    def spacing(self, rows: range) -> float:
        """The mean of the gaps among these levels that are not far, or else their stretch's."""
        ordinary = ~np.isin(np.arange(rows.start, rows.stop - 1), self.lasts)
        gaps = np.diff(self.levels[rows.start : rows.stop])[ordinary]
        if gaps.any():
            return float(gaps.mean())
        return float(self.spacings[self.lasts.searchsorted(rows[len(rows) // 2])])


_known: WeakKeyDictionary[Hamiltonian, dict[float, LevelScale]] = WeakKeyDictionary()


def level_scale(h: Hamiltonian, far_gap: float = FAR_GAP) -> LevelScale:
    """It is worked out once for each matrix, since every slice of the spectrum asks for it."""
    scales = _known.setdefault(h, {})
    if far_gap not in scales:
        scales[far_gap] = _level_scale(h, far_gap)
    return scales[far_gap]


def _level_scale(h: Hamiltonian, far_gap: float) -> LevelScale:
    far = _far_gaps(h, far_gap)
    firsts, lasts = np.r_[0, far + 1], np.r_[far, h.n - 1]
    extents = h.levels[lasts] - h.levels[firsts]
    radius = 2 * float(np.median(h.spreads))
    # Equal levels have no spacing of their own. A gap beside them, or their shell, stands in.
    beside = np.diff(h.levels)[np.r_[far, far[-1]]] if len(far) else (2 * radius / h.n or 1.0)
    spacings = np.where(extents > 0, extents / np.maximum(lasts - firsts, 1), beside)
    spacings = np.maximum(spacings, LEAST_SPACING * radius)
    return LevelScale(h.levels, h.level_numbers, firsts, lasts, spacings)


def _far_gaps(h: Hamiltonian, far_gap: float) -> Ints:
    """The rows that lie just below one. Equal levels count as one level here."""
    rows = np.flatnonzero(np.diff(h.levels))
    gaps = h.levels[rows + 1] - h.levels[rows]
    spreads = np.maximum(h.spreads[rows], h.spreads[rows + 1])
    least = np.maximum(FAR_SPREADS * spreads, far_gap * gaps.min(initial=np.inf))
    if not len(wide := np.flatnonzero(gaps > least)):
        return wide
    windows = sliding_window_view(np.pad(gaps, NEIGHBOURS, mode="reflect"), NEIGHBOURS)
    below, above = (
        np.maximum(np.median(side, axis=1), np.median(side[:, :NEAREST], axis=1))
        for side in (windows[wide, ::-1], windows[wide + NEIGHBOURS + 1])
    )
    return rows[wide[gaps[wide] > far_gap * np.minimum(below, above)]]
