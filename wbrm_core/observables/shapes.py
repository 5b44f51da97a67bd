"""The averaged eigenfunction Π (Eq. 16) and the LDOS ρ_L (Eq. 18), as histograms of |C|²."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ..arrays import Floats
from ..backends import backend
from ..matrices.hamiltonian import Hamiltonian
from ..states.dense import States
from .estimates import Curve, Estimate, ratio
from .observable import Observable, Part, Sums
from .widths import half_width, weight_width


@dataclass(frozen=True)
class Bins:
    """One bin centred on ε = 0, and `side_bins` on each side of it."""

    bin_width: float
    side_bins: int

    @property
    def count(self) -> int:
        return 2 * self.side_bins + 1

    @property
    def epsilon(self) -> Floats:
        return np.arange(-self.side_bins, self.side_bins + 1.0) * self.bin_width

    def deposit(self, bins: Floats, weights: Floats, states: Floats, levels: Floats) -> None:
        """Add `weights[α, k]` at ε = `states[α]` − `levels[k]`."""
        backend().add_histogram(bins, weights, states / self.bin_width, levels / self.bin_width)

    def density(self, bins: Floats) -> Floats:
        return ratio(bins, bins.sum(axis=1, keepdims=True) * self.bin_width)

    def curve(self, density: Floats, unit: float = 1.0) -> Curve:
        estimate = Estimate(density, 1 / unit)
        return Curve(unit * self.epsilon, estimate.value, estimate.error)


@dataclass(frozen=True)
class Shapes(Bins, Observable, name="shapes"):
    """In levels: each energy is replaced by the number of the level there.

    That is linear between levels, with equal levels at their mean number, and goes on at `spacing`
    beyond the ends. Whole numbers of levels in a bin keep it from beating against them.
    """

    spacing: float = 1.0
    #: Ends the names of the sums and the estimates.
    scale: ClassVar[str] = ""

    @property
    def sizes(self) -> dict[str, int]:
        return {f"eigenfunction{self.scale}": self.count, f"ldos{self.scale}": self.count}

    def add(self, sums: Sums, part: Part) -> None:
        """Π takes the chosen states on all levels; ρ_L takes all states on the chosen levels."""
        states, rows = part.states, part.states.rows
        if not len(states):
            return
        energies, levels = self._positions(part.h, states)
        own = slice(part.chosen.first - states.first, None)
        chosen = energies[own][: len(part.chosen)]
        self.deposit(sums[f"eigenfunction{self.scale}"], part.chosen.weights, chosen, levels)
        on = slice(max(part.levels.start - rows.start, 0), max(part.levels.stop - rows.start, 0))
        weights = np.ascontiguousarray(states.weights[:, on])
        self.deposit(sums[f"ldos{self.scale}"], weights, energies, levels[on])

    def check(self, sums: Sums, n: int) -> None:
        if not all(sums[name].any() for name in ("states", *self.sizes)):
            raise ValueError("some of its sums are empty")
        if not self.scale and sums["widths"].shape[1] < min(n, 2 * self.side_bins * self.bin_width):
            raise ValueError("its bins do not fit its settings")

    def _positions(self, h: Hamiltonian, states: States) -> tuple[Floats, Floats]:
        levels = h.levels[states.rows.start : states.rows.stop]
        numbers = h.level_numbers[states.rows.start : states.rows.stop]
        beyond = states.energies - states.energies.clip(levels[0], levels[-1])
        return np.interp(states.energies, levels, numbers) + beyond / self.spacing, numbers

    def estimates(self, sums: Sums, whole: bool) -> dict[str, Any]:
        eigenfunction, ldos = (self.density(sums[name]) for name in self.sizes)
        # ρ_L needs all states of a matrix. Until then Π stands in: in the bulk they are one.
        ldos = ldos if whole else eigenfunction
        epsilon, unit = self.epsilon, self._unit
        found = {
            "eigenfunction": self.curve(eigenfunction, unit),
            "ldos": self.curve(ldos, unit),
            "w_f": Estimate(np.array([half_width(epsilon, row) for row in eigenfunction]), unit),
            "w_l": Estimate(np.array([half_width(epsilon, row) for row in ldos]), unit),
            "w_90": Estimate(np.array([weight_width(epsilon, row) for row in ldos]), unit),
            "binned_share": ratio(
                sums[f"eigenfunction{self.scale}"][0].sum(), sums["states"][0, 0]
            ),
        }
        return {name + self.scale: estimate for name, estimate in found.items()}

    @property
    def _unit(self) -> float:
        return 1.0


@dataclass(frozen=True)
class ShapesInEnergy(Shapes, name="shapes_in_energy"):
    """The same on the scale of energy. Bins are in the solvers' unit, which is `unit`."""

    unit: float = 1.0
    scale = "_in_energy"

    def _positions(self, h: Hamiltonian, states: States) -> tuple[Floats, Floats]:
        return states.energies, h.levels[states.rows.start : states.rows.stop]

    @property
    def _unit(self) -> float:
        return self.unit


@dataclass(frozen=True)
class Centred(Bins, Observable, name="centred"):
    """Π in levels, with ε counted from each state's centroid."""

    @property
    def sizes(self) -> dict[str, int]:
        return {"centred": self.count}

    def add(self, sums: Sums, part: Part) -> None:
        if len(part.chosen):
            weights, rows = part.chosen.weights, np.arange(len(part.chosen.rows), dtype=float)
            self.deposit(sums["centred"], weights, weights @ rows, rows)

    def estimates(self, sums: Sums, whole: bool) -> dict[str, Any]:
        return {"centred": self.curve(self.density(sums["centred"]))}
