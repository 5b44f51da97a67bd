"""Single steps of the paper's argument, each tried on the middle state of one random matrix."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..backends.interface import DIVERGES
from ..ensembles.model import Model
from ..matrices.hamiltonian import Hamiltonian
from ..npt.definition import Region, best_convergent, core_region, u_matrix, windows_around
from ..npt.elimination import pivots, region_by_elimination
from ..npt.radius import LocalU, spectral_radius
from ..npt.region import npt_region
from ..npt.series import decay_bound, eigenpair, series_errors, steps_from, stepwise_decay_bound
from . import paths, strong

#: A series that needs more orders than this to gain four digits is not summed.
MAX_ORDERS = 10_000


def _middle_state(model: Model, seed: int, index: int) -> tuple[Hamiltonian, float, Floats]:
    h = model.sample(seed, index)
    return h, *eigenpair(h, model.n // 2)


@dataclass(frozen=True, eq=False)
class DecayTrial:
    energy: float
    region: Region
    #: |C|² on every level, and the two bounds on it.
    weights: Floats
    bound: Floats
    stepwise_bound: Floats
    #: The series' error over the size of the tails, once s(U)ⁿ = 10⁻⁴. NaN if it was not summed.
    series_error: float

    def decades_lost(self, b: int) -> Floats:
        """In each of the first four steps of b levels beyond the shoulders. NaN past the ends."""
        steps = steps_from(self.region, len(self.weights), b)
        weights = np.bincount(steps, self.weights, minlength=6)[1:6]
        return -np.diff(np.log10(np.where(weights > 0, weights, np.nan)))


def try_decay(model: Model, seed: int, index: int) -> DecayTrial:
    h, energy, vector = _middle_state(model, seed, index)
    region = npt_region(h, energy)
    orders = math.ceil(
        math.log(1e-4) / math.log(np.clip(spectral_radius(h, energy, region), 0.5, 0.9999))
    )
    bound, error = decay_bound(h, energy, vector, region), math.nan
    if orders <= MAX_ORDERS:
        tails = np.linalg.norm(vector[~np.isnan(bound)])
        error = series_errors(h, model.n // 2, region.p1, region.p2, orders)[-1] / tails
    stepwise = stepwise_decay_bound(h, energy, vector, region, max_steps=12)
    return DecayTrial(energy, region, vector**2, bound, stepwise, error)


@dataclass(frozen=True, eq=False)
class SeriesTrial:
    """The error of each partial sum, for three windows."""

    #: A level less on each side. NaN if the NPT region is as narrow as a window can be.
    narrower: Floats
    region: Floats
    #: With both shoulders.
    wider: Floats


def try_series(model: Model, seed: int, index: int, orders: int = 2000) -> SeriesTrial:
    h, energy, _ = _middle_state(model, seed, index)
    region, core = npt_region(h, energy), core_region(h.levels, energy)
    narrower = Region(min(region.p1 + 1, core.p1), max(region.p2 - 1, core.p2))
    wider = region.widened(h.b, h.n)
    errors = [series_errors(h, model.n // 2, w.p1, w.p2, orders) for w in (narrower, region, wider)]
    if narrower == region:
        errors[0][:] = math.nan
    return SeriesTrial(*errors)


def try_truncation(model: Model, m: int, seed: int, index: int) -> float:
    """s(U_up) − max s(M_i), outside the state's NPT region."""
    h, energy, _ = _middle_state(model, seed, index)
    return strong.truncation_error(h, energy, npt_region(h, energy).p1, m)


@dataclass(frozen=True, eq=False)
class BlockTrial:
    p1: int
    #: U_up, the levels 1 to p₁ − 1.
    u: Floats
    block_radii: Floats
    radius: float


def try_blocks(model: Model, m: int, seed: int, index: int) -> BlockTrial:
    h, energy, _ = _middle_state(model, seed, index)
    p1 = npt_region(h, energy).p1
    u = u_matrix(h, energy, Region(p1, h.n))
    radius = strong.radius_on_rows(h, energy, range(p1 - 1))
    return BlockTrial(p1, u, strong.block_radii(h, energy, p1, m), radius)


def region_by_radii(h: Hamiltonian, energy: float) -> Region:
    """The definition, fast enough for a figure: s(U) of every window, with no elimination.

    Power iteration only spares the eigenvalues of windows that clearly diverge.
    """
    core, u = core_region(h.levels, energy), LocalU(h, energy)
    for width in range(core.width, h.n - 1):
        windows = list(windows_around(core, width, h.n))
        verdicts = u.verdicts(windows)
        left = [w for w, v in zip(windows, verdicts, strict=True) if v != DIVERGES]
        if best := best_convergent(left, [spectral_radius(h, energy, w) for w in left]):
            return best
    return Region(1, h.n)


def region_as_printed(h: Hamiltonian, energy: float) -> Region:
    """Steps 4 and 5 as the paper prints them: each edge where the later of the two signs fails."""
    below, above = (
        max(int(np.sum(pivots(h, energy, sign, from_top) > 0)) for sign in (1, -1))
        for from_top in (True, False)
    )
    return Region(below + 1, h.n - above)


@dataclass(frozen=True)
class EliminationTrial:
    lam: float
    definition: Region
    elimination: Region
    printed: Region


def try_elimination(model: Model, seed: int, index: int) -> EliminationTrial:
    h, energy, _ = _middle_state(model, seed, index)
    methods = region_by_radii, region_by_elimination, region_as_printed
    return EliminationTrial(model.lam, *(method(h, energy) for method in methods))


@dataclass(frozen=True, eq=False)
class PathTrial:
    #: g(j) and the pivots y_j, from level 1.
    first_returns: Floats
    pivots: Floats
    same_region: bool


def try_paths(model: Model, seed: int, index: int) -> PathTrial:
    h, energy, _ = _middle_state(model, seed, index)
    same = paths.region_by_paths(h, energy) == region_by_elimination(h, energy)
    return PathTrial(paths.first_returns(h, energy), pivots(h, energy, 1), same)
