"""`estimate`: both sides of w_L ≈ N_p + 2ηb (Eq. 19) at one energy, without diagonalization."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..cautions import Caution
from ..errors import InputError, real_number
from ..jobs.job import Batch, RunJob, Task, stages
from ..matrices.hamiltonian import Hamiltonian, Units
from ..matrices.initial import initial_state
from ..matrices.storage import Banded
from ..npt.definition import Region
from ..npt.quick import NOT_PROVED, quick_region, quick_seconds
from ..npt.region import npt_region
from ..observables.level_scale import level_scale
from ..observables.strength import StrengthFits, fit_strength
from ..results.base import BaseResult
from ..runs.sample_sizes import chosen_search, exact_effort
from .local_cautions import fit_cautions, local_cautions
from .local_ldos import MAX_MOMENTS, Expansion, expansion_job, resolved
from .local_widths import LocalWidths, local_widths
from .neighbourhood import Neighbourhood, StateNeighbourhood


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimation(LocalWidths, BaseResult, kind="estimation"):
    """What `estimate` returns: the `LocalWidths` in levels, and more.

    Attributes
    ----------
    in_levels, in_energy : LocalWidths
    region : Region
        A window outside which perturbation theory converges at this energy.
    proved : bool
        Whether that window is proved to be the narrowest, and so the NPT region itself. In spin
        chains, up to one in 30 of the others is too wide, mostly by a few levels.
    averaged : Region
        The levels that the LDOS is averaged over, or that the initial state lies on.
    mean_energy, sigma : float or None
        Of an initial state: ⟨H⟩, from which its ε counts, and its root-mean-square width. Exact.
    fits : object or None
        For an initial state, `gaussian` and `breit_wigner`, in energy. Each has a `centre`, a
        `width` at half maximum, a `curve`, and a `misfit`: the most weight that it misplaces.
    eta : float
        The measured η = (w_L − N_p)/2b, in levels.
    energy, n, b, moments
        E, the matrix's size and band width, and the number of Chebyshev moments.
    many_equal_levels, warnings
        As in a `Result`.

    Examples
    --------
    >>> guess = wbrm.estimate(wbrm.Model(b=8, lam=5, n=5000).sample(), 2500.5)
    >>> guess.proved, guess.averaged
    (True, Region(p1=2485, p2=2516))
    """

    made_by = "estimate"
    facts = ("region", "proved", "averaged", "moments", "many_equal_levels")

    energy: float
    region: Region
    proved: bool
    eta: float
    averaged: Region = field(repr=False)
    n: int = field(repr=False)
    b: int = field(repr=False)
    moments: int = field(repr=False)
    in_levels: LocalWidths = field(repr=False)
    in_energy: LocalWidths = field(repr=False)
    many_equal_levels: bool = field(repr=False)
    warnings: tuple[Caution, ...] = field(repr=False)
    mean_energy: float | None = None
    sigma: float | None = None
    fits: StrengthFits | None = None

    @property
    def settings(self) -> dict[str, Any]:
        initial = {} if self.fits is None else {"initial": "a chosen state"}
        return {"n": self.n, "b": self.b, "energy": self.energy, **initial}


def estimate(
    h: Any,
    energy: float | None = None,
    executor: Executor | None = None,
    *,
    resolution: float | None = None,
    initial: Any = None,
    progress: bool = False,
) -> Estimation:
    """Predict the width of the LDOS near an energy (Eq. 19), and measure it, with no eigenstate.

    A sparse matrix stays sparse throughout. The LDOS is a Chebyshev expansion.

    Parameters
    ----------
    h : Hamiltonian or matrix
    energy : float
        With `initial` it may be left out, and is then that state's mean energy.
    executor : concurrent.futures.Executor, optional
        Where to compute. It changes no number.
    resolution : float, optional
        Of the LDOS, in energy, as a full width at half maximum. The time grows as its inverse. By
        default it is a fifth of w_L or less, as far as the level spacing and 2,000 moments allow.
    initial : array_like, optional
        A state, in the basis that you gave. The LDOS is then its strength function, and not a mean
        over levels. Any norm but 1 is rescaled, with a warning.
    progress : bool
        Whether to show a bar.

    Returns
    -------
    Estimation

    Examples
    --------
    >>> guess = wbrm.estimate(wbrm.builtin("xxz", sites=12).at(0.5), 0)
    >>> guess.proved, guess.region.width < guess.predicted_width(eta=1)
    (False, True)
    >>> neel = wbrm.basis_state("xxz", "neel", sites=10)
    >>> round(wbrm.estimate(wbrm.builtin("xxz", sites=10).at(1), initial=neel).sigma, 6)
    1.5
    """
    h = Hamiltonian.from_matrix(h)
    return estimate_in_stages(h, energy, resolution, stages(executor, progress), initial)


def estimate_in_stages(
    given: Hamiltonian,
    energy: float | None,
    resolution: float | None,
    run: RunJob,
    initial: Any = None,
) -> Estimation:
    """`run(job, description)` completes each job in turn."""
    units = Units.of(given)
    h = units.applied(given)
    at = None if energy is None else _checked_energy(h, energy, units)
    if initial is not None:
        state, of_state = initial_state(given, initial)
        near: Neighbourhood = StateNeighbourhood.of(h, state)
    elif at is not None:
        near, of_state = Neighbourhood(h, at), ()
    else:
        raise InputError("Give the energy to look at, or a state as initial=.")
    count = None if resolution is None else _checked_moments(near, resolution, units.unit)
    region, proved = run(_region_job(h, near.energy if at is None else at), "NPT region")
    expansion = run(expansion_job(near, count), "LDOS") if count else resolved(near, run)

    in_levels, in_energy = _on_both_scales(expansion, region, units.unit)
    warnings = (*local_cautions(near, region, in_levels, in_energy, units.unit), *of_state)
    fields: dict[str, Any] = {}
    if initial is not None:
        fields = _of_the_state(near, in_energy, units)
        warnings += tuple(fit_cautions(fields["fits"]))
    return Estimation(
        **vars(in_levels),
        energy=units.offset + units.unit * near.energy if energy is None else float(energy),
        region=region,
        proved=proved,
        eta=(in_levels.w_l - region.width) / (2 * h.b) if h.b else math.nan,
        averaged=Region(int(near.levels.start) + 1, int(near.levels.stop)),
        n=h.n,
        b=h.b,
        moments=len(expansion.moments),
        in_levels=in_levels,
        in_energy=in_energy,
        many_equal_levels=h.many_equal_levels,
        warnings=warnings if proved else (*warnings, NOT_PROVED),
        **fields,
    )


def _on_both_scales(
    expansion: Expansion, region: Region, unit: float
) -> tuple[LocalWidths, LocalWidths]:
    h, spacing = expansion.near.h, expansion.near.spacing
    rows = np.array([region.p1, region.p2]) - 1
    scale = level_scale(h)
    shoulders = np.abs(h.levels[scale.with_shoulders(rows, h.b)] - h.levels[rows])
    sizes = float(scale.distances(rows)), float(shoulders.mean()), expansion.resolution
    in_energy = local_widths(expansion.in_energy(), *sizes, unit)
    if not spacing:
        undefined = np.arange(-1.0, 2), np.full((1, 3), math.nan)
        return local_widths(undefined, region.width, h.b, math.nan), in_energy
    sizes = region.width, h.b, expansion.resolution / spacing
    return local_widths(expansion.in_levels(), *sizes), in_energy


def _of_the_state(near: Neighbourhood, in_energy: LocalWidths, units: Units) -> dict[str, Any]:
    ldos = in_energy.ldos
    return {
        "mean_energy": units.offset + units.unit * near.energy,
        "sigma": units.unit * near.spread,
        "fits": fit_strength(ldos.epsilon, ldos.density, in_energy.resolution),
    }


def _checked_energy(h: Hamiltonian, energy: float, units: Units) -> float:
    """In the units of `h`."""
    at, ends = (real_number("energy", energy) - units.offset) / units.unit, h.levels[[0, -1]]
    if not ends[0] - h.coupling_norm <= at <= ends[1] + h.coupling_norm:
        low, high = units.restored(ends)
        raise InputError(
            f"No state has an energy near {energy:.10g}. The levels of H₀ run from {low:.10g} to "
            f"{high:.10g}: choose an energy among them."
        )
    return at


def _checked_moments(near: Neighbourhood, resolution: float, unit: float) -> int:
    finest = unit * near.interval.resolution_of(MAX_MOMENTS)
    if real_number("resolution", resolution) < finest:
        raise InputError(
            f"A resolution of {resolution:g} is beyond the limit of {MAX_MOMENTS:,} Chebyshev "
            f"moments. For this matrix, give {1.01 * finest:.3g} or more."
        )
    return near.interval.moments_for(resolution / unit)


def _region_job(h: Hamiltonian, energy: float) -> Batch[tuple[Region, bool]]:
    """The exact search works on the band, which a sparse matrix must not be turned into."""
    proved = isinstance(h.storage, Banded) and chosen_search(h, energies=[energy]) == "exact"
    rows = len(h.rows_near(energy, energy))
    seconds = exact_effort(h, [energy]) if proved else quick_seconds(h, rows)
    task = Task(npt_region if proved else quick_region, (h, energy), private=True)
    return Batch([task], lambda found: (found[0], proved), seconds)
