"""The plans of a quench: its starting levels or state, its bins, and its tasks."""

import hashlib
import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...cautions import Caution
from ...ensembles.ensemble import Ensemble, Single
from ...ensembles.model import Model
from ...errors import InputError
from ...matrices.conversion import as_vector
from ...matrices.hamiltonian import Hamiltonian, Units
from ...matrices.initial import initial_state
from ...matrices.storage import check_band_fits
from ...observables.chosen_state import (
    BINS_PER_RESOLUTION,
    MAX_TIME_WIDTH,
    RESOLUTIONS_PER_SIGMA,
    STRENGTH_MOMENTS,
    ChosenEvolution,
    ChosenState,
)
from ...observables.evolution import Evolution
from ...states.chebyshev import Interval
from ..plan import Plan, Schedule, levels_between
from ..share import EnergyRange, Share, between, own_range
from .blocks import LevelBlock, MatrixSize, WholeMatrix, examples, in_blocks

#: The packet's bins on each side of the starting level, at most.
SIDE_BINS = 75
#: How many packets one realization starts at least, and how many a single matrix does.
PACKETS, PACKETS_OF_ONE_MATRIX = 6, 100
#: Beyond this phase E·t, rounding leaves fewer than three digits of it.
LARGEST_SURE_PHASE = 1e12


def plan_by_formula(model: Model, times: tuple[float, ...]) -> Plan:
    matrix, radius = MatrixSize.of(model), model.shell_radius
    shown = max(1.5 * radius + model.b, 0.5 * radius + 2.5 * model.b + 4)
    evolution = _observable(times, matrix, model.bulk, shown, PACKETS, Units())
    cautions = _late_times(times, model.n + radius)
    plan = _plan(model.n, evolution, model.bulk, Units(), cautions)
    return replace(plan, schedule=model_schedule(model, plan))


def plan_by_example(
    ensemble: Ensemble, times: tuple[float, ...], seed: int, ends: EnergyRange, share: Share
) -> Plan:
    matrices = list(examples(ensemble, seed))
    first, units = matrices[0], Units.of(matrices[0])
    check_band_fits(first.n, first.b)
    ranges = [own_range(ends, share, given.n, given.levels.item) for given in matrices]
    cautions = _range_cautions(matrices, ranges)
    starts = [levels_between(given, *own) for given, own in zip(matrices, ranges, strict=True)]
    levels = sorted(starts, key=len)[len(starts) // 2]

    scaled = [Units.of(given).applied(given) for given in matrices]
    shown = float(np.median(list(map(_shown_around, scaled, starts))))
    matrix = max(map(MatrixSize.of, scaled), key=lambda size: size.reach)
    packets = PACKETS_OF_ONE_MATRIX if isinstance(ensemble, Single) else PACKETS
    evolution = _observable(times, matrix, levels, shown, packets, units)
    largest = max(float(h.row_sizes.max()) for h in scaled) * units.unit
    cautions = (*first.cautions, *cautions, *_late_times(times, largest))
    low, high = np.median(ranges, axis=0).tolist()
    plan = replace(_plan(first.n, evolution, (low, high), units, cautions), share=share)
    if isinstance(ensemble, Model):
        return replace(plan, schedule=model_schedule(ensemble, plan))
    return replace(plan, schedule=_schedule(matrix, max(map(len, starts)), plan))


def plan_from_state(
    ensemble: Ensemble, times: tuple[float, ...], seed: int, initial: Any, spread: bool
) -> Plan:
    measures, cautions = [], None
    for given in examples(ensemble, seed):
        vector, of_state = initial_state(given, initial)
        if cautions is None:
            cautions, n, units = (*given.cautions, *of_state), given.n, Units.of(given)
        state = ChosenState(replace(Units.of(given), unit=units.unit).applied(given), vector)
        state.check_time(max(times), units.unit)
        shown = len(state.support) + _shown_around(state.h, state.support)
        measures.append((state.sigma, state.most_width, shown, state.matrix.nnz))
    sigma, width, shown, elements = np.median(measures, axis=0).tolist()

    finest = Interval(0, width / 2).resolution_of(STRENGTH_MOMENTS)
    resolution = max(sigma / RESOLUTIONS_PER_SIGMA, finest) or 1.0
    vector = np.array(as_vector(initial, "The initial state"), complex)
    bin_width, side_bins = _packet_bins(min(shown, n))
    evolution = ChosenEvolution(
        times=times,
        anchor=1,
        stride=1,
        bin_width=bin_width,
        side_bins=side_bins,
        unit=units.unit,
        initial=vector if vector.imag.any() else vector.real.copy(),
        digest=hashlib.sha256(vector.tobytes()).hexdigest(),
        spread=spread,
        resolution=resolution,
        strength_side_bins=math.ceil(BINS_PER_RESOLUTION * (width / resolution + 4)),
    )
    plan = _plan(n, evolution, range(n), units, cautions or ())
    if isinstance(ensemble, Model):
        return replace(plan, schedule=model_schedule(ensemble, plan))
    return replace(plan, schedule=_state_schedule(evolution, n, elements, width))


def _plan(
    n: int, evolution: Evolution, starts: Any, units: Units, cautions: tuple[Caution, ...]
) -> Plan:
    return Plan(n, (evolution,), starts, range(n), units, cautions, kind="quench")


def _range_cautions(
    matrices: list[Hamiltonian], ranges: list[tuple[float, float]]
) -> tuple[Caution, ...]:
    """Refuses a range in which none of the matrices has a level."""
    held = [h.levels[between(h.levels, *ends)] for h, ends in zip(matrices, ranges, strict=True)]
    if not any(map(len, held)):
        (low, high), levels = ranges[0], matrices[0].levels
        raise InputError(
            f"No level of H₀ has an energy from {low:.10g} to {high:.10g}. They run from "
            f"{levels[0]:.10g} to {levels[-1]:.10g}: choose a range among them."
        )
    if not all(map(len, held)):
        sentence = "A matrix that has no level of H₀ in this range starts in the nearest one."
        return (Caution("no_level", f"{sentence} A share of the levels moves with each matrix."),)
    if all(levels[0] == levels[-1] for levels in held) and (count := max(map(len, held))) > 1:
        sentence = f"This is the mean over {count:,} equal levels of H₀."
        return (Caution("equal_starts", f"{sentence} To start in one, give it as initial=."),)
    return ()


def _shown_around(h: Hamiltonian, starts: range) -> float:
    """How many levels a packet covers on each side of its start."""
    middle, reach = h.levels[starts[len(starts) // 2]], 3 * float(np.median(h.spreads[starts]))
    return len(between(h.levels, middle - reach, middle + reach)) / 2 + 1.5 * h.b + 4


def _observable(
    times: tuple[float, ...],
    matrix: MatrixSize,
    levels: range,
    shown: float,
    packets: int,
    units: Units,
) -> Evolution:
    """The packet's bins reach `shown` levels to each side."""
    shown = max(1, min(shown, levels[-1] + 1, matrix.n - levels[0]))
    stride = max(1, min(len(levels) // packets, max(matrix.reach, 50)))
    anchor = int(levels[len(levels) // 2]) + 1
    return Evolution(times, anchor, stride, *_packet_bins(shown), units.unit)


def _packet_bins(shown: float) -> tuple[int, int]:
    """Their odd width, and how many there are on each side."""
    bin_width = math.ceil(shown / SIDE_BINS) // 2 * 2 + 1
    return bin_width, math.ceil(shown / bin_width)


def _late_times(times: tuple[float, ...], largest_energy: float) -> tuple[Caution, ...]:
    phase = max(times) * largest_energy
    if phase > 1e300:
        raise InputError(f"At t = {max(times):g} the phases E·t overflow. Use earlier times.")
    if phase <= LARGEST_SURE_PHASE:
        return ()
    return (
        Caution(
            "blurred_phases",
            f"Beyond t = {LARGEST_SURE_PHASE / largest_energy:.2g} rounding blurs the phases, so "
            "those values are typical of long times but not exact.",
        ),
    )


def evolution_in(plan: Plan) -> Evolution:
    (evolution,) = (each for each in plan.observables if isinstance(each, Evolution))
    return evolution


def model_schedule(model: Model, plan: Plan) -> Schedule:
    evolution, starts = evolution_in(plan), plan.averaged
    if isinstance(evolution, ChosenEvolution):
        width = model.n + 2 * model.shell_radius
        return _state_schedule(evolution, model.n, model.n * (2 * model.b + 1), width)
    count = len(starts) if isinstance(starts, range) else min(starts[1] - starts[0] + 1, model.n)
    return _schedule(MatrixSize.of(model), math.ceil(count), plan)


def _state_schedule(evolution: ChosenEvolution, n: int, elements: float, width: float) -> Schedule:
    phase = min(max(evolution.times) * evolution.unit * width, MAX_TIME_WIDTH) / 2
    products = 300 + phase * (3 if evolution.spread else 0.5)
    seconds = products * (1e-5 + 2e-9 * elements) + len(evolution.times) * (1e-8 * n + 3e-8 * phase)
    return Schedule((WholeMatrix(),), seconds)


def _schedule(matrix: MatrixSize, levels: int, plan: Plan) -> Schedule:
    evolution = evolution_in(plan)
    times, packet_times = len(evolution.times), len(evolution.packet_places)

    def cost(starts: int) -> tuple[float, float]:
        states = min(matrix.n, starts + 2 * matrix.reach)
        rows, packets = matrix.rows(states), starts / evolution.stride
        products = states**2 * (3 * rows + 3 * starts + 4 * times)
        spreading = 4 * packets * states * packet_times * min(rows, 2 * matrix.reach)
        seconds = matrix.solving_seconds(states) + 3e-11 * (products + spreading)
        seconds += 1e-3 + 3e-8 * states * (rows + 4 * times)
        return seconds, states * (4 * rows + 4 * states + 10 * times)

    return in_blocks(LevelBlock, matrix, levels, max(128, 3 * matrix.reach), cost)
