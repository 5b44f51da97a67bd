"""`estimate`: both sides of w_L ≈ N_p + 2ηb (Eq. 19) at one energy, without diagonalization."""

import math
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..cautions import Caution
from ..errors import InputError, real_number
from ..jobs.job import Batch, RunJob, Task, complete
from ..matrices.equal_levels import level_cautions
from ..matrices.hamiltonian import Hamiltonian, Units
from ..matrices.storage import Banded
from ..npt.definition import Region
from ..npt.quick import NOT_PROVED, quick_region, quick_seconds
from ..npt.region import npt_region
from ..observables.widths import half_width
from ..results.base import BaseResult
from ..runs.sample_sizes import chosen_search, exact_effort
from .local_ldos import Expansion, Neighbourhood, expansion_job
from .local_widths import LocalWidths, local_widths

#: A peak this many resolutions wide is broadened by 4% if Lorentzian, and by 2% if Gaussian.
RESOLVED = 5
#: The most moments that are taken unasked, and at all.
USUAL_MOMENTS, MAX_MOMENTS = 2_000, 50_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimation(LocalWidths, BaseResult, kind="estimation"):
    """What `estimate` returns: the `LocalWidths` in levels, and more.

    Attributes
    ----------
    in_levels, in_energy : LocalWidths
    region : Region
        A window outside which perturbation theory converges at this energy.
    proved : bool
        Whether that window is proved to be the narrowest, and so the NPT region itself.
    averaged : Region
        The levels that the LDOS is averaged over.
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

    @property
    def settings(self) -> dict[str, Any]:
        return {"n": self.n, "b": self.b, "energy": self.energy}


def estimate(
    h: Any, energy: float, executor: Executor | None = None, *, resolution: float | None = None
) -> Estimation:
    """Predict the width of the LDOS near an energy (Eq. 19), and measure it, with no eigenstate.

    A sparse matrix stays sparse throughout. The LDOS is a Chebyshev expansion.

    Parameters
    ----------
    h : Hamiltonian or matrix
    energy : float
    executor : concurrent.futures.Executor, optional
        Where to compute. It changes no number.
    resolution : float, optional
        Of the LDOS, in energy, as a full width at half maximum. The time grows as its inverse. By
        default it is a fifth of w_L or less, as far as the level spacing and 2,000 moments allow.

    Returns
    -------
    Estimation

    Examples
    --------
    >>> guess = wbrm.estimate(wbrm.builtin("xxz", sites=12).at(0.5), 0)
    >>> guess.proved, guess.region.width < guess.predicted_width(eta=1)
    (False, True)
    """
    h = Hamiltonian.from_matrix(h)
    return estimate_in_stages(h, energy, resolution, lambda job, _: complete(job, executor))


def estimate_in_stages(
    given: Hamiltonian, energy: float, resolution: float | None, run: RunJob
) -> Estimation:
    """`run(job, description)` completes each job in turn."""
    energy, units = real_number("energy", energy), Units.of(given)
    near = Neighbourhood(units.applied(given), (energy - units.offset) / units.unit)
    _check_energy(near, energy, units)
    count = None if resolution is None else _checked_moments(near, resolution, units.unit)
    region, proved = run(_region_job(near.h, near.energy), "NPT region")
    expansion = run(expansion_job(near, count), "LDOS") if count else _resolved(near, run)

    h, shoulders = near.h, region.widened(given.b, given.n)
    inner, outer = (float(h.levels[r.p2 - 1] - h.levels[r.p1 - 1]) for r in (region, shoulders))
    sizes = inner, (outer - inner) / 2, expansion.resolution
    in_energy = local_widths(expansion.in_energy(), *sizes, units.unit)
    if near.spacing:
        sizes = region.width, h.b, expansion.resolution / near.spacing
        in_levels = local_widths(expansion.in_levels(), *sizes)
    else:
        undefined = np.arange(-1.0, 2), np.full((1, 3), math.nan)
        in_levels = local_widths(undefined, region.width, h.b, math.nan)
    return Estimation(
        **vars(in_levels),
        energy=energy,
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
        warnings=(*_warnings(near, region, in_energy), *[NOT_PROVED] * (not proved)),
    )


def _check_energy(near: Neighbourhood, energy: float, units: Units) -> None:
    ends = near.h.levels[[0, -1]]
    if not ends[0] - near.h.coupling_norm <= near.energy <= ends[1] + near.h.coupling_norm:
        low, high = units.restored(ends)
        raise InputError(
            f"No state has an energy near {energy:.10g}. The levels of H₀ run from {low:.10g} to "
            f"{high:.10g}: choose an energy among them."
        )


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


def _resolved(near: Neighbourhood, run: RunJob) -> Expansion:
    """Finer again if the peak is narrow beside the spread, as a Lorentzian is."""
    interval = near.interval
    finest = max(near.spacing, interval.resolution_of(USUAL_MOMENTS))
    resolution = max(near.spread / RESOLVED, finest)
    while True:
        expansion: Expansion = run(expansion_job(near, interval.moments_for(resolution)), "LDOS")
        epsilon, density = expansion.in_energy()
        w_l = half_width(epsilon, density[0])
        if not w_l < RESOLVED * expansion.resolution or resolution <= finest:
            return expansion
        resolution = max(w_l / (1.5 * RESOLVED), finest)


def _warnings(near: Neighbourhood, region: Region, in_energy: LocalWidths) -> Iterator[Caution]:
    h, ldos = near.h, in_energy.ldos
    yield from h.cautions
    if h.b == 0:
        yield Caution(
            "diagonal", "The matrix is diagonal, so every state is one level and η has no meaning."
        )
        return
    yield from level_cautions(h.levels)
    if not h.levels[0] <= near.energy <= h.levels[-1]:
        yield Caution(
            "no_level", "E lies beyond the levels of H₀, so the LDOS is that of the nearest."
        )
    if region.p1 <= h.b or region.p2 + h.b > h.n:
        yield Caution(
            "shoulder_past_end",
            "A shoulder runs past an end of the matrix, so N_p + 2ηb is a rough guide.",
        )
    if in_energy.w_l < RESOLVED * in_energy.resolution:
        yield Caution(
            "unresolved",
            f"w_L is under {RESOLVED} times the resolution, which therefore broadens it.",
        )
    if np.trapezoid(ldos.density, ldos.epsilon) < 0.99:
        yield Caution(
            "weight_beyond_bins",
            "Over 1% of the weight lies beyond the outermost bins. Try a coarser resolution.",
        )
