"""Time evolution from the levels of H₀: the survival probability, and the spreading packet."""

import math
import statistics
import zlib
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..cautions import Caution
from ..ensembles import as_ensemble
from ..ensembles.ensemble import MAX_REALIZATIONS, Ensemble, Single
from ..ensembles.model import Model
from ..errors import InputError, whole_number
from ..jobs.job import complete
from ..matrices.hamiltonian import Hamiltonian, Units
from ..matrices.storage import check_band_fits
from ..observables.evolution import PACKET_TIMES, Evolution, checked_times
from ..observables.level_scale import level_scale
from .blocks import LevelBlock, MatrixSize, examples, in_blocks, size_warning
from .plan import Plan, levels_between
from .run import Run
from .run_result import RunResult
from .schedule import Schedule
from .share import (
    CENTRAL_HALF,
    EnergyRange,
    Share,
    between,
    checked_range,
    checked_share,
    own_range,
    ranks,
)

#: The packet's bins on each side of the starting level, at most.
SIDE_BINS = 75
#: How many packets one realization starts at least, and how many a single matrix does.
PACKETS, PACKETS_OF_ONE_MATRIX = 6, 100
#: Beyond this phase E·t, rounding leaves fewer than three digits of it.
LARGEST_SURE_PHASE = 1e12


@dataclass(frozen=True, eq=False, kw_only=True)
class Quench(RunResult, kind="quench"):
    """What `quench` returns. It is refined and saved like a `Result`.

    Means run over the starting levels k and the realizations. Each measured attribute has its
    standard error under the same name with ``_err``, which is NaN below two realizations.

    Attributes
    ----------
    times : ndarray
    survival : ndarray
        F(t), the mean of |⟨k|exp(−iHt)|k⟩|².
    smooth : ndarray
        The squared Fourier transform of the averaged LDOS (Eq. 18). It is never above F.
    decay_time : float
        When F first falls to 1/e, interpolated. NaN unless that is between two of the times
        that lie within 30% of each other.
    plateau : float
        The mean of F over long times.
    sigma : float
        σ, the root-mean-square width of the LDOS. At first F = 1 − σ²t².
    spread : ndarray
        δE(t), the root of the mean of Σ_j P_j(t)(E_j − E_k)².
    speed, saturation : float
        At first δE = speed·t. Over long times the mean of δE² is saturation².
    packet : ndarray
        The mean of P_j(t), per level, with a row for each of `packet_times` (101 of the times at
        most) and a column for each of `packet_offsets`, j − k. It is taken from some levels only.
    warnings, model, seed, realizations, energy_range
        As on a `Result`.

    Examples
    --------
    >>> q = wbrm.quench(wbrm.Model(b=8, lam=5, n=300), [0, 0.005], realizations=4)
    >>> q.survival.round(2), (1 - (q.sigma * q.times) ** 2).round(2)
    (array([1.  , 0.99]), array([1.  , 0.99]))
    """

    made_by = "quench"
    main_table = "survival"

    times: Floats = field(repr=False)
    survival: Floats = field(repr=False)
    survival_err: Floats = field(repr=False)
    smooth: Floats = field(repr=False)
    smooth_err: Floats = field(repr=False)
    spread: Floats = field(repr=False)
    spread_err: Floats = field(repr=False)
    decay_time: float
    decay_time_err: float
    plateau: float
    plateau_err: float
    sigma: float
    sigma_err: float
    speed: float
    speed_err: float
    saturation: float
    saturation_err: float
    packet_times: Floats = field(repr=False)
    packet_offsets: Ints = field(repr=False)
    packet: Floats = field(repr=False)
    packet_err: Floats = field(repr=False)

    def _warnings(self) -> Iterator[Caution]:
        yield from size_warning(self.model)

    @staticmethod
    def schedule(model: Model, plan: Plan) -> Schedule:
        return _schedule(MatrixSize.of(model), len(model.bulk), plan)

    @staticmethod
    def described(plan: Plan) -> str:
        times = _evolution(plan).times
        checksum = zlib.crc32(repr(times).encode())
        return f"a quench at {len(times)} times from {times[0]!r} to {times[-1]!r} ({checksum:08x})"


def quench(
    source: Any,
    times: Any,
    realizations: int = 100,
    seed: int = 0,
    executor: Executor | None = None,
    *,
    energy_range: EnergyRange | None = None,
    share: tuple[float, float] | None = None,
    progress: bool = False,
) -> Quench:
    """Start in one level of H₀ and evolve under H, with ħ = 1. Average over the starting level.

    Parameters
    ----------
    source : Model, function or matrix
        As in `simulate`.
    times : array_like
        Up to 2,000 finite times, none negative, in the inverse of the matrix's unit of energy.
    realizations, seed, executor, progress
        As in `simulate`.
    energy_range : (float, float), optional
        The levels of H₀ to start in. By default, a `Model`'s bulk. For other ensembles, the
        central half of each matrix's levels.
    share : (float, float), optional
        Or else which of each matrix's levels, by rank: (0.25, 0.75) is the central half.

    Returns
    -------
    Quench

    Examples
    --------
    Rabi's oscillation between two equal levels, F = cos²t:

    >>> wbrm.quench([[0, 1], [1, 0]], [0, np.pi / 4, np.pi / 2]).survival.round(6)
    array([1. , 0.5, 0. ])
    """
    job = quench_run(source, times, realizations, seed, energy_range, share=share)
    return complete(job, executor, progress=progress)


def quench_run(
    source: Any,
    times: Any,
    realizations: int,
    seed: int = 0,
    energy_range: Any = None,
    *,
    share: Any = None,
) -> Run[Quench]:
    times, ends = checked_times(times), checked_range(energy_range)
    ranked = checked_share(share, ends)
    realizations = whole_number("realizations", realizations, 1, MAX_REALIZATIONS)
    ensemble = as_ensemble(source)
    if isinstance(ensemble, Model) and ends == (None, None) and share is None:
        return Run(ensemble, _plan_by_formula(ensemble, times), realizations, seed)
    return Run(ensemble, _plan_by_example(ensemble, times, seed, ends, ranked), realizations, seed)


def quench_plan(h: Hamiltonian, energy_range: EnergyRange) -> Plan:
    """For one matrix, at its usual times."""
    return quench_run(h, times_for(h), 1, energy_range=energy_range).plan


def times_for(source: Model | Hamiltonian) -> Floats:
    """The times that the page and the command take unless they are given any."""
    if isinstance(source, Model):
        return _times_between(source.shell_radius / 2, 1.0)
    units = Units.of(source)
    h = units.applied(source)
    sigma = float(np.sqrt(np.mean(h.spreads[ranks(CENTRAL_HALF, h.n)] ** 2)))
    spacing = max(level_scale(h).spacing(range(h.n)), sigma / h.n)
    return _times_between(sigma * units.unit, spacing * units.unit)


def _times_between(sigma: float, spacing: float) -> Floats:
    """Even in ln t, from well before the decay at 1/σ until single levels are long resolved."""
    first, last = 0.05 / max(sigma, spacing / 2), 30 / spacing
    return np.geomspace(float(f"{first:.0e}"), float(f"{last:.0e}"), 2 * PACKET_TIMES - 1)


def _plan_by_formula(model: Model, times: tuple[float, ...]) -> Plan:
    matrix, radius = MatrixSize.of(model), model.shell_radius
    evolution = _observable(times, matrix, model.bulk, _shown_in(model), PACKETS, Units())
    cautions = _late_times(times, model.n + radius)
    plan = Plan(model.n, (evolution,), model.bulk, range(model.n), Units(), cautions, kind="quench")
    return replace(plan, schedule=Quench.schedule(model, plan))


def _plan_by_example(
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
    shown = statistics.median(map(_shown_around, scaled, starts))
    matrix = max(map(MatrixSize.of, scaled), key=lambda size: size.reach)
    packets = PACKETS_OF_ONE_MATRIX if isinstance(ensemble, Single) else PACKETS
    evolution = _observable(times, matrix, levels, shown, packets, units)
    largest = max(float(h.row_sizes.max()) for h in scaled) * units.unit
    cautions = (*first.cautions, *cautions, *_late_times(times, largest))
    low, high = map(statistics.median_low, zip(*ranges, strict=True))
    plan = Plan(
        first.n,
        (evolution,),
        (low, high),
        range(first.n),
        units,
        cautions,
        kind="quench",
        share=share,
    )
    return replace(plan, schedule=_schedule(matrix, max(map(len, starts)), plan))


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


def _shown_in(model: Model) -> float:
    """How many levels a packet covers on each side of its start."""
    radius = model.shell_radius
    return max(1.5 * radius + model.b, 0.5 * radius + 2.5 * model.b + 4)


def _shown_around(h: Hamiltonian, starts: range) -> float:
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
    bin_width = math.ceil(shown / SIDE_BINS) // 2 * 2 + 1
    stride = max(1, min(len(levels) // packets, max(matrix.reach, 50)))
    anchor = int(levels[len(levels) // 2]) + 1
    return Evolution(times, anchor, stride, bin_width, math.ceil(shown / bin_width), units.unit)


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


def _evolution(plan: Plan) -> Evolution:
    (evolution,) = (each for each in plan.observables if isinstance(each, Evolution))
    return evolution


def _schedule(matrix: MatrixSize, levels: int, plan: Plan) -> Schedule:
    evolution = _evolution(plan)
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
