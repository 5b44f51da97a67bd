"""Both sides of w_L ≈ N_p + 2ηb (Eq. 19) as functions of λ, for one family H₀ + λV."""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, field, fields
from typing import Any, Literal, get_args

import numpy as np

from ..cautions import Caution
from ..ensembles.family import MAX_COUPLING, Family
from ..ensembles.physical import BuiltIn
from ..errors import InputError, real_number
from ..jobs.job import Batch, Task, complete
from ..npt.region import npt_regions
from ..one_matrix.analysis import Analysis, search_job, with_regions, without_regions
from ..one_matrix.region_sample import sample_seconds, worth_sampling
from ..results.base import PointsResult
from ..results.values import Record
from ..runs.prepared import PreparedMatrix, prepare
from ..runs.result import Averages
from ..runs.spectrum import EnergyRange, checked_range
from ..theory.verdict import Verdict, relation_verdict
from .sweep import MAX_POINTS

Regions = Literal["auto", "exact", "quick"]
#: The couplings of a sweep for which none are given.
STEPS = 12


@dataclass(frozen=True, eq=False)
class FamilyPoint(Record):
    """The averages of one matrix of a family.

    Attributes
    ----------
    lam : float
    b : int
        The band width in the sorted basis. It changes with λ if V has a diagonal.
    in_levels, in_energy : Averages
    energy_range, eta, eta_err, loc_length, proved, many_equal_levels, warnings
        As in an `Analysis`.

    Examples
    --------
    >>> (point,) = wbrm.sweep_family(wbrm.builtin("lipkin", particles=20), [0.1]).points
    >>> point.b, point.in_levels.np_mean < 2
    (11, True)
    """

    kind = "family_sweep"
    facts = ("lam", "b", "energy_range", "proved", "many_equal_levels", "warnings")

    lam: float
    b: int
    in_levels: Averages = field(repr=False)
    in_energy: Averages = field(repr=False)
    energy_range: tuple[float, float]
    eta: float
    eta_err: float
    loc_length: float
    proved: bool
    many_equal_levels: bool = field(repr=False)
    warnings: tuple[Caution, ...] = field(repr=False)

    def verdict(self, units: str = "levels", eta: float = 1.0) -> Verdict:
        """Whether w_L ≈ N_p + 2ηb (Eq. 19) at this λ.

        Parameters
        ----------
        units : {"levels", "energy"}
        eta : float

        Returns
        -------
        {"holds", "roughly", "fails", "undecided"}
            It holds within 10% and roughly within 30%, each plus one standard error.
        """
        if units not in ("levels", "energy"):
            raise InputError(f"units must be levels or energy, not {units!r}.")
        return judged(getattr(self, f"in_{units}"), eta)

    def row(self) -> dict[str, Any]:
        verdicts = {"verdict": self.verdict(), "verdict_in_energy": self.verdict("energy")}
        return super().row() | verdicts

    def _data(self, curves: bool) -> dict[str, Any]:
        data = super()._data(curves)
        for units in "levels", "energy":
            data[f"in_{units}"]["verdict"] = self.verdict(units)
        return data


@dataclass(frozen=True, eq=False)
class FamilySweep(PointsResult, kind="family_sweep"):
    """What `sweep_family` returns.

    Attributes
    ----------
    n : int
    points : tuple of FamilyPoint
        Ascending in λ.
    warnings : tuple of str
        Which couplings were left out, and why.

    Examples
    --------
    >>> swept = wbrm.sweep_family(wbrm.builtin("lipkin", particles=8), [1, 0.5])
    >>> swept.n, [point.lam for point in swept.points]
    (15, [0.5, 1.0])
    """

    made_by = "sweep_family"

    n: int
    points: tuple[FamilyPoint, ...]
    warnings: tuple[Caution, ...]

    @property
    def settings(self) -> dict[str, Any]:
        return {"n": self.n}

    @property
    def many_equal_levels(self) -> bool:
        """Whether widths in levels mean little at most of the points."""
        return 2 * sum(point.many_equal_levels for point in self.points) > len(self.points)


def judged(averages: Averages, eta: float = 1.0) -> Verdict:
    """One matrix's w_L has no sampling error, but ⟨N_p⟩ has if it is from a sample of states."""
    if averages.predicted_width(eta=1) == 0:  # H₀ does not spread the levels, so nothing is tested
        return "undecided"
    return relation_verdict(averages.w_l, averages.predicted_width(eta), averages.np_err)


def even_lams(last: float, steps: int = STEPS) -> tuple[float, ...]:
    return tuple(float(f"{lam:.4g}") for lam in np.linspace(0, last, steps + 1)[1:])


def _is_sampled(matrix: PreparedMatrix, regions: Regions) -> bool:
    return regions == "quick" or (regions == "auto" and worth_sampling(matrix))


def _averages(matrix: PreparedMatrix, energy_range: EnergyRange, regions: Regions) -> Analysis:
    """As `analyze`, less the regions of the states that are not averaged over."""
    analysis = without_regions(matrix, energy_range, lambda job, _: complete(job))
    if _is_sampled(matrix, regions):
        return with_regions(analysis, complete(search_job(analysis, "quick")), "quick")
    found, states = np.zeros((matrix.h.n, 2), dtype=np.int64), analysis.averaged
    found[states] = npt_regions(matrix.h, analysis._spectrum.eigenvalues[states])
    return with_regions(analysis, found, "exact")


def measure_point(
    family: Family | BuiltIn, lam: float, energy_range: EnergyRange, regions: Regions
) -> FamilyPoint | Caution:
    """Or why there is none: a range can be empty at one λ alone, and the others still count."""
    try:
        found = _averages(prepare(family.at(lam)), energy_range, regions)
    except InputError as error:
        return Caution("point_left_out", f"λ = {lam:g} was left out. {error}")
    shared = {each.name: getattr(found, each.name) for each in fields(FamilyPoint)[2:]}
    return FamilyPoint(lam, found.hamiltonian.b, **shared)


def point_seconds(
    matrix: PreparedMatrix, energy_range: EnergyRange, regions: Regions = "auto"
) -> float:
    """Roughly, on one core. A chosen range may hold all the states."""
    exact = matrix.exact_seconds / (2 if energy_range == (None, None) else 1)
    searching = sample_seconds(matrix) if _is_sampled(matrix, regions) else exact
    return 2 * matrix.states_seconds + searching


def family_sweep_job(
    family: Family | BuiltIn,
    lams: Iterable[float],
    energy_range: EnergyRange | None = None,
    regions: Regions = "auto",
    seconds: float = 0.0,
) -> Batch[FamilySweep]:
    if not isinstance(regions, str) or regions not in get_args(Regions):
        raise InputError(f'regions must be "auto", "exact" or "quick", not {regions!r}.')
    if not isinstance(lams, Iterable):
        raise InputError(f"lams must be a list of values of λ, not {lams!r}.")
    values = sorted({real_number("λ (lam)", lam, -MAX_COUPLING, MAX_COUPLING) for lam in lams})
    if not 1 <= len(values) <= MAX_POINTS:
        raise InputError(f"A sweep takes 1 to {MAX_POINTS} values of λ, not {len(values)}.")

    def assemble(found: list[FamilyPoint | Caution]) -> FamilySweep:
        points = tuple(item for item in found if isinstance(item, FamilyPoint))
        return FamilySweep(family.n, points, tuple(s for s in found if isinstance(s, Caution)))

    ends, private = checked_range(energy_range), isinstance(family, Family)
    tasks = [Task(measure_point, (family, lam, ends, regions), private) for lam in values]
    return Batch(tasks, assemble, seconds, (family.n, 0))


def with_points(sweep: FamilySweep) -> FamilySweep:
    if not sweep.points:
        raise InputError(f"No λ gave a result. {sweep.warnings[0]}")
    return sweep


def sweep_family(
    family: Family,
    lams: Iterable[float],
    energy_range: EnergyRange | None = None,
    executor: Executor | None = None,
    *,
    regions: Regions = "auto",
) -> FamilySweep:
    """Test w_L ≈ N_p + 2ηb (Eq. 19) on H₀ + λV, at each of these couplings.

    Parameters
    ----------
    family : Family
    lams : iterable of float
    energy_range : (float, float), optional
        What the averages run over. By default, the central half of the states at each λ.
    executor : concurrent.futures.Executor, optional
        Where to compute. It changes no number.
    regions : {"auto", "exact", "quick"}
        As in `analyze`. "auto" takes quick windows at each λ where exact regions would take more
        than a few seconds. Each point says whether its windows are `proved` narrowest.

    Returns
    -------
    FamilySweep

    Examples
    --------
    >>> swept = wbrm.sweep_family(wbrm.builtin("lipkin", particles=20), [0.1, 2])
    >>> [point.verdict() for point in swept.points]
    ['fails', 'holds']
    """
    if not isinstance(family, Family):
        raise InputError("Give a Family(h0, v), or Family(matrix) for its diagonal and the rest.")
    return with_points(complete(family_sweep_job(family, lams, energy_range, regions), executor))
