"""All that decides a run's numbers, apart from its matrices. Run files record it."""

import math
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats
from ..cautions import Caution, codes
from ..ensembles.model import Model, most_levels, shell_radius
from ..matrices.equal_levels import level_cautions
from ..matrices.hamiltonian import Hamiltonian, Units
from ..matrices.reach import random_reach
from ..observables.bins import near_coupling, peak_bins
from ..observables.observable import Observable, Sums
from ..observables.participation import ParticipationRatio
from ..observables.regions import Aligned, RegionsInEnergy, RegionWidths
from ..observables.shapes import Centred, LevelCount, Shapes, ShapesInEnergy
from ..states.dense import States
from .sample_sizes import region_stride
from .schedule import EnergySlices, Schedule, schedule_model
from .spectrum import EnergyRange, Spectrum, between

#: The bins across the shell radius R, where that leaves each at least one level spacing.
BINS_PER_RADIUS = 60
#: A model's histograms reach out to this weight, relative to the shell's.
TAIL_WEIGHT = 1e-22
MOST_SIDE_BINS = 5000
#: Energies that differ by less than this share of their size, or of a spacing, count as equal.
DEGENERATE = 1e-12
NO_LEVEL = Caution(
    "no_level", "No level of H₀ lies in this range, so the LDOS is that of the nearest."
)


@dataclass(frozen=True)
class Plan:
    n: int
    observables: tuple[Observable, ...]
    #: The states and levels to average over: by their indices, or by their two extreme energies.
    averaged: range | tuple[float, float]
    #: The states whose NPT regions are searched for, if they are averaged over.
    searched: range
    units: Units = field(default_factory=Units)
    #: Warnings that are known before the run.
    cautions: tuple[Caution, ...] = ()
    #: Names the class of the result, among `RunResult.kinds`.
    kind: str = field(default="run", kw_only=True)
    #: Not recorded, and free to be tuned.
    schedule: Schedule = field(default=Schedule((), 0.0), compare=False, repr=False)

    def empty_sums(self, rows: int) -> Sums:
        sizes = (each for observable in self.observables for each in observable.sizes.items())
        return {name: np.zeros((rows, size)) for name, size in sizes}

    def chosen(self, states: States) -> States:
        if isinstance(self.averaged, range):
            return states.select(self.averaged.start, self.averaged.stop)
        inside = between(self.units.restored(states.energies), *self.averaged)
        return states.select(states.first + inside.start, states.first + inside.stop)

    def levels(self, h: Hamiltonian) -> range:
        if isinstance(self.averaged, range):
            return self.averaged
        # A spectrum that lies elsewhere must not add its edge.
        takes_nearest = NO_LEVEL.code in codes(self.cautions) or self.kind != "run"
        return _levels(h, *self.averaged) if takes_nearest else between(h.levels, *self.averaged)


def _levels(h: Hamiltonian, low: float, high: float) -> range:
    """The nearest, if the range holds none."""
    nearest = h.levels[np.abs(h.levels - (low / 2 + high / 2)).argmin()]
    return between(h.levels, low, high) or between(h.levels, nearest, nearest)


def observables_in_levels(shapes: Shapes, width_limit: int) -> tuple[Observable, ...]:
    bins = shapes.bin_width, shapes.side_bins
    return ParticipationRatio(), shapes, RegionWidths(width_limit), Centred(*bins), Aligned(*bins)


def model_shapes(model: Model) -> Shapes:
    b, lam = model.b, model.lam
    reach = min(random_reach(b, lam, TAIL_WEIGHT), model.n + shell_radius(b, lam) + 4 * lam)
    bin_width = _bin_width(model.shell_radius)
    shapes = Shapes(bin_width, math.ceil(most_levels(reach, model.variant) / bin_width) + 4)
    return shapes.with_peak(peak_bins(shapes, lam**2 * near_coupling(model.variant.variances(b))))


def plan_by_formula(model: Model) -> Plan:
    """For a model, whose shell is known, and whose levels are on average one unit apart."""
    n, bulk = model.n, model.bulk
    shapes = model_shapes(model)
    observables = observables_in_levels(
        shapes, min(n, int(2 * shapes.side_bins * shapes.bin_width))
    )
    if model.levels != "ladder":
        observables += ShapesInEnergy(**vars(shapes)), RegionsInEnergy()
    stride = region_stride(model)
    searched = bulk[stride // 2 :: stride]
    return Plan(n, observables, bulk, searched, schedule=schedule_model(model, searched))


def plan_by_example(first: Spectrum, energy_range: EnergyRange) -> Plan:
    """For any ensemble: its first matrix sets the range and the bins, by the model's rules."""
    matrix, h = first.matrix, first.matrix.h
    low, high = first.settled(energy_range)
    chosen = _levels(matrix.given, low, high)
    overall = _spacing(h.levels) or _spacing(first.eigenvalues) or 1.0
    spacing = _spacing(h.levels[chosen]) or overall
    radius = 2 * float(np.median(h.spreads[chosen]))
    # Levels that are all but equal must not make the bins so fine that they reach nowhere.
    least = radius / h.n / 2
    beyond = max(overall, least)
    span = float(np.ptp(first.eigenvalues))

    def side_bins(span: float, bin_width: float) -> int:
        """With room for later matrices to reach further."""
        return math.ceil(min(1.25 * span / bin_width, MOST_SIDE_BINS)) + 1

    levels_wide = _bin_width(radius / max(spacing, least))
    span_in_levels = h.n + (span - float(np.ptp(h.levels))) / beyond
    energy_wide = spacing * _bin_width(min(radius / spacing, 1e100))
    shapes = Shapes(levels_wide, side_bins(span_in_levels, levels_wide), beyond)
    in_energy = ShapesInEnergy(energy_wide, side_bins(span, energy_wide), unit=matrix.units.unit)
    coupling, shift = _weakness(first, chosen, max(spacing, least))
    observables = (
        *observables_in_levels(shapes.with_peak(peak_bins(shapes, coupling, 1, shift)), h.n),
        in_energy.with_peak(peak_bins(in_energy, coupling, spacing, shift * spacing)),
        RegionsInEnergy(matrix.units.unit),
        LevelCount(),
    )
    states = between(first.energies, low, high)
    seconds = matrix.states_seconds + len(states) * matrix.region_seconds
    schedule = Schedule(tuple(map(EnergySlices, matrix.cuts)), seconds)
    cautions = _cautions(first, states, holds_a_level=low <= matrix.given.levels[chosen[0]] <= high)
    return Plan(h.n, observables, (low, high), range(h.n), matrix.units, cautions, schedule)


def _weakness(first: Spectrum, rows: range, spacing: float) -> tuple[float, float]:
    """The `near_coupling` of these levels, and a bound on most of their shifts, in spacings."""
    h = first.matrix.h
    elements = h.to_sparse()[rows.start : rows.stop].tocoo()
    distances = np.abs(elements.row + rows.start - elements.col)
    squares = (np.minimum(np.abs(elements.data), 1e50 * spacing) / spacing) ** 2
    variances = np.bincount(distances, squares, max(h.b, 1) + 1)[1:] / (2 * len(rows))
    shifts = np.abs(first.eigenvalues[rows] - h.levels[rows])
    return near_coupling(variances), 1.5 * float(np.quantile(shifts, 0.9)) / spacing


def _bin_width(radius: float) -> int:
    return max(1, int(radius / BINS_PER_RADIUS))


def _spacing(ascending: Floats) -> float:
    return float(ascending[-1] - ascending[0]) / max(len(ascending) - 1, 1)


def _cautions(first: Spectrum, states: range, holds_a_level: bool) -> tuple[Caution, ...]:
    h, energies = first.matrix.h, first.eigenvalues[states]
    sizes = np.abs(energies[1:]) + h.spreads[states][1:]
    applies = {
        Caution(
            "diagonal", "The matrix is diagonal, so every state is one level and η has no meaning."
        ): h.b == 0,
        NO_LEVEL: not holds_a_level,
        Caution(
            "degenerate",
            "Some states are degenerate. Their L depends on the basis that the solver chose.",
        ): (h.b and np.any(np.diff(energies) <= DEGENERATE * sizes)),
    }
    of_levels = level_cautions(h.levels) if h.b else ()
    return (*of_levels, *(caution for caution in applies if applies[caution]))
