"""Pictures that are put together from many states, a few at a time."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..npt.definition import Region
from ..runs.jobs import Batch, Job, ResultT, Task

PIXELS = 500
FAINTEST_MAPPED = 1e-6


@dataclass(frozen=True, eq=False)
class Picture:
    """`values[row, column]` between even edges. If `flat`, y counts from the diagonal."""

    x_edges: Floats
    y_edges: Floats
    values: Floats
    flat: bool = False


@dataclass(frozen=True, eq=False)
class Column:
    """One state in a picture: its NPT region, and its weight summed up to each of `edges`."""

    region: Region
    edges: Floats
    cumulative: Floats

    @classmethod
    def of(cls, vector: Floats, rows: range, region: Region) -> "Column":
        weights = vector**2
        visible = np.flatnonzero(weights > min(FAINTEST_MAPPED, weights.max() / 2))
        start, stop = visible[0], visible[-1] + 1
        cuts = np.r_[start : stop : math.ceil((stop - start) / PIXELS), stop]
        return cls(region, rows.start + cuts + 0.5, np.r_[0, np.cumsum(weights)][cuts])

    @property
    def extent(self) -> tuple[float, float]:
        return min(self.edges[0], self.region.p1 - 0.5), max(self.edges[-1], self.region.p2 + 0.5)


def paint(columns: list[Column], origins: Ints, low: float, high: float) -> tuple[Floats, Floats]:
    """Edges from `low` to `high`, and log₁₀|C|² between them. Levels count from `origins`."""
    edges = np.linspace(low, high, min(round(high - low), PIXELS) + 1)
    cumulative = [
        np.interp(edges + origin, column.edges, column.cumulative)
        for column, origin in zip(columns, origins, strict=True)
    ]
    weights = np.diff(cumulative).T / (edges[1] - edges[0])
    return edges, np.log10(np.where(weights > FAINTEST_MAPPED, weights, np.nan))


def in_groups(pieces: Sequence[Any], size: float) -> list[tuple[Any, ...]]:
    step = max(1, int(size))
    return [tuple(pieces[start : start + step]) for start in range(0, len(pieces), step)]


class Mosaic(Job[ResultT]):
    """Each task gives a dict of pieces. The result is assembled from those so far, sorted."""

    def __init__(
        self, tasks: list[Task], seconds: float, assemble: Callable[[dict[Any, Any]], ResultT]
    ) -> None:
        self._batch, self._assemble = Batch(tasks, seconds), assemble

    def tasks(self) -> Iterator[Task]:
        return self._batch.tasks()

    def absorb(self, output: Any) -> None:
        self._batch.absorb(output)

    def result(self) -> ResultT:
        solved = {key: piece for group in self._batch.result() for key, piece in group.items()}
        return self._assemble(dict(sorted(solved.items())))

    @property
    def progress(self) -> float:
        return self._batch.progress

    @property
    def seconds(self) -> float:
        return self._batch.seconds
