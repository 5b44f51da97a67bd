"""Π and ρ_L of one matrix, on two scales: energy, and the count of levels."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..matrices.hamiltonian import Hamiltonian
from ..matrices.reach import rows_near
from ..observables.widths import quantiles
from ..states.solver import states_in_slices
from .jobs import Job, Task
from .spectrum import Selection, Spectrum

#: Weights go into fine bins, a number to each spread, which are merged once the width is known.
BINS_PER_SPREAD, MOST_SIDE_BINS = 100, 5000
#: The merged bins between the quartiles, for a few levels and for many.
FEWEST_BINS, MOST_BINS = 6, 25
#: Below this share of the peak, a tail is only the solver's rounding.
FAINTEST = 1e-24
STATES_AT_ONCE = 64


@dataclass(frozen=True, eq=False)
class Scale:
    """A position for every energy: straight between the knots, and at `slope` beyond them."""

    energies: Floats
    positions: Floats
    slope: float

    def __call__(self, energy: Floats) -> Floats:
        inside = np.clip(energy, self.energies[0], self.energies[-1])
        return np.interp(inside, self.energies, self.positions) + self.slope * (energy - inside)


def level_count(levels: Floats, spacing: float) -> Scale:
    """The number of the level at each energy. Equal levels share their mean number."""
    energies, first, count = np.unique(levels, return_index=True, return_counts=True)
    return Scale(energies, first + (count + 1) / 2, 1 / spacing)


@dataclass(frozen=True, eq=False)
class Grid:
    """Bins of equal width on a scale, with one centred on ε = 0 and `side` on each side of it."""

    scale: Scale
    step: float
    side: int

    def histogram(self, energies: Floats, levels: Floats, weights: Floats) -> Floats:
        """`weights[α, k]` at ε = E_α − E_k. Plain addition keeps the far tails."""
        places = np.rint(np.subtract.outer(self.scale(energies), self.scale(levels)) / self.step)
        bins = np.clip(places, -self.side - 1, self.side + 1).astype(np.int64) + self.side + 1
        return np.bincount(bins.ravel(), weights.ravel(), 2 * self.side + 3)[1:-1].astype(float)


@dataclass(frozen=True, eq=False)
class Densities:
    """Per unit of one scale. Each integrates to 1, less any weight beyond the outermost bins."""

    epsilon: Floats
    eigenfunction: Floats
    ldos: Floats


@dataclass(frozen=True, eq=False)
class Shapes:
    selection: Selection
    in_levels: Densities
    in_energy: Densities


def deposit(
    h: Hamiltonian, cuts: tuple[float, ...], selection: Selection, grids: tuple[Grid, ...]
) -> list[Floats]:
    """For each grid, Π of the chosen states on all levels and ρ_L of all states on those chosen."""
    sums = [np.zeros((2, 2 * grid.side + 1)) for grid in grids]
    if h.b == 0:  # each state is one level
        for grid, both in zip(grids, sums, strict=True):
            both[:, grid.side] = len(selection.states), len(selection.levels)
        return sums
    for part in states_in_slices(h, cuts):
        rows = np.arange(part.rows.start, part.rows.stop)
        chosen = (selection.levels.start <= rows) & (rows < selection.levels.stop)
        for first in range(part.first, part.first + len(part), STATES_AT_ONCE):
            every = part.select(first, first + STATES_AT_ONCE)
            own = every.select(selection.states.start, selection.states.stop)
            for grid, (eigenfunction, ldos) in zip(grids, sums, strict=True):
                eigenfunction += grid.histogram(own.energies, h.levels[rows], own.vectors**2)
                on_chosen = every.vectors[:, chosen] ** 2
                ldos += grid.histogram(every.energies, h.levels[rows[chosen]], on_chosen)
    return sums


class ShapesJob(Job[Shapes]):
    """The eigenvectors are found afresh for each selection, since all of them would not fit."""

    def __init__(self, spectrum: Spectrum, selection: Selection) -> None:
        self._problem, self._selection = spectrum.problem, selection
        self._grids = _grids(spectrum, selection)
        self._cuts = [cuts for cuts in self._problem.cuts if self._matter(spectrum, cuts)]
        self._sums = [np.zeros((2, 2 * grid.side + 1)) for grid in self._grids]
        self._done = 0

    def _matter(self, spectrum: Spectrum, cuts: tuple[float, ...]) -> bool:
        """Whether any state between these cuts is chosen, or reaches a chosen level."""
        energies, chosen = spectrum.eigenvalues, self._selection
        low, high = np.clip([cuts[0], cuts[-1]], energies[0], energies[-1])
        rows = rows_near(self._problem.h, low, high)
        # The rows near a state always hold the one that has its own number.
        return any(
            rows.start < stretch.stop and stretch.start < rows.stop
            for stretch in (chosen.levels, chosen.states)
        )

    def tasks(self) -> Iterator[Task]:
        return (
            Task(deposit, (self._problem.h, cuts, self._selection, self._grids), private=True)
            for cuts in self._cuts[self._done :]
        )

    def absorb(self, output: list[Floats]) -> None:
        self._sums = [total + part for total, part in zip(self._sums, output, strict=True)]
        self._done += 1

    def result(self) -> Shapes:
        counts = np.array([[len(self._selection.states)], [len(self._selection.levels)]])
        steps = self._grids[0].step, self._grids[1].step * self._problem.unit
        bins = np.clip(0.8 * math.sqrt(counts.min()), FEWEST_BINS, MOST_BINS)
        densities = (
            _merged(sums / counts, step, bins) for sums, step in zip(self._sums, steps, strict=True)
        )
        return Shapes(self._selection, *densities)

    @property
    def progress(self) -> float:
        return self._done / len(self._cuts)

    @property
    def seconds(self) -> float:
        return self._problem.states_seconds * len(self._cuts) / len(self._problem.cuts)


def _grids(spectrum: Spectrum, selection: Selection) -> tuple[Grid, Grid]:
    """In levels and in energy. Bins are whole mean spacings, so as not to beat against levels."""
    levels, energies = spectrum.problem.h.levels, spectrum.eigenvalues
    chosen = slice(selection.levels.start, selection.levels.stop)
    overall = _spacing(levels) or _spacing(energies) or 1.0
    spacing = _spacing(levels[chosen]) or overall
    # Levels that are all but equal must not make the bins so fine that they reach nowhere.
    spread = float(np.median(spectrum.problem.spreads[chosen]))
    step = spacing * max(1, math.floor(min(spread / spacing, 1e100) / BINS_PER_SPREAD))
    in_energy = Scale(np.zeros(1), np.zeros(1), 1.0)
    in_levels = level_count(levels, max(overall, spread / len(levels)))

    def grid(scale: Scale, step: float) -> Grid:
        span = np.ptp(scale(energies[[0, -1]]))  # the levels lie inside the spectrum
        return Grid(scale, step, math.ceil(min(span / step, MOST_SIDE_BINS)) + 1)

    return grid(in_levels, max(1, len(levels) // MOST_SIDE_BINS // 10)), grid(in_energy, step)


def _spacing(ascending: Floats) -> float:
    return float(ascending[-1] - ascending[0]) / max(len(ascending) - 1, 1)


def _merged(weights: Floats, step: float, between_quartiles: float) -> Densities:
    """Merge the fine bins until noise no longer hides the shape, and drop the empty ends."""
    side = weights.shape[1] // 2
    low, high = quantiles(np.arange(-side, side + 1.0), weights[1], [0.25, 0.75])
    each_side = int((high - low) / between_quartiles / 2) if weights[1].any() else 0
    size = 2 * each_side + 1
    places = (np.arange(-side, side + 1) + each_side) // size
    filled = (weights > FAINTEST * weights.max()).any(axis=0)
    reach = int(np.abs(places[filled]).max(initial=0)) + 1
    bins = places[filled] + reach
    merged = (np.bincount(bins, row[filled], 2 * reach + 1) / (size * step) for row in weights)
    return Densities(np.arange(-reach, reach + 1, dtype=float) * size * step, *merged)
