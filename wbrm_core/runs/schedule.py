"""How the work on one realization is cut into tasks. That changes no number beyond rounding."""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ..ensembles.model import Model
from ..states.solver import OFF_CENTRE, dense_seconds, slice_states
from .costs import TASK_SECONDS, region_seconds, state_seconds
from .plan import Block as Block
from .plan import EnergySlices, Schedule


@lru_cache(maxsize=64)
def schedule_model(model: Model, searched: range) -> Schedule:
    b, lam, n, stride = model.b, model.lam, model.n, searched.step
    per_state, per_region = state_seconds(b, lam, n), region_seconds(b, lam, n, model.variant)
    searching = len(searched) * per_region

    if dense_seconds(n) < n * per_state and dense_seconds(n) + searching < 2 * TASK_SECONDS:
        return Schedule((EnergySlices((-math.inf, math.inf)),), dense_seconds(n) + searching)

    cuts = _cuts(model)
    seconds = n * per_state + searching
    if seconds < 2 * TASK_SECONDS:
        return Schedule((EnergySlices(cuts),), seconds)
    if per_region < TASK_SECONDS / 3:
        pieces = _pieces(cuts, slice_states(b) * (per_state + per_region / stride), True, True)
    else:  # the shapes need not wait for so slow a search
        pieces = _pieces(cuts, slice_states(b) * per_state, True, False)
        pieces += _pieces(cuts, math.inf, False, True)
    return Schedule(pieces, seconds)


def _cuts(model: Model) -> tuple[float, ...]:
    """Energies that leave about a slice of states between them, and fewer near the ends."""
    radius = model.shell_radius
    # Where the shell is wider than the matrix, the states thin out.
    spacing = slice_states(model.b) * max(1, 1.5 * radius / model.n)
    overhang = 0.8 * radius - spacing
    inner = np.arange(OFF_CENTRE - overhang, model.n + overhang, spacing).tolist()
    return (-math.inf, *inner, math.inf)


def _pieces(
    cuts: tuple[float, ...], slice_seconds: float, shapes: bool, regions: bool
) -> tuple[EnergySlices, ...]:
    """Groups of slices, from the middle of the spectrum outwards: the bulk comes first."""
    step, middle = max(1, int(TASK_SECONDS / slice_seconds)), (len(cuts) - 1) // 2
    ends = sorted({0, middle + 1, *range(middle % step, len(cuts), step), len(cuts) - 1})
    groups = sorted(pairwise(ends), key=lambda group: abs(group[0] + group[1] - 2 * middle - 1))
    return tuple(EnergySlices(cuts[start : stop + 1], shapes, regions) for start, stop in groups)
