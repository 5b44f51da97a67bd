"""A quench from one state that the user chose. It needs no eigenstate, only products with H."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Floats, Numbers, squared_moduli
from ..errors import InputError, whole_number
from ..matrices.hamiltonian import Hamiltonian, coupling_on
from ..matrices.initial import initial_state
from ..states.chebyshev import Interval, moments, weight_below
from ..states.propagation import amplitudes, evolved, series_length
from .estimates import Curve, Jackknife, ratio
from .evolution import Evolution
from .observable import SolvedStates, Sums

#: The limit on the latest time × the width of the spectrum. A quarter as many products are needed.
MAX_TIME_WIDTH = 1e6
#: The strength function is resolved to σ over this, as far as so many moments allow.
RESOLUTIONS_PER_SIGMA, STRENGTH_MOMENTS = 10, 2000
BINS_PER_RESOLUTION = 3


@dataclass(frozen=True, eq=False)
class ChosenState:
    """A unit vector in the sorted basis of `h`, with the part of H that it can reach."""

    h: Hamiltonian
    whole_vector: Numbers

    @cached_property
    def support(self) -> range:
        first, last = np.flatnonzero(self.whole_vector)[[0, -1]]
        return range(first, last + 1)

    @cached_property
    def main_row(self) -> int:
        return int(np.abs(self.whole_vector).argmax())

    @cached_property
    def rows(self) -> range:
        h = self.h
        low, high = h.levels[[self.support[0], self.support[-1]]]
        return h.rows_near(low - h.coupling_norm, high + h.coupling_norm)

    @property
    def vector(self) -> Numbers:
        return self.whole_vector[self.rows.start : self.rows.stop]

    @cached_property
    def mean_level(self) -> float:
        """⟨H₀⟩, exactly for a state among equal levels. Energies here count from it."""
        main = self.h.levels[self.main_row]
        return float(main + squared_moduli(self.whole_vector) @ (self.h.levels - main))

    @cached_property
    def levels(self) -> Floats:
        return self.h.levels[self.rows.start : self.rows.stop] - self.mean_level

    @cached_property
    def matrix(self) -> sparse.csr_array:
        return sparse.csr_array(coupling_on(self.h, self.rows) + sparse.diags_array(self.levels))

    @cached_property
    def acted_on(self) -> Numbers:
        """H|v⟩."""
        return self.matrix @ self.vector

    @property
    def energy(self) -> float:
        return float(np.vdot(self.vector, self.acted_on).real)

    @property
    def sigma(self) -> float:
        return float(np.linalg.norm(self.acted_on - self.energy * self.vector))

    @property
    def most_width(self) -> float:
        """A bound on the width of the spectrum that costs nothing."""
        return float(np.ptp(self.levels)) + 2 * self.h.coupling_norm

    @cached_property
    def interval(self) -> Interval:
        return Interval.around(self.matrix, least_radius=1e-100)

    def check_time(self, time: float, unit: float, limit: float = MAX_TIME_WIDTH) -> None:
        if time * unit * self.most_width <= limit:
            return
        if time * (width := 2 * self.interval.radius * unit) > limit:
            raise InputError(
                f"From a chosen state, the time × the width of the spectrum has a limit of "
                f"{MAX_TIME_WIDTH:,.0f}. That width is {width:.3g}, and t reaches {time:g}. Keep t "
                f"below {0.99 * MAX_TIME_WIDTH / width:.3g}, or leave out any far levels."
            )


@dataclass(frozen=True, kw_only=True)
class ChosenEvolution(Evolution, name="chosen_state"):
    """As `Evolution`, but from one state, and with its strength function.

    δE is the spread about the state's own ⟨H₀⟩, and the packet counts from its largest component.
    The means over long times would need the eigenstates, and are left out.
    """

    #: In the user's basis. Its `digest` stands for it wherever plans are compared.
    initial: Numbers = field(repr=False, compare=False)
    digest: str
    #: Whether to evolve the vector, which only δE and the packet need.
    spread: bool
    #: Of the strength function, in the solvers' units, and its bins on each side of ⟨H⟩.
    resolution: float
    strength_side_bins: int

    def __post_init__(self) -> None:
        super().__post_init__()
        whole_number("strength_side_bins", self.strength_side_bins, 1)

    @property
    def sizes(self) -> dict[str, int]:
        return super().sizes | {"strength": 2 * self.strength_side_bins + 1, "start": 2}

    @property
    def _epsilon(self) -> Floats:
        places = np.arange(-self.strength_side_bins, self.strength_side_bins + 1)
        return places * self.resolution / BINS_PER_RESOLUTION

    def add(self, sums: Sums, solved: SolvedStates) -> None:
        state = ChosenState(solved.h, initial_state(solved.h, self.initial)[0])
        # The plan has checked the first matrices. A wider one must not end the run for a trifle.
        state.check_time(max(self.times), self.unit, 3 * MAX_TIME_WIDTH)
        interval, times = state.interval, np.array(self.times) * self.unit
        x, phases = interval.scaled(state.matrix), interval.radius * times
        for_strength = min(interval.moments_for(self.resolution), 10 * STRENGTH_MOMENTS)
        count = max(series_length(phases.max()), for_strength)
        found = moments(x, state.vector[:, None], count, single=False)[:, 0]

        # Without the phase of ⟨H⟩, this is the Fourier transform of the strength function in ε.
        shift = state.energy - interval.centre
        transform = amplitudes(found / found[0], phases) * np.exp(1j * shift * times)
        sums["starts"] += 1
        sums["survival"] += squared_moduli(transform)
        sums["amplitude"] += 1 + transform.view(float)

        step = self.resolution / BINS_PER_RESOLUTION
        edges = np.r_[self._epsilon - step / 2, self._epsilon[-1] + step / 2]
        below = weight_below(found[:for_strength], (shift + edges) / interval.radius)
        sums["strength"] += np.maximum(np.diff(below), 0)  # rounding leaves specks below zero

        squared_speed = float(squared_moduli(state.acted_on) @ state.levels**2)
        sums["limits"][:2] += state.sigma**2, squared_speed
        mean_energy = solved.offset / self.unit + state.mean_level + state.energy
        sums["start"] += mean_energy, float(np.any(state.levels[state.vector != 0]))
        if self.spread:
            self._add_spread(sums, state, x, phases)

    def _add_spread(
        self, sums: Sums, state: ChosenState, x: sparse.csr_array, phases: Floats
    ) -> None:
        packet = sums["packet"].reshape(len(self.packet_places), -1)
        packet_rows = dict(zip(self.packet_places.tolist(), packet, strict=True))
        near, filled, firsts = self._packet_bins(np.array(state.rows) - state.main_row)
        order, squared_levels = phases.argsort(), state.levels**2
        batches = map(squared_moduli, evolved(x, state.vector, phases[order]))
        for place, weights in zip(order, (row for rows in batches for row in rows), strict=True):
            sums["squared_spread"][place] += weights @ squared_levels
            if place in packet_rows:
                packet_rows[place][filled] += np.add.reduceat(weights[near], firsts)
        sums["packets"] += 1

    def estimates(self, sums: Sums, whole: bool) -> dict[str, Any]:
        found = super().estimates(sums, whole)
        mean_energy, is_wide = ratio(sums["start"], sums["starts"]).T
        # δE = speed·t holds only for a state that starts with no spread.
        unknown = ["plateau", "saturation", *(["speed"] if is_wide[0] else [])]
        for name in unknown if self.spread else [*unknown, "spread"]:
            found[name] = Jackknife(found[name].replicas * np.nan)
        step = self.unit * self.resolution / BINS_PER_RESOLUTION
        density = Jackknife(ratio(sums["strength"], sums["starts"]), 1 / step)
        return found | {
            "mean_energy": Jackknife(mean_energy, self.unit),
            "strength": Curve(self.unit * self._epsilon, density.value, density.error),
            "strength_replicas": density,
            "resolution": self.unit * self.resolution,
        }
