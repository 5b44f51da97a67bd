"""`analyze`, and what it returns."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..errors import InputError, real_number
from ..matrices.hamiltonian import Hamiltonian
from ..observables.widths import body_height, half_width, weight_width
from .analysis_shapes import Densities, Shapes, ShapesJob
from .jobs import Job, complete
from .problem import prepare
from .result import Curve
from .spectrum import RegionsJob, Spectrum, SpectrumJob

#: Energies that differ by less than this share of their size, or of a spacing, count as equal.
DEGENERATE = 1e-12

EnergyRange = tuple[float | None, float | None]


@dataclass(frozen=True, eq=False, kw_only=True)
class Averages:
    """Averages over a range of energies, on one scale: in levels, or in energy.

    One matrix gives no errors, so those of the curves are NaN.
    """

    #: ⟨N_p⟩, the mean distance from level p₁ to level p₂.
    np_mean: float
    #: The half-widths of the LDOS and of the averaged eigenfunction.
    w_l: float
    w_f: float
    #: Π(ε)
    eigenfunction: Curve = field(repr=False)
    #: ρ_L(ε)
    ldos: Curve = field(repr=False)
    #: The mean width of one shoulder of b levels.
    _shoulder: float = field(repr=False)

    def predicted_width(self, eta: float = 1.0) -> float:
        """The paper's estimate of w_L: ⟨N_p⟩ + 2ηb."""
        return self.np_mean + 2 * real_number("η (eta)", eta) * self._shoulder


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """Every state of one matrix, in energy order, and averages over `energy_range`."""

    _spectrum: Spectrum
    #: Zeros for a state whose region is still to come, which only the page ever shows.
    _regions: Ints
    _shapes: Shapes

    @property
    def hamiltonian(self) -> Hamiltonian:
        return self._spectrum.problem.given

    @property
    def energies(self) -> Floats:
        return self._spectrum.energies

    @property
    def p1(self) -> Ints:
        """The first level of each state's NPT region, counted from 1 in the sorted basis."""
        return self._regions[:, 0]

    @property
    def p2(self) -> Ints:
        """The last level of each state's NPT region."""
        return self._regions[:, 1]

    @property
    def np_energies(self) -> Floats:
        """The width of each state's NPT region in energy, from level p₁ to level p₂."""
        levels = self.hamiltonian.levels
        return np.where(self.p1 > 0, levels[self.p2 - 1] - levels[self.p1 - 1], math.nan)

    @property
    def loc_lengths(self) -> Floats:
        """1/Σ|C|⁴ of each state."""
        return self._spectrum.loc_lengths

    @property
    def energy_range(self) -> tuple[float, float]:
        return self._shapes.selection.low, self._shapes.selection.high

    @property
    def averaged(self) -> slice:
        """Picks the states in `energy_range` out of `energies`, `p1` and the like."""
        return slice(self._shapes.selection.states.start, self._shapes.selection.states.stop)

    @property
    def loc_length(self) -> float:
        """L, the mean over `energy_range`."""
        return float(self.loc_lengths[self.averaged].mean())

    @property
    def eta(self) -> float:
        """(w_L − ⟨N_p⟩)/2b, in levels. NaN for a diagonal matrix."""
        return (self.in_levels.w_l - self.in_levels.np_mean) / (2 * self.hamiltonian.b or math.nan)

    @cached_property
    def in_levels(self) -> Averages:
        np_mean = self._mean(self.p2 - self.p1)
        return _averages(self._shapes.in_levels, np_mean, self.hamiltonian.b)

    @cached_property
    def in_energy(self) -> Averages:
        """A shoulder ends where the matrix does."""
        h = self.hamiltonian
        ends = h.levels.take([self.p1 - 1 - h.b, self.p2 - 1 + h.b], mode="clip")
        np_mean = self._mean(self.np_energies)
        shoulder = (self._mean(ends[1] - ends[0]) - np_mean) / 2
        return _averages(self._shapes.in_energy, np_mean, shoulder)

    def _mean(self, values: NDArray[Any]) -> float:
        known = values[self.averaged][self.p1[self.averaged] > 0]
        return float(np.sum(known / len(known))) if len(known) else math.nan

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(warning for applies, warning in self._cautions() if applies)

    def _cautions(self) -> list[tuple[Any, str]]:
        h, chosen, ldos = self.hamiltonian, self._shapes.selection, self.in_energy.ldos
        body = Body.of(ldos)
        energies = self._spectrum.eigenvalues[self.averaged]
        sizes = np.abs(energies[1:]) + self._spectrum.problem.spreads[self.averaged][1:]
        at_end = self._mean((self.p1 <= h.b) | (self.p2 > h.n - h.b))
        return [
            (h.b == 0, "The matrix is diagonal, so every state is one level and η has no meaning."),
            (
                h.b and at_end > 0.5,
                "Most shoulders run past an end of the matrix, so N_p + 2ηb is only a rough guide.",
            ),
            (
                not chosen.low <= h.levels[chosen.levels.start] <= chosen.high,
                "No level of H₀ lies in this range, so the LDOS is that of the nearest.",
            ),
            (
                h.b and np.any(np.diff(energies) <= DEGENERATE * sizes),
                "Some states are degenerate. Their L depends on the basis that the solver chose.",
            ),
            (
                h.b and body.half_width < 3 * body.step,
                "w_L and w_F are limited by the bins, which are at least one mean spacing wide.",
            ),
            (
                ldos.density.max() > 1.25 * body.height,
                "The LDOS has peaks above its body. w_L is the body's width.",
            ),
            (
                ldos.density.sum() * body.step < 0.99,
                "Over 1% of the LDOS lies beyond the outermost bins. Try a narrower range.",
            ),
        ]

    def over(self, energy_range: EnergyRange, executor: Executor | None = None) -> "Analysis":
        """The same states, averaged over another range. No NPT region is searched again."""
        job = ShapesJob(self._spectrum, self._spectrum.select(*_ends(energy_range)))
        return replace(self, _shapes=complete(job, executor))

    def __repr__(self) -> str:
        low, high = self.energy_range
        return f"Analysis({self.hamiltonian}, energy_range=({low:.6g}, {high:.6g}))"


@dataclass(frozen=True)
class Body:
    """The measures of a curve. They are taken in bins, where no unit of energy can overflow."""

    step: float
    height: float
    half_width: float
    w_90: float

    @classmethod
    def of(cls, curve: Curve) -> "Body":
        step = float(curve.epsilon[1] - curve.epsilon[0])
        in_bins = np.arange(float(len(curve.epsilon))), curve.density * step
        widths = half_width(*in_bins) * step, weight_width(*in_bins) * step
        return cls(step, body_height(*in_bins) / step, *widths)


def _averages(densities: Densities, np_mean: float, shoulder: float) -> Averages:
    epsilon, no_error = densities.epsilon, np.full(len(densities.epsilon), math.nan)
    eigenfunction = Curve(epsilon, densities.eigenfunction, no_error)
    ldos = Curve(epsilon, densities.ldos, no_error)
    return Averages(
        np_mean=np_mean,
        w_l=Body.of(ldos).half_width,
        w_f=Body.of(eigenfunction).half_width,
        eigenfunction=eigenfunction,
        ldos=ldos,
        _shoulder=shoulder,
    )


def _ends(energy_range: EnergyRange | None) -> EnergyRange:
    try:
        low, high = (None, None) if energy_range is None else energy_range
    except (TypeError, ValueError):
        raise InputError(f"energy_range must be (low, high), not {energy_range!r}.") from None
    return low, high


def analyze(
    matrix: Any, energy_range: EnergyRange | None = None, executor: Executor | None = None
) -> Analysis:
    """Find the energy, NPT region and L of every state of a real symmetric matrix.

    `matrix` is a Hamiltonian, or a NumPy or SciPy sparse matrix. Averages run over
    `energy_range`, by default that of the central half of the states. The work is done in this
    process unless an executor is given.
    """
    h = matrix if isinstance(matrix, Hamiltonian) else Hamiltonian.from_matrix(matrix)
    return run_stages(h, _ends(energy_range), lambda job, _: complete(job, executor))


def run_stages(
    h: Hamiltonian, energy_range: EnergyRange, run: Callable[[Job[Any], str], Any]
) -> Analysis:
    """`run(job, description)` completes each job in turn."""
    spectrum = run(SpectrumJob(prepare(h)), "Eigenstates")
    shapes = run(ShapesJob(spectrum, spectrum.select(*energy_range)), "Averages")
    return Analysis(spectrum, run(RegionsJob(spectrum), "NPT regions"), shapes)
