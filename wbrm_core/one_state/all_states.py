"""Pictures of a whole matrix: its elements, and the weights |C|² of its eigenstates."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..arrays import Floats, Ints
from ..npt.definition import Region
from ..npt.region import npt_regions
from ..runs.costs import TASK_SECONDS
from ..runs.jobs import Job
from ..states.solver import dense_seconds, eigenstates
from .realization import Subject, matrix_of, search_seconds, solving_seconds, task_on
from .weights import PIXELS, Column, Mosaic, Picture, in_groups, paint

#: Above `PIXELS` states, the map shows an even sample: as many as fit in the time, within bounds.
MAP_SECONDS, FEWEST_STATES, MOST_STATES = 3.0, 17, PIXELS
#: A band narrower than this share of the matrix would be a hairline, and is laid flat.
THINNEST_BAND = 1 / 40


def matrix_picture(subject: Subject) -> Picture:
    """The elements of λV. Where a pixel covers several, it shows the largest."""
    h = matrix_of(subject)
    flat = h.n > PIXELS and 2 * h.b + 1 < THINNEST_BAND * h.n
    x_edges = np.linspace(0.5, h.n + 0.5, min(h.n, PIXELS) + 1)
    y_edges = np.linspace(-h.b - 0.5, h.b + 0.5, min(2 * h.b + 1, PIXELS) + 1) if flat else x_edges
    highest = np.full((len(y_edges) - 1, len(x_edges) - 1), -np.inf)
    lowest = -highest
    for d in range(1, h.b + 1):
        upper = np.arange(1, h.n - d + 1)
        for x, y in ((upper, upper + d), (upper + d, upper)):
            pixels = _pixel(y - x if flat else y, y_edges), _pixel(x, x_edges)
            np.maximum.at(highest, pixels, h.bands[:-d, d])
            np.minimum.at(lowest, pixels, h.bands[:-d, d])
    values = np.where(highest >= -lowest, highest, lowest)
    return Picture(x_edges, y_edges, np.where(np.isinf(values), np.nan, values), flat)


def _pixel(positions: Ints, edges: Floats) -> Ints:
    return ((positions - edges[0]) / (edges[1] - edges[0])).astype(np.int64)


@dataclass(frozen=True, eq=False)
class StateMap:
    picture: Picture
    n: int
    #: The states that are solved so far, ascending, and the p1 and p2 of each.
    states: Ints
    regions: Ints


def state_map(subject: Subject) -> Job[StateMap]:
    """The map of |C|² over states and levels. It fills in from coarse to fine."""
    n, alone = subject.n, solving_seconds(subject)
    together = n <= PIXELS or dense_seconds(n) < alone
    shared = dense_seconds(n) if together else 0.0
    each = search_seconds(subject) + (0.0 if together else alone)
    count = n if n <= PIXELS else int(np.clip(MAP_SECONDS / each, FEWEST_STATES, MOST_STATES))
    states = np.linspace(1, n, count).round().astype(int).tolist()
    # Sorting by reversed binary digits halves the gaps again and again. The ends are not
    # typical, so the middle comes first.
    order = sorted(range(count), key=lambda i: f"{(i - count // 2) % count:016b}"[::-1])
    groups = in_groups([states[i] for i in order], max(TASK_SECONDS, shared) / each)
    tasks = [task_on(subject, map_columns, group, together) for group in groups]
    return Mosaic(tasks, shared * len(tasks) + each * count, partial(_assemble_map, n))


def map_columns(subject: Subject, states: tuple[int, ...], together: bool) -> dict[int, Column]:
    h = matrix_of(subject)
    if together:
        every = eigenstates(h)
        found = [(every, state - 1) for state in states]
    else:
        found = [(eigenstates(h, state - 1, state), 0) for state in states]
    regions = npt_regions(h, np.array([solved.energies[i] for solved, i in found]))
    return {
        state: Column.of(solved.vectors[i], solved.rows, Region(int(p1), int(p2)))
        for state, (solved, i), (p1, p2) in zip(states, found, regions, strict=True)
    }


def _assemble_map(n: int, solved: dict[int, Column]) -> StateMap:
    states, columns = np.array(list(solved)), list(solved.values())
    reach = np.abs(np.array([column.extent for column in columns]) - states[:, None]).max()
    flat = n > PIXELS and 2 * reach < 4 * THINNEST_BAND * n
    x_edges = np.linspace(0.5, n + 0.5, min(n, PIXELS) + 1)
    centres = (x_edges[1:] + x_edges[:-1]) / 2
    nearest = np.abs(centres[:, None] - states).argmin(axis=1)
    # Each pixel column borrows the shape of the nearest solved state, moved along the diagonal.
    origins = states[nearest] - (0 if flat else centres.round().astype(np.int64))
    low, high = (-reach, reach) if flat else (0.5, n + 0.5)
    y_edges, values = paint([columns[i] for i in nearest], origins, low, high)
    regions = np.array([(column.region.p1, column.region.p2) for column in columns])
    return StateMap(Picture(x_edges, y_edges, values, flat), n, states, regions)
