"""The plan of `simulate`: from formulas for a model, and from examples for any other ensemble."""

import math
from collections.abc import Sequence
from statistics import median_low
from typing import Any, cast

from ..cautions import Caution
from ..ensembles.ensemble import Ensemble, Single
from ..ensembles.model import Model, most_levels, shell_radius
from ..jobs.job import Batch, Task
from ..matrices.reach import random_reach
from ..observables.band_profile import Couplings
from ..observables.bins import MOST_SIDE_BINS, near_coupling, peak_bins
from ..observables.level_scale import FAR_GAP
from ..observables.observable import Observable
from ..observables.participation import ParticipationRatio
from ..observables.regions import Aligned, RegionsInEnergy, RegionWidths
from ..observables.shapes import Centred, LevelCount, Shapes, ShapesInEnergy
from .example import Example, Scale, drawn_example
from .pipeline import check_same_size
from .plan import Plan, Schedule
from .sample_sizes import (
    SAMPLE_OF_A_REALIZATION,
    SAMPLE_OF_ONE_MATRIX,
    Regions,
    Search,
    region_stride,
)
from .schedule import schedule_model
from .share import BY_ENERGY, EnergyRange, Share, checked_share
from .spectrum import EmptyRangeError

#: How many matrices an ensemble's plan is made from: the fewest whose median outvotes an odd one.
EXAMPLES = 3
#: The bins across the shell radius R, where that leaves each at least one level spacing.
BINS_PER_RADIUS = 60
#: A model's histograms reach out to this weight, relative to the shell's.
TAIL_WEIGHT = 1e-22
#: The band's profile reaches this many times as far as the examples' bands, and at least so far.
BAND_ROOM, LEAST_BAND_REACH = 4, 200


def observables_in_levels(shapes: Shapes, width_limit: int) -> tuple[Observable, ...]:
    bins = shapes.bin_width, shapes.side_bins
    return (
        ParticipationRatio(),
        shapes,
        RegionWidths(width_limit),
        Centred(*bins),
        Aligned(*bins),
    )


def model_shapes(model: Model) -> Shapes:
    b, lam = model.b, model.lam
    reach = min(random_reach(b, lam, TAIL_WEIGHT), model.n + shell_radius(b, lam) + 4 * lam)
    bin_width = _bin_width(model.shell_radius)
    shapes = Shapes(bin_width, math.ceil(most_levels(reach, model.variant) / bin_width) + 4)
    return shapes.with_peak(peak_bins(shapes, lam**2 * near_coupling(model.variant.variances(b))))


def plan_by_formula(model: Model, regions: Regions = "exact") -> Plan:
    """For a model, whose shell is known, and whose levels are on average one unit apart.

    Its exact regions are from a sample of the states already, so they serve for "quick" too.
    """
    n, bulk = model.n, model.bulk
    shapes = model_shapes(model)
    observables = observables_in_levels(
        shapes, min(n, int(2 * shapes.side_bins * shapes.bin_width))
    )
    if model.levels != "ladder":
        observables += ShapesInEnergy(**vars(shapes)), RegionsInEnergy()
    stride = region_stride(model)
    search: Search = "none" if regions == "none" else "exact"
    searched = range(0) if search == "none" else bulk[stride // 2 :: stride]
    observables += (Couplings(model.b),)
    schedule = schedule_model(model, searched)
    return Plan(n, observables, bulk, searched, regions=search, schedule=schedule)


def plan_job(
    ensemble: Ensemble, seed: int, ends: EnergyRange, share: Any, regions: Regions
) -> Batch[Plan]:
    """For any ensemble, from its first few matrices. `share` is None where the user gave none.

    While the job is under way, its result is None until a matrix has states in the range.
    """
    is_single, share_used = isinstance(ensemble, Single), checked_share(share, ends)

    def assemble(found: list[Example | EmptyRangeError]) -> Any:
        examples = {index: each for index, each in enumerate(found) if isinstance(each, Example)}
        if not examples and len(found) < len(tasks):
            return None
        if not examples:
            raise cast(EmptyRangeError, found[0])
        for index, example in examples.items():
            check_same_size(index, example.n, next(iter(examples.values())).n)
        sample = SAMPLE_OF_ONE_MATRIX if is_single else SAMPLE_OF_A_REALIZATION
        return plan_by_example(list(examples.values()), share_used, regions, sample)

    tasks = [
        Task(drawn_example, (ensemble, seed, index, ends, share), private=not ensemble.shareable)
        for index in range(1 if is_single else EXAMPLES)
    ]
    return Batch(tasks, assemble)


def plan_by_example(
    examples: Sequence[Example],
    share: Share = BY_ENERGY,
    regions: Regions = "none",
    sample: int = 1,
) -> Plan:
    """The model's rules, for the median of the examples. A quick search takes `sample` states."""

    def typical(name: str) -> Any:
        return median_low(getattr(example, name) for example in examples)

    middle = sorted(examples, key=lambda example: example.units.unit)[(len(examples) - 1) // 2]
    search = typical("search") if regions == "auto" else regions
    step = max(1, typical("states") // sample) if search == "quick" else 1
    searched = range(0) if search == "none" else range(0, middle.n, step)
    count = 0 if search == "none" else typical("states") / step
    each = typical("window_seconds" if search == "quick" else "region_seconds")
    schedule = Schedule(middle.pieces, typical("states_seconds") + count * each)
    return Plan(
        middle.n,
        _observables(examples, middle.units.unit),
        (typical("low"), typical("high")),
        searched,
        middle.units,
        _usual_cautions(examples),
        share=share,
        regions=search,
        schedule=schedule,
    )


def _usual_cautions(examples: Sequence[Example]) -> tuple[Caution, ...]:
    """Those that most of the examples have, in the words of the first."""
    by_code: dict[str, list[Caution]] = {}
    for caution in (each for example in examples for each in example.cautions):
        by_code.setdefault(caution.code, []).append(caution)
    return tuple(found[0] for found in by_code.values() if 2 * len(found) > len(examples))


def _observables(examples: Sequence[Example], unit: float) -> tuple[Observable, ...]:
    n, coupling = examples[0].n, median_low(example.coupling for example in examples)

    def fitted(kind: type[Shapes], scales: list[Scale], **more: Any) -> Shapes:
        """Bins as wide as a typical example needs, with room to reach further than any does."""
        spacing = median_low(scale.spacing for scale in scales)
        width = spacing * _bin_width(median_low(scale.radius / scale.spacing for scale in scales))
        reach = 1.25 * max(scale.span for scale in scales)
        side_bins = math.ceil(min(reach / width, MOST_SIDE_BINS)) + 1
        shapes = kind(width, side_bins, steady_errors=True, **more)
        shift = spacing * max(example.shift for example in examples)
        return shapes.with_peak(peak_bins(shapes, coupling, spacing, shift))

    in_energy = [each.in_energy.times(each.units.unit / unit) for each in examples]
    shapes = fitted(Shapes, [each.in_levels for each in examples], far_gap=FAR_GAP)
    band_reach = max(BAND_ROOM * max(each.b for each in examples), LEAST_BAND_REACH)
    return (
        *observables_in_levels(shapes, n),
        fitted(ShapesInEnergy, in_energy, unit=unit),
        RegionsInEnergy(unit, FAR_GAP),
        LevelCount(),
        Couplings(max(1, min(band_reach, n - 1)), unit),
    )


def _bin_width(radius: float) -> int:
    """In level spacings."""
    return max(1, int(radius / BINS_PER_RADIUS))
