"""The work units of an ensemble: pure functions from (model, seed, realizations) to sums."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ..arrays import Floats
from ..ensembles.model import Model
from ..npt.region import npt_regions
from ..observables.shapes import Layout, Sums
from ..states.solver import OFF_CENTRE, SLICE_STATES, dense_seconds, states_in_slices
from .costs import TASK_SECONDS, region_seconds, state_seconds, typical_width


@dataclass(frozen=True)
class Piece:
    """A part of one realization: the energy slices between `cuts`, and what to take from them."""

    cuts: tuple[float, ...]
    shapes: bool = True
    regions: bool = True


@dataclass(frozen=True)
class Plan:
    """How each realization of a model is measured. It depends on the model alone."""

    pieces: tuple[Piece, ...]
    #: Neighbouring states have nearly the same window, so a costly N_p is taken from these only.
    region_states: range
    seconds: float


@lru_cache(maxsize=64)
def plan(model: Model) -> Plan:
    b, lam, n, bulk = model.b, model.lam, model.n, model.bulk
    per_state, per_region = state_seconds(b, lam, n), region_seconds(b, lam, n)
    stride = max(1, int(min(per_region / per_state, typical_width(b, lam) + 3, len(bulk))))
    region_states = bulk[stride // 2 :: stride]
    searching = len(region_states) * per_region

    if dense_seconds(n) < n * per_state and dense_seconds(n) + searching < 2 * TASK_SECONDS:
        return Plan((Piece((-math.inf, math.inf)),), region_states, dense_seconds(n) + searching)

    cuts = _cuts(model)
    seconds = n * per_state + searching
    if seconds < 2 * TASK_SECONDS:
        return Plan((Piece(cuts),), region_states, seconds)
    if per_region < TASK_SECONDS / 3:
        pieces = _pieces(cuts, SLICE_STATES * (per_state + per_region / stride), True, True)
    else:  # the shapes need not wait for so slow a search
        pieces = _pieces(cuts, SLICE_STATES * per_state, True, False)
        pieces += _pieces(cuts, math.inf, False, True)
    return Plan(pieces, region_states, seconds)


def _cuts(model: Model) -> tuple[float, ...]:
    """Energies that leave about SLICE_STATES states between them, and fewer near the ends."""
    radius = model.shell_radius
    # Where the shell is wider than the matrix, the states thin out.
    spacing = SLICE_STATES * max(1, 1.5 * radius / model.n)
    overhang = 0.8 * radius - spacing
    inner = np.arange(OFF_CENTRE[0] - overhang, model.n + overhang, spacing).tolist()
    return (-math.inf, *inner, math.inf)


def _pieces(
    cuts: tuple[float, ...], slice_seconds: float, shapes: bool, regions: bool
) -> tuple[Piece, ...]:
    """Groups of slices, from the middle of the spectrum outwards: the bulk comes first."""
    step, middle = max(1, int(TASK_SECONDS / slice_seconds)), (len(cuts) - 1) // 2
    ends = sorted({0, middle + 1, *range(middle % step, len(cuts), step), len(cuts) - 1})
    groups = sorted(pairwise(ends), key=lambda group: abs(group[0] + group[1] - 2 * middle - 1))
    return tuple(Piece(cuts[start : stop + 1], shapes, regions) for start, stop in groups)


def measure(model: Model, layout: Layout, seed: int, indices: range, piece_number: int) -> Floats:
    """One row of `Sums.values` for each realization."""
    how = plan(model)
    piece = how.pieces[piece_number]
    rows = np.zeros((len(indices), layout.size))
    for row, index in zip(rows, indices, strict=True):
        h, sums = model.sample(seed, index), Sums(layout, row)
        for states in states_in_slices(h, piece.cuts):
            if piece.shapes:
                sums.add_shapes(states, model.bulk)
            chosen = [k for k in range(len(states)) if states.first + k in how.region_states]
            if piece.regions and chosen:
                regions = npt_regions(h, states.energies[chosen])
                sums.add_regions(states.vectors[chosen], states.rows, regions)
    return rows
