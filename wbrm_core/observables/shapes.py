"""The averaged eigenfunction Π (Eq. 16) and the LDOS ρ_L (Eq. 18), as histograms of |C|²."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import numpy as np

from ..arrays import Floats
from ..matrices.hamiltonian import Hamiltonian
from ..states.dense import States
from .bins import Bins, Histogram, bins_to_merge, spliced
from .estimates import Jackknife, ratio, steadied
from .level_scale import level_scale
from .observable import Observable, SolvedStates, Sums
from .widths import body_height, half_width, weight_width

_CURVES = ("eigenfunction", "ldos")


@dataclass(frozen=True)
class Shapes(Bins, Observable, name="shapes"):
    """In levels: each energy is replaced by the number of the level there.

    That is linear between levels, with equal levels at their mean number. Whole numbers of levels
    in a bin keep it from beating against them.
    """

    #: The scale goes on at this spacing beyond the ends, unless there is a `far_gap`.
    spacing: float = 1.0
    #: With this, each matrix has its own `LevelScale`.
    far_gap: float | None = field(default=None, kw_only=True)
    #: At weak coupling, a second, finer histogram of the middle.
    peak_bin_width: float | None = field(default=None, kw_only=True)
    peak_side_bins: int | None = field(default=None, kw_only=True)
    #: Whether half-widths are `steadied`, as the ragged curves of a user's matrices need.
    steady_errors: bool = field(default=False, kw_only=True)
    #: Ends the names of the sums and the estimates.
    scale: ClassVar[str] = ""

    @property
    def peak(self) -> Bins | None:
        width, side = self.peak_bin_width, self.peak_side_bins
        return Bins(width, side) if width and side else None

    def with_peak(self, peak: Bins | None) -> Self:
        if peak is None:
            return self
        return replace(self, peak_bin_width=peak.bin_width, peak_side_bins=peak.side_bins)

    @property
    def _bins(self) -> dict[str, Bins]:
        """By the ending of their sums' names."""
        return (
            {self.scale: self, f"_peak{self.scale}": self.peak} if self.peak else {self.scale: self}
        )

    @property
    def sizes(self) -> dict[str, int]:
        return {curve + end: bins.count for end, bins in self._bins.items() for curve in _CURVES}

    def add(self, sums: Sums, solved: SolvedStates) -> None:
        """Π takes the chosen states on all levels; ρ_L takes all states on the chosen levels."""
        states = solved.states
        if not len(states):
            return
        energies, levels = self._positions(solved.h, states)
        own = slice(solved.chosen.first - states.first, None)
        chosen = energies[own][: len(solved.chosen)]
        on = _columns(solved)
        weights = np.ascontiguousarray(states.weights[:, on])
        for end, bins in self._bins.items():
            bins.deposit(sums[f"eigenfunction{end}"], solved.chosen.weights, chosen, levels)
            bins.deposit(sums[f"ldos{end}"], weights, energies, levels[on])

    def check(self, sums: Sums, n: int) -> None:
        if not all(sums[name].any() for name in ("states", *(c + self.scale for c in _CURVES))):
            raise ValueError("some of its sums are empty")
        if not self.scale and sums["widths"].shape[1] < min(n, 2 * self.side_bins * self.bin_width):
            raise ValueError("its bins do not fit its settings")

    def _positions(self, h: Hamiltonian, states: States) -> tuple[Floats, Floats]:
        levels = h.levels[states.rows.start : states.rows.stop]
        numbers = h.level_numbers[states.rows.start : states.rows.stop]
        if self.far_gap:
            return level_scale(h, self.far_gap).in_levels(states.energies), numbers
        beyond = states.energies - states.energies.clip(levels[0], levels[-1])
        return np.interp(states.energies, levels, numbers) + beyond / self.spacing, numbers

    def estimates(self, sums: Sums, whole: bool) -> dict[str, Any]:
        eigenfunction, unit = self._finest(sums, "eigenfunction"), self._unit
        # ρ_L needs all states of a matrix. Until then Π stands in: in the bulk they are one.
        ldos = self._finest(sums, "ldos") if whole else eigenfunction
        found = {
            "eigenfunction": eigenfunction.curve(unit),
            "ldos": ldos.curve(unit),
            "w_f": self._width(half_width, eigenfunction),
            "w_l": self._width(half_width, ldos),
            "w_90": self._width(weight_width, ldos),
            "eigenfunction_half_maximum": _half_maximum(eigenfunction) / unit,
            "ldos_half_maximum": _half_maximum(ldos) / unit,
            "binned_share": self._binned_share(sums, whole),
        }
        return {name + self.scale: estimate for name, estimate in found.items()}

    def _binned_share(self, sums: Sums, whole: bool) -> float:
        """Of the curve that loses more. Each state and each level has the weight 1."""
        states = sums["states"][0, 0]
        levels = sums["levels"][0, 0] if "levels" in sums else states
        binned = [sums[curve + self.scale][0].sum() for curve in _CURVES]
        shares = ratio(np.array(binned), np.array([states, levels]))
        return float(shares.min() if whole else shares[0])

    def _finest(self, sums: Sums, curve: str) -> Histogram:
        """In the finest bins that the number of states allows. Π chooses them for both curves."""
        coarse, end = sums[curve + self.scale], f"_peak{self.scale}"
        if not self.peak:
            return self.histogram(coarse)
        size = bins_to_merge(self, self.peak, sums[f"eigenfunction{end}"][0], sums["states"][0, 0])
        return spliced(self, self.peak, coarse, sums[curve + end], size)

    def _width(self, measure: Callable[..., float], shape: Histogram) -> Jackknife:
        def width(density: Floats) -> float:
            return measure(shape.epsilon, density, shape.bin_widths)

        rows = shape.densities
        is_rough = self.steady_errors and measure is half_width
        widths = steadied(width, rows) if is_rough else np.array([*map(width, rows)])
        is_delta_function = self.peak and max(shape.densities[0] * shape.bin_widths) > 1 - 1e-12
        return Jackknife(0 * widths if is_delta_function else widths, self._unit)

    @property
    def _unit(self) -> float:
        return 1.0


def _columns(solved: SolvedStates) -> slice:
    """Those of the states' weights that lie on the chosen levels."""
    first = solved.states.rows.start
    return slice(max(solved.levels.start - first, 0), max(solved.levels.stop - first, 0))


def _half_maximum(shape: Histogram) -> float:
    return body_height(shape.epsilon, shape.densities[0], shape.bin_widths) / 2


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
class LevelCount(Observable, name="level_count"):
    """The whole weight of ρ_L. A range of energies need not hold as many levels as states."""

    @property
    def sizes(self) -> dict[str, int]:
        return {"levels": 1}

    def add(self, sums: Sums, solved: SolvedStates) -> None:
        sums["levels"] += solved.states.weights[:, _columns(solved)].sum()

    def estimates(self, sums: Sums, whole: bool) -> dict[str, Any]:
        return {}


@dataclass(frozen=True)
class Centred(Bins, Observable, name="centred"):
    """Π in levels, with ε counted from each state's centroid."""

    @property
    def sizes(self) -> dict[str, int]:
        return {"centred": self.count}

    def add(self, sums: Sums, solved: SolvedStates) -> None:
        if len(solved.chosen):
            weights, rows = solved.chosen.weights, np.arange(len(solved.chosen.rows), dtype=float)
            self.deposit(sums["centred"], weights, weights @ rows, rows)

    def estimates(self, sums: Sums, whole: bool) -> dict[str, Any]:
        return {"centred": self.histogram(sums["centred"]).curve()}
