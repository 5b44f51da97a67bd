"""The plan of `simulate`: from formulas for a model, and from examples for any other ensemble."""

import math

import numpy as np

from ..arrays import Floats
from ..cautions import Caution
from ..ensembles.model import Model, most_levels, shell_radius
from ..matrices.equal_levels import level_cautions
from ..matrices.reach import random_reach
from ..observables.bins import MOST_SIDE_BINS, near_coupling, peak_bins
from ..observables.observable import Observable
from ..observables.participation import ParticipationRatio
from ..observables.regions import Aligned, RegionsInEnergy, RegionWidths
from ..observables.shapes import Centred, LevelCount, Shapes, ShapesInEnergy
from .plan import NO_LEVEL, EnergySlices, Plan, Schedule, levels_between
from .sample_sizes import region_stride
from .schedule import schedule_model
from .share import EnergyRange, between
from .spectrum import Spectrum

#: The bins across the shell radius R, where that leaves each at least one level spacing.
BINS_PER_RADIUS = 60
#: A model's histograms reach out to this weight, relative to the shell's.
TAIL_WEIGHT = 1e-22
#: Energies that differ by less than this share of their size, or of a spacing, count as equal.
DEGENERATE = 1e-12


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
    chosen = levels_between(matrix.given, low, high)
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
