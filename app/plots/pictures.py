"""Pixels for a whole matrix, for the weights of all its states, and for a scan of λ."""

from dataclasses import dataclass

import numpy as np

from wbrm_core.doors.models import Floats, Ints
from wbrm_core.doors.one_state import FAINTEST_KEPT, CouplingScan, Realization, StateWeights

PIXELS = 500
#: A band narrower than this share of the matrix would be a hairline, and is laid flat.
THINNEST_BAND = 1 / 40


@dataclass(frozen=True, eq=False)
class Picture:
    """`values[row, column]` between even edges. If `flat`, y counts from the diagonal."""

    x_edges: Floats
    y_edges: Floats
    values: Floats
    flat: bool = False
    moduli: bool = False


def matrix_picture(realization: Realization) -> Picture:
    """The elements of λV, or their moduli if complex. A pixel shows the largest that it covers."""
    h = realization.matrix()
    flat = h.n > PIXELS and 2 * h.b + 1 < THINNEST_BAND * h.n
    x_edges = np.linspace(0.5, h.n + 0.5, min(h.n, PIXELS) + 1)
    y_edges = np.linspace(-h.b - 0.5, h.b + 0.5, min(2 * h.b + 1, PIXELS) + 1) if flat else x_edges
    highest = np.full((len(y_edges) - 1, len(x_edges) - 1), -np.inf)
    lowest = -highest
    for d in range(1, h.b + 1):
        upper = np.arange(1, h.n - d + 1)
        elements = np.abs(h.bands[:-d, d]) if h.is_complex else h.bands[:-d, d]
        for x, y in ((upper, upper + d), (upper + d, upper)):
            pixels = _pixel(y - x if flat else y, y_edges), _pixel(x, x_edges)
            np.maximum.at(highest, pixels, elements)
            np.minimum.at(lowest, pixels, elements)
    values = np.where(highest >= -lowest, highest, lowest)
    return Picture(x_edges, y_edges, np.where(np.isinf(values), np.nan, values), flat, h.is_complex)


def _pixel(positions: Ints, edges: Floats) -> Ints:
    return ((positions - edges[0]) / (edges[1] - edges[0])).astype(np.int64)


@dataclass(frozen=True, eq=False)
class StateMap:
    picture: Picture
    n: int
    #: The states that are solved so far, ascending, and the p1 and p2 of each.
    states: Ints
    regions: Ints


def state_map(n: int, solved: dict[int, StateWeights]) -> StateMap:
    states, columns = np.array(list(solved)), list(solved.values())
    reach = np.abs(np.array([column.extent for column in columns]) - states[:, None]).max()
    flat = n > PIXELS and 2 * reach < 4 * THINNEST_BAND * n
    x_edges = np.linspace(0.5, n + 0.5, min(n, PIXELS) + 1)
    centres = (x_edges[1:] + x_edges[:-1]) / 2
    nearest = np.abs(centres[:, None] - states).argmin(axis=1)
    # Each pixel column borrows the shape of the nearest solved state, moved along the diagonal.
    origins = states[nearest] - (0 if flat else centres.round().astype(np.int64))
    low, high = (-reach, reach) if flat else (0.5, n + 0.5)
    y_edges, values = _paint([columns[i] for i in nearest], origins, low, high)
    regions = np.array([(column.region.p1, column.region.p2) for column in columns])
    return StateMap(Picture(x_edges, y_edges, values, flat), n, states, regions)


def with_picture(scan: CouplingScan) -> tuple[CouplingScan, Picture]:
    """log₁₀|C|² of the state, over λ and the levels."""
    columns = [frame.weights for frame in scan.frames]
    extents = np.array([column.extent for column in columns])
    low, high = max(extents.min() - 2, 0.5), min(extents.max() + 2, scan.n + 0.5)
    y_edges, values = _paint(columns, np.zeros(len(columns), np.int64), low, high)
    return scan, Picture((np.arange(len(columns) + 1) - 0.5) * scan.lams[1], y_edges, values)


def _paint(
    columns: list[StateWeights], origins: Ints, low: float, high: float
) -> tuple[Floats, Floats]:
    """Edges from `low` to `high`, and log₁₀|C|² between them. Levels count from `origins`."""
    edges = np.linspace(low, high, min(round(high - low), PIXELS) + 1)
    cumulative = [
        np.interp(edges + origin, column.edges, column.cumulative)
        for column, origin in zip(columns, origins, strict=True)
    ]
    weights = np.diff(cumulative).T / (edges[1] - edges[0])
    return edges, np.log10(np.where(weights > FAINTEST_KEPT, weights, np.nan))
