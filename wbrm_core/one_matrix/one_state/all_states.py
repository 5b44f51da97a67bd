"""The weights |C|² and the NPT regions of all states of a matrix, or of an even sample."""

import numpy as np

from ...jobs.job import Batch, in_groups
from ...npt.definition import Region
from ...npt.region import npt_regions
from ...runs.costs import TASK_SECONDS
from ...states.solver import dense_seconds, states_by_index
from .realization import Realization
from .weights import StateWeights, in_order

#: Of more than the most states, as many are taken as fit in the time, within these bounds.
SAMPLE_SECONDS, FEWEST_STATES, MOST_STATES = 3.0, 17, 500


def all_states(realization: Realization) -> Batch[dict[int, StateWeights]]:
    """By the state's number. They fill in from coarse to fine."""
    n, alone = realization.n, realization.solving_seconds()
    together = n <= MOST_STATES or dense_seconds(n) < alone
    shared = dense_seconds(n) if together else 0.0
    each = realization.search_seconds() + (0.0 if together else alone)
    count = (
        n if n <= MOST_STATES else int(np.clip(SAMPLE_SECONDS / each, FEWEST_STATES, MOST_STATES))
    )
    states = np.linspace(1, n, count).round().astype(int).tolist()
    # Sorting by reversed binary digits halves the gaps again and again. The ends are not
    # typical, so the middle comes first.
    order = sorted(range(count), key=lambda i: f"{(i - count // 2) % count:016b}"[::-1])
    groups = in_groups(tuple(states[i] for i in order), max(TASK_SECONDS, shared) / each)
    tasks = [realization.task(solve_states, group, together) for group in groups]
    return Batch(tasks, in_order, shared * len(tasks) + each * count)


def solve_states(
    realization: Realization, states: tuple[int, ...], together: bool
) -> dict[int, StateWeights]:
    h = realization.matrix()
    if together:
        every = states_by_index(h)
        found = [(every, state - 1) for state in states]
    else:
        found = [(states_by_index(h, state - 1, state), 0) for state in states]
    regions = npt_regions(h, np.array([solved.energies[i] for solved, i in found]))
    return {
        state: StateWeights.of(solved.vectors[i], solved.rows, Region(int(p1), int(p2)))
        for state, (solved, i), (p1, p2) in zip(states, found, regions, strict=True)
    }
