"""What one matrix tells a plan about its ensemble: the scales of the averaged states."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..cautions import Caution
from ..ensembles.ensemble import Ensemble
from ..jobs.job import complete
from ..matrices.equal_levels import level_cautions
from ..matrices.hamiltonian import Units
from ..observables.band_profile import squared_couplings
from ..observables.bins import near_coupling
from ..observables.level_scale import LEAST_SPACING, level_scale
from .plan import NO_LEVEL, EnergySlices, levels_between
from .prepared import prepare
from .sample_sizes import Search, chosen_search
from .share import EnergyRange, between
from .spectrum import EmptyRangeError, Spectrum, check_holds_a_state, spectrum_job


@dataclass(frozen=True)
class Scale:
    """The averaged levels' spacing, their shell's radius, and the span of the whole spectrum."""

    spacing: float
    radius: float
    span: float

    def times(self, factor: float) -> "Scale":
        return Scale(factor * self.spacing, factor * self.radius, factor * self.span)


@dataclass(frozen=True, kw_only=True)
class Example:
    n: int
    b: int
    units: Units
    #: The averaged range, in the matrix's own energy, and how many states it holds.
    low: float
    high: float
    states: int
    in_levels: Scale
    #: In `units`.
    in_energy: Scale
    #: The `near_coupling` of the averaged levels, and a bound on most of their shifts, in spacings.
    coupling: float
    shift: float
    cautions: tuple[Caution, ...]
    #: What "auto" stands for.
    search: Search
    #: The rest only schedules the work.
    pieces: tuple[EnergySlices, ...]
    states_seconds: float
    region_seconds: float
    window_seconds: float


def drawn_example(
    ensemble: Ensemble, seed: int, index: int, ends: EnergyRange, share: Any
) -> Example | EmptyRangeError:
    matrix = prepare(ensemble.sample(seed, index))
    try:
        check_holds_a_state(matrix, ends)
        spectrum = complete(spectrum_job(matrix))
        return example_of(spectrum, *spectrum.settled(ends, share))
    except EmptyRangeError as error:
        return error


def example_of(spectrum: Spectrum, low: float, high: float) -> Example:
    matrix, h, energies = spectrum.matrix, spectrum.matrix.h, spectrum.eigenvalues
    rows, states = levels_between(matrix.given, low, high), between(spectrum.energies, low, high)
    scale, radius = level_scale(h), 2 * float(np.median(h.spreads[rows]))
    spacing = max(scale.spacing(rows), LEAST_SPACING * radius)
    span_in_levels = float(np.ptp(np.r_[scale.in_levels(energies), 1, h.n])) + 1
    # Where the levels crowd, a shell still covers no more of them than there are.
    radius_in_levels = min(radius / spacing, max(2 * h.n, span_in_levels))
    variances = squared_couplings(h, rows, max(h.b, 1)) / (2 * len(rows))
    shift = 1.5 * float(np.quantile(np.abs(energies[rows] - h.levels[rows]), 0.9))
    return Example(
        n=h.n,
        b=h.b,
        units=matrix.units,
        low=low,
        high=high,
        states=len(states),
        in_levels=Scale(1, radius_in_levels, span_in_levels),
        in_energy=Scale(spacing, radius, float(np.ptp(energies))),
        coupling=near_coupling(variances) / spacing / spacing,
        shift=shift / spacing,
        cautions=_cautions(spectrum, states, low <= matrix.given.levels[rows[0]] <= high),
        search=chosen_search(h),
        pieces=tuple(EnergySlices(cuts, middle=float(h.levels[h.n // 2])) for cuts in matrix.cuts),
        states_seconds=matrix.states_seconds,
        region_seconds=matrix.region_seconds,
        window_seconds=matrix.window_seconds,
    )


def _cautions(spectrum: Spectrum, states: range, holds_a_level: bool) -> tuple[Caution, ...]:
    h, energies = spectrum.matrix.h, spectrum.eigenvalues[states]
    applies = {
        Caution(
            "diagonal", "The matrix is diagonal, so every state is one level and η has no meaning."
        ): h.b == 0,
        NO_LEVEL: not holds_a_level,
        Caution(
            "degenerate",
            "Some states are degenerate. Their L depends on the basis that the solver chose.",
        ): (h.b and np.any(np.diff(energies) <= h.degenerate_within(energies[1:]))),
    }
    of_levels = level_cautions(h.levels) if h.b else ()
    return (*h.cautions, *of_levels, *(caution for caution in applies if applies[caution]))
