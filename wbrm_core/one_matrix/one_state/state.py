"""An eigenstate with its NPT region, and the elimination that finds that region."""

from dataclasses import dataclass, field

import numpy as np

from ...arrays import Floats, Ints, Numbers, squared_moduli
from ...matrices.hamiltonian import Hamiltonian, submatrix
from ...npt.definition import Region, core_region
from ...npt.elimination import pivots
from ...npt.region import npt_region
from ...npt.series import eigenpair
from .realization import Realization

#: |C|² below this is not worth showing.
FAINTEST_WEIGHT = 1e-20


@dataclass(frozen=True, eq=False)
class StateDetail:
    """An eigenstate, on the levels around it. States and levels count from 1.

    Given the realization, `state` decides all the rest. So a task on both can be cached.
    """

    state: int
    energy: float
    b: int
    n: int
    levels: Ints = field(repr=False)
    amplitudes: Numbers = field(repr=False)
    #: The levels worth showing: the visible tails, and room around the NPT region.
    shown: Region
    #: The levels that every window must hold.
    core: Region
    region: Region

    @property
    def weights(self) -> Floats:
        """|C|²."""
        return squared_moduli(self.amplitudes)

    @property
    def loc_length(self) -> float:
        return float(1 / np.sum(self.weights**2))

    @property
    def body_weight(self) -> float:
        """The share of the state on the NPT region and its shoulders."""
        body = self.index(self.region.widened(self.b, self.n))
        return float(np.sum(self.weights[body]))

    def index(self, stretch: Region) -> slice:
        """Where these levels are in `levels` and `amplitudes`."""
        return stretch.among(range(self.levels[0] - 1, self.levels[-1]))

    def fit(self, p1: int, p2: int) -> Region:
        """The nearest window that holds the core and lies among the shown levels."""
        return Region(
            min(max(p1, self.shown.p1), self.core.p1), max(min(p2, self.shown.p2), self.core.p2)
        )

    def surroundings(self, h: Hamiltonian) -> Hamiltonian:
        """The block of H on `levels`."""
        return submatrix(h, range(self.levels[0] - 1, self.levels[-1]))


def _hull(stretch: Region, levels: Ints) -> Region:
    return Region(int(levels.min(initial=stretch.p1)), int(levels.max(initial=stretch.p2)))


def examine(realization: Realization, state: int) -> StateDetail:
    h = realization.matrix()
    energy, vector = eigenpair(h, state)
    region = npt_region(h, energy)
    roomy = region.widened(2 * h.b + 3 + region.width // 8, h.n)
    shown = _hull(roomy, np.flatnonzero(squared_moduli(vector) > FAINTEST_WEIGHT) + 1)
    kept = _hull(shown.widened(4 * h.b, h.n), np.flatnonzero(np.abs(vector) > 1e-16) + 1)
    levels = np.arange(kept.p1, kept.p2 + 1)
    core = core_region(h.levels, energy)
    return StateDetail(state, energy, h.b, h.n, levels, vector[levels - 1], shown, core, region)


@dataclass(frozen=True, eq=False)
class PivotRun:
    """The pivots of I + sign·S from one end of the matrix, on the shown levels."""

    sign: int
    from_top: bool
    levels: Ints
    values: Floats

    @property
    def stop(self) -> int | None:
        """The level whose pivot is not positive. None if the run reached E."""
        return int(self.levels[-1]) if len(self.values) and self.values[-1] <= 0 else None


def eliminate(realization: Realization, detail: StateDetail) -> list[PivotRun]:
    """The four eliminations. Pivots forget where they began, so these begin near the state."""
    h, runs = detail.surroundings(realization.matrix()), []
    for from_top in (True, False):
        for sign in (1, -1):
            values = pivots(h, detail.energy, sign, from_top)
            levels = detail.levels[:: 1 if from_top else -1][: len(values)]
            shown = (detail.shown.p1 <= levels) & (levels <= detail.shown.p2)
            runs.append(PivotRun(sign, from_top, levels[shown], values[shown]))
    return runs


def eliminated(detail: StateDetail, runs: list[PivotRun]) -> Region:
    """The window from the first stop on one side to the first on the other."""
    return _hull(detail.core, np.array([run.stop for run in runs if run.stop], dtype=np.int64))
