"""One state followed from λ = 0 upwards, with V held fixed."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..arrays import Floats, Ints
from ..matrices.hamiltonian import Hamiltonian
from ..npt.region import npt_region
from ..runs.costs import TASK_SECONDS
from ..runs.jobs import Job
from ..states.solver import eigenstates
from .realization import Sample, Subject, search_seconds, solving_seconds, task_on
from .weights import Column, Mosaic, Picture, in_groups, paint

NEIGHBOURS = 5
#: The scan takes the most steps that fit in about this time, or else the fewest.
STEP_CHOICES, SCAN_SECONDS = (100, 50, 20), 4.0


@dataclass(frozen=True, eq=False)
class Frame:
    #: Of the state and its neighbours.
    energies: Floats
    column: Column
    loc_length: float


@dataclass(frozen=True, eq=False)
class Growth:
    """The frames so far. A user's matrix is H₀ + λV at λ = 1."""

    state: int
    b: int
    n: int
    #: The whole scan, of which the first `len(frames)` are solved.
    lams: Floats
    frames: list[Frame]
    #: The states whose energies a frame holds.
    states: Ints
    #: log₁₀|C|² of the state, over λ and the levels.
    picture: Picture

    def frame(self, percent: int) -> int:
        """The solved frame that is nearest to this share of the scan."""
        return min(round(percent / 100 * (len(self.lams) - 1)), len(self.frames) - 1)


def with_coupling(subject: Subject, lam: float) -> Hamiltonian:
    if isinstance(subject, Sample):
        return replace(subject.model, lam=lam).sample(subject.seed)
    return Hamiltonian(np.column_stack([subject.levels, lam * subject.bands[:, 1:]]))


def _neighbours(state: int, n: int) -> Ints:
    return np.arange(max(state - NEIGHBOURS, 1), min(state + NEIGHBOURS, n) + 1)


def solve_frames(subject: Subject, state: int, lams: tuple[float, ...]) -> dict[float, Frame]:
    states, frames = _neighbours(state, subject.n), {}
    chosen = state - states[0]
    for lam in lams:
        h = with_coupling(subject, lam)
        solved = eigenstates(h, int(states[0]) - 1, int(states[-1]))
        region = npt_region(h, solved.energies[chosen])
        column = Column.of(solved.vectors[chosen], solved.rows, region)
        frames[lam] = Frame(solved.energies, column, float(solved.loc_lengths[chosen]))
    return frames


def growth(subject: Subject, state: int) -> Job[Growth]:
    """Scan λ from 0 to the subject's own, or to 1 if that is larger."""
    top = max(subject.model.lam, 1.0) if isinstance(subject, Sample) else 1.0
    searches = [search_seconds(subject, share) for share in np.linspace(0.1, 1, 10)]
    each = solving_seconds(subject) + sum(searches) / len(searches)
    steps = next((n for n in STEP_CHOICES if n * each <= SCAN_SECONDS), STEP_CHOICES[-1])
    lams = np.linspace(0, top, steps + 1)
    groups = in_groups(lams.tolist(), TASK_SECONDS / each)
    tasks = [task_on(subject, solve_frames, state, group) for group in groups]
    return Mosaic(tasks, each * len(lams), partial(_assemble, subject, state, lams))


def _assemble(subject: Subject, state: int, lams: Floats, solved: dict[float, Frame]) -> Growth:
    frames = list(solved.values())
    columns = [frame.column for frame in frames]
    extents = np.array([column.extent for column in columns])
    low, high = max(extents.min() - 2, 0.5), min(extents.max() + 2, subject.n + 0.5)
    y_edges, values = paint(columns, np.zeros(len(columns), np.int64), low, high)
    x_edges = (np.arange(len(frames) + 1) - 0.5) * lams[1]
    picture = Picture(x_edges, y_edges, values)
    return Growth(state, subject.b, subject.n, lams, frames, _neighbours(state, subject.n), picture)
