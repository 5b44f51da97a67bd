"""Time evolution from the levels of H₀ or a chosen state: its survival, and its spread."""

import math
import zlib
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...arrays import Floats, Ints
from ...cautions import Caution
from ...ensembles import as_ensemble
from ...ensembles.ensemble import MAX_REALIZATIONS
from ...ensembles.model import Model
from ...errors import InputError, whole_number
from ...jobs.job import complete
from ...matrices.hamiltonian import Hamiltonian, Units
from ...observables.chosen_state import ChosenEvolution
from ...observables.estimates import Curve, jackknife_error
from ...observables.evolution import PACKET_TIMES, checked_times
from ...observables.level_scale import level_scale
from ...observables.strength import StrengthFits, fit_strength
from ...results.values import Value
from ..pipeline import Run
from ..plan import Plan, Schedule
from ..run_result import RunResult, size_warning
from ..share import (
    CENTRAL_HALF,
    EnergyRange,
    checked_range,
    checked_share,
    ranks,
)
from .quench_plans import (
    evolution_in,
    model_schedule,
    plan_by_example,
    plan_by_formula,
    plan_from_state,
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Quench(RunResult, kind="quench"):
    """What `quench` returns. It is refined and saved like a `Result`.

    Means run over the starting levels k and the realizations. Each measured attribute has its
    standard error under the same name with ``_err``, which is NaN below two realizations.

    For an `initial` state, its ⟨H₀⟩ stands for E_k, and its largest component for k. `plateau` and
    `saturation` would need the eigenstates and are NaN. So is `speed` unless δE starts at 0.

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
    strength : Curve or None
        For an `initial` state, its strength function: its weight per unit of ε = E − ⟨H⟩.
    fits : object or None
        The `gaussian` and the `breit_wigner` curve fitted to that, as on an `Estimation`.
    mean_energy, resolution : float or None
        ⟨H⟩, and the half-width of the kernel that blurs the strength function.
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
    strength: Curve | None = field(default=None, repr=False)
    mean_energy: float | None = None
    mean_energy_err: float | None = None
    resolution: float | None = None

    @cached_property
    def fits(self) -> StrengthFits | None:
        if self.strength is None or self.resolution is None or not self.realizations:
            return None
        return fit_strength(self.strength.epsilon, self.strength.density, self.resolution)

    @cached_property
    def _width_errors(self) -> list[float]:
        """Of the two fits. They are worked out only on demand, since each takes 32 more fits."""
        if self.strength is None or self.resolution is None:
            return [math.nan, math.nan]
        left_out = self._estimates["strength_replicas"]
        fits = (
            fit_strength(self.strength.epsilon, left_out.unit * density, self.resolution)
            for density in left_out.replicas[1:]
        )
        widths = [(each.gaussian.width, each.breit_wigner.width) for each in fits]
        return jackknife_error(np.reshape(widths, (-1, 2))).tolist()

    @property
    def gaussian_width_err(self) -> float:
        return self._width_errors[0]

    @property
    def breit_wigner_width_err(self) -> float:
        return self._width_errors[1]

    @property
    def settings(self) -> dict[str, Any]:
        initial = {} if self.strength is None else {"initial": "a chosen state"}
        return super().settings | initial

    def _read(self) -> Iterator[Value]:
        """What a chosen state cannot have is not reported."""
        optional = (
            () if self.strength is None else ("plateau", "saturation", "speed", "spread", "packet")
        )
        for each in super()._read():
            if not (each.quantity.key in optional and np.isnan(each.value).all()):
                yield each

    def _warnings(self) -> Iterator[Caution]:
        yield from size_warning(self.model)
        if self.fits and self.resolution and not self.fits.breit_wigner.width > 5 * self.resolution:
            yield Caution(
                "unresolved",
                f"The strength function is under 5 times as wide as its resolution, "
                f"{self.resolution:.3g}, which broadens the fits. estimate(h, initial=, "
                "resolution=) resolves it further.",
            )

    @staticmethod
    def schedule(model: Model, plan: Plan) -> Schedule:
        return model_schedule(model, plan)

    @staticmethod
    def described(plan: Plan) -> str:
        evolution = evolution_in(plan)
        times, what = evolution.times, "a quench"
        if isinstance(evolution, ChosenEvolution):
            what += f" from the state {evolution.digest[:8]}"
            what += "" if evolution.spread else " without its spread"
        checksum = zlib.crc32(repr(times).encode())
        return f"{what} at {len(times)} times from {times[0]!r} to {times[-1]!r} ({checksum:08x})"


def quench(
    source: Any,
    times: Any,
    realizations: int = 100,
    seed: int = 0,
    executor: Executor | None = None,
    *,
    energy_range: EnergyRange | None = None,
    share: tuple[float, float] | None = None,
    initial: Any = None,
    spread: bool = True,
    progress: bool = False,
) -> Quench:
    """Evolve under H, with ħ = 1, from each of some levels of H₀ in turn or from a chosen state.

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
    initial : array_like, optional
        Or else one state, in the basis that you gave. Any norm but 1 is rescaled, with a warning.
        No matrix is then diagonalized, and the time that it takes grows with the latest time. That
        × the width of the spectrum must be at most 10⁶.
    spread : bool
        With `initial`, False leaves out δE(t) and the packet, which take most of the time.

    Returns
    -------
    Quench

    Examples
    --------
    Rabi's oscillation between two equal levels, F = cos²t:

    >>> wbrm.quench([[0, 1], [1, 0]], [0, np.pi / 4, np.pi / 2]).survival.round(6)
    array([1. , 0.5, 0. ])

    The Néel state of a spin chain:

    >>> neel = wbrm.basis_state("xxz", "neel", sites=10)
    >>> wbrm.quench(wbrm.builtin("xxz", sites=10).at(1), [0, 0.01], initial=neel).survival.round(6)
    array([1.      , 0.999775])
    """
    job = quench_run(
        source, times, realizations, seed, energy_range, share=share, initial=initial, spread=spread
    )
    return complete(job, executor, progress=progress)


def quench_run(
    source: Any,
    times: Any,
    realizations: int,
    seed: int = 0,
    energy_range: Any = None,
    *,
    share: Any = None,
    initial: Any = None,
    spread: bool = True,
) -> Run[Quench]:
    times, ends = checked_times(times), checked_range(energy_range)
    ranked = checked_share(share, ends)
    realizations = whole_number("realizations", realizations, 1, MAX_REALIZATIONS)
    has_range = ends != (None, None) or share is not None
    if initial is not None and has_range:
        raise InputError("Give an initial state or the levels to start in, not both.")
    if initial is None and not spread:
        raise InputError("spread=False applies only to a quench from an initial state.")
    ensemble = as_ensemble(source)
    if initial is not None:
        plan = plan_from_state(ensemble, times, seed, initial, bool(spread))
    elif isinstance(ensemble, Model) and not has_range:
        plan = plan_by_formula(ensemble, times)
    else:
        plan = plan_by_example(ensemble, times, seed, ends, ranked)
    return Run(ensemble, plan, realizations, seed)


def times_for(source: Model | Hamiltonian, chosen: bool = False) -> Floats:
    """The times that the page and the command take unless they are given any.

    They are even in ln t, from well before the decay at 1/σ until single levels are long resolved.
    From a `chosen` state late times are dear, so they end at a hundred times 1/σ at the latest.
    """
    if isinstance(source, Model):
        sigma, spacing = source.shell_radius / 2, 1.0
    else:
        units = Units.of(source)
        h = units.applied(source)
        sigma = units.unit * float(np.sqrt(np.mean(h.spreads[ranks(CENTRAL_HALF, h.n)] ** 2)))
        spacing = max(units.unit * level_scale(h).spacing(range(h.n)), sigma / h.n)
    rate = max(sigma, spacing / 2)
    first, last = 0.05 / rate, min(30 / spacing, 100 / rate if chosen else math.inf)
    return np.geomspace(float(f"{first:.0e}"), float(f"{last:.0e}"), 2 * PACKET_TIMES - 1)
