"""Both sides of w_L ≈ N_p + 2ηb (Eq. 19) as functions of λ, for a family H₀ + λV or many."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Any, Self, cast

import numpy as np

from ..cautions import Caution
from ..ensembles.absent import in_place_of
from ..ensembles.disorder import AtCoupling, DrawnFamilies, Families
from ..ensembles.ensemble import MAX_REALIZATIONS, Ensemble, check_draws
from ..ensembles.family import MAX_COUPLING, Family
from ..ensembles.physical import BuiltIn
from ..errors import InputError, whole_number
from ..jobs.job import Batch, Job, Refinable, Task, stages
from ..jobs.together import InTurns
from ..matrices.conversion import is_function
from ..observables.observable import Sums
from ..results.base import PointsResult
from ..runs.pipeline import Run
from ..runs.plan import Plan
from ..runs.planning import EXAMPLES, plan_job
from ..runs.result import Result
from ..runs.sample_sizes import Regions, checked_regions
from ..runs.share import EnergyRange, checked_range, checked_share
from ..runs.spectrum import EmptyRangeError
from .family_points import FamilyPoint, left_out, measure_point
from .sweep import checked_lams

#: The couplings of a sweep for which none are given.
STEPS = 12


@dataclass(frozen=True, eq=False)
class RunAtCoupling:
    """All that is needed to go on with one point of a disorder average."""

    lam: float
    plan: Plan
    done: int = 0
    groups: Sums | None = None


@dataclass(frozen=True, eq=False)
class FamilySweep(Refinable, PointsResult, kind="family_sweep"):
    """What `sweep_family` returns. It is refined and saved like a `Result`.

    Attributes
    ----------
    n : int
    points : tuple of FamilyPoint
        Ascending in λ.
    warnings : tuple of str
        Which couplings were left out, and why.
    realizations : int
        Of the point that has the most.
    seed : int or None
        None for a single family.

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
    seed: int | None = None
    #: The arguments that choose the states and their regions.
    _choices: dict[str, Any] = field(default_factory=dict)
    #: The drawn families at λ = 1, where both H₀ and V show, so that a file can know them again.
    _ensemble: Ensemble | None = None
    _runs: tuple[RunAtCoupling, ...] = ()

    @property
    def realizations(self) -> int:
        return max((point.realizations for point in self.points), default=0)

    @property
    def settings(self) -> dict[str, Any]:
        drawn = {} if self.seed is None else {"realizations": self.realizations, "seed": self.seed}
        source = self._ensemble.settings if self._ensemble else {}
        named = {"ensemble": source["ensemble"]} if source else {}
        return {**named, "n": self.n, **drawn, **self._choices}

    @property
    def many_equal_levels(self) -> bool:
        """Whether widths in levels mean little at most of the points."""
        return 2 * sum(point.many_equal_levels for point in self.points) > len(self.points)

    def job(self, realizations: int | None = None) -> Job["FamilySweep"]:
        """A job that goes on from here, up to `realizations`. A single family has no more."""
        if self._ensemble is None or not self._runs:
            return Batch([], lambda _: self)
        self._ensemble.check_unchanged()
        return FamilyRuns(self, max(self.realizations, 1) if realizations is None else realizations)

    def _with_source(self, source: Any) -> Self:
        if self._ensemble is None:
            return self
        return replace(self, _ensemble=in_place_of(self._ensemble, _drawn(source)))


class FamilyRuns(InTurns[FamilySweep]):
    """One run of the pipeline for each λ. All have the same seed, and so the same families."""

    def __init__(self, start: FamilySweep, realizations: int) -> None:
        families, seed = cast(AtCoupling, start._ensemble).families, start.seed or 0
        runs: dict[float, Job[Result]] = {
            run.lam: Run(families.at(run.lam), run.plan, realizations, seed, run.done, run.groups)
            for run in start._runs
        }
        super().__init__(runs, self._sweep)
        self.realizations, self._start = realizations, start
        choices = ", ".join(f"{name} = {value!r}" for name, value in start._choices.items())
        #: What a user chose, apart from how many realizations there are.
        self.settings = (
            f"a sweep of {families.described()} with λ = {','.join(map(repr, runs))}, {choices} "
            f"and seed {seed}"
        )

    def _sweep(self, results: dict[float, Result], _: bool) -> FamilySweep:
        points = {point.lam: point for point in self._start.points}
        runs = {run.lam: run for run in self._start._runs}
        for lam, result in results.items():
            if result.realizations:
                points[lam] = FamilyPoint.of(lam, result)
                runs[lam] = RunAtCoupling(lam, result._plan, result.realizations, result._groups)
        in_order = tuple(points[lam] for lam in sorted(points))
        return replace(self._start, points=in_order, _runs=tuple(runs.values()))


def even_lams(last: float, steps: int = STEPS) -> tuple[float, ...]:
    return tuple(float(f"{lam:.4g}") for lam in np.linspace(0, last, steps + 1)[1:])


def family_sweep_job(
    family: Any,
    lams: Iterable[float],
    energy_range: EnergyRange | None = None,
    regions: Regions = "auto",
    seconds: float = 0.0,
    *,
    seed: int = 0,
    share: tuple[float, float] | None = None,
) -> Batch[FamilySweep]:
    """The whole sweep of one family. Drawn ones are only planned: the result's `job` goes on."""
    regions, ends = checked_regions(regions), checked_range(energy_range)
    values, used = checked_lams(lams, -MAX_COUPLING, MAX_COUPLING), checked_share(share, ends)
    choices = {"regions": regions} | ({"energy_range": ends} if None in used else {"share": used})

    if isinstance(family, Family | BuiltIn):
        private = isinstance(family, Family)
        tasks = [
            Task(measure_point, (family, lam, ends, share, regions), private) for lam in values
        ]

        def assemble(found: list[FamilyPoint | Caution]) -> FamilySweep:
            points = tuple(item for item in found if isinstance(item, FamilyPoint))
            warnings = tuple(item for item in found if isinstance(item, Caution))
            return FamilySweep(family.n, points, warnings, None, choices)

        return Batch(tasks, assemble, seconds, (family.n, 0))

    drawn = _drawn(family)
    empty = FamilySweep(drawn.families.family(seed).n, (), (), seed, choices, drawn)
    jobs = {lam: plan_job(drawn.families.at(lam), seed, ends, share, regions) for lam in values}
    return _planned(empty, jobs, seconds)


def _planned(empty: FamilySweep, jobs: dict[float, Batch[Plan]], seconds: float) -> Batch[Any]:
    def assemble(outputs: list[Any]) -> FamilySweep:
        runs, warnings = [], []
        for lam, start in zip(jobs, range(0, len(outputs) - EXAMPLES + 1, EXAMPLES), strict=False):
            try:
                runs.append(
                    RunAtCoupling(lam, jobs[lam].assemble(outputs[start : start + EXAMPLES]))
                )
            except EmptyRangeError as error:
                warnings.append(left_out(lam, error))
        return replace(empty, warnings=tuple(warnings), _runs=tuple(runs))

    tasks = [task for job in jobs.values() for task in job.planned]
    return Batch(tasks, assemble, seconds, (empty.n, 0))


def _drawn(source: Any) -> AtCoupling:
    if isinstance(source, Families):
        return source.at(1.0)
    if not is_function(source):
        raise InputError(
            "Give a Family(h0, v), or Family(matrix) for its diagonal and the rest, or a function "
            "that draws a Family from a NumPy Generator."
        )
    check_draws(drawn := DrawnFamilies(source).at(1.0))
    return drawn


def with_points(sweep: FamilySweep) -> FamilySweep:
    if not sweep.points:
        raise InputError(f"No λ gave a result. {sweep.warnings[0]}")
    return sweep


def sweep_family(
    family: Family | Callable[[np.random.Generator], Family],
    lams: Iterable[float],
    energy_range: EnergyRange | None = None,
    executor: Executor | None = None,
    *,
    realizations: int = 100,
    seed: int = 0,
    regions: Regions = "auto",
    share: tuple[float, float] | None = None,
    progress: bool = False,
) -> FamilySweep:
    """Test w_L ≈ N_p + 2ηb (Eq. 19) on H₀ + λV, at each of these couplings.

    Parameters
    ----------
    family : Family or function
        A function ``draw(rng)`` makes one Family from a NumPy Generator, always of the same size.
        Each point is then what `simulate` gives at that λ, and every value has a standard error.
        All points share their realizations, so the curves are smooth and their errors correlated.
    lams : iterable of float
    energy_range, share
        What the averages run over, as in `simulate`. By default, the central half of the states of
        each matrix.
    executor : concurrent.futures.Executor, optional
        Where to compute. It changes no number.
    realizations, seed : int
        As in `simulate`. A Family is one realization.
    regions : {"auto", "exact", "quick", "none"}
        As in `analyze` and `simulate`. "auto" takes quick windows at each λ where exact regions
        would take more than a few seconds a matrix. Each point says whether it is `proved`.
    progress : bool
        Whether to show a bar.

    Returns
    -------
    FamilySweep

    Examples
    --------
    >>> swept = wbrm.sweep_family(wbrm.builtin("lipkin", particles=20), [0.1, 2])
    >>> [point.verdict() for point in swept.points]
    ['fails', 'holds']
    >>> def draw(rng):
    ...     return wbrm.builtin("xxz", sites=6, field=2, seed=rng.integers(2**31))
    >>> averaged = wbrm.sweep_family(draw, [0.5, 1], realizations=10, regions="none")
    >>> [point.loc_length_err > 0 for point in averaged.points]
    [True, True]
    """
    realizations = whole_number("realizations", realizations, 1, MAX_REALIZATIONS)
    run = stages(executor, progress)
    job = family_sweep_job(family, lams, energy_range, regions, seed=seed, share=share)
    begun: FamilySweep = run(job, "Couplings")
    return with_points(run(begun.job(realizations), "Realizations") if begun._runs else begun)
