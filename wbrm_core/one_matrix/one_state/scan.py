"""One state followed from λ = 0 upwards, with V held fixed."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ...jobs.job import Batch, in_groups
from ...npt.region import npt_region
from ...runs.costs import TASK_SECONDS
from ...states.solver import states_by_index
from .realization import Realization
from .weights import StateWeights, in_order

NEIGHBOURS = 5
#: The scan takes the most steps that fit in about this time, or else the fewest.
STEP_CHOICES, SCAN_SECONDS = (100, 50, 20), 4.0


@dataclass(frozen=True, eq=False)
class Frame:
    #: Of the state and its neighbours.
    energies: Floats
    weights: StateWeights
    loc_length: float


@dataclass(frozen=True, eq=False)
class CouplingScan:
    """The frames so far. A user's matrix is H₀ + λV at λ = 1."""

    state: int
    b: int
    n: int
    #: The whole scan, of which the first `len(frames)` are solved.
    lams: Floats
    frames: list[Frame]
    #: The states whose energies a frame holds.
    states: Ints

    def frame(self, percent: int) -> int:
        """The solved frame that is nearest to this share of the scan."""
        return min(round(percent / 100 * (len(self.lams) - 1)), len(self.frames) - 1)


def _neighbours(state: int, n: int) -> Ints:
    return np.arange(max(state - NEIGHBOURS, 1), min(state + NEIGHBOURS, n) + 1)


def solve_frames(
    realization: Realization, state: int, lams: tuple[float, ...]
) -> dict[float, Frame]:
    states, frames = _neighbours(state, realization.n), {}
    chosen = state - states[0]
    for lam in lams:
        h = realization.ensemble.with_coupling(lam).sample(realization.seed)
        solved = states_by_index(h, int(states[0]) - 1, int(states[-1]))
        region = npt_region(h, solved.energies[chosen])
        weights = StateWeights.of(solved.vectors[chosen], solved.rows, region)
        frames[lam] = Frame(solved.energies, weights, float(solved.loc_lengths[chosen]))
    return frames


def scan_coupling(realization: Realization, state: int) -> Batch[CouplingScan]:
    """Scan λ from 0 to the realization's own, or to 1 if that is larger."""
    top = max(realization.ensemble.lam, 1.0)
    searches = [realization.search_seconds(share) for share in np.linspace(0.1, 1, 10)]
    each = realization.solving_seconds() + sum(searches) / len(searches)
    steps = next((n for n in STEP_CHOICES if n * each <= SCAN_SECONDS), STEP_CHOICES[-1])
    lams = np.linspace(0, top, steps + 1)
    groups = in_groups(tuple(lams.tolist()), TASK_SECONDS / each)
    tasks = [realization.task(solve_frames, state, group) for group in groups]
    states = _neighbours(state, realization.n)
    return Batch(tasks, in_order, each * len(lams)).then(
        lambda frames: CouplingScan(
            state, realization.b, realization.n, lams, list(frames.values()), states
        )
    )
