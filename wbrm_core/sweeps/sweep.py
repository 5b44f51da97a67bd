"""⟨N_p⟩ as a function of λ, with the paper's two laws fitted to it."""

import heapq
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import cached_property
from operator import itemgetter, mul
from typing import Any

import numpy as np

from ..arrays import Floats
from ..cautions import Caution
from ..ensembles.ensemble import MAX_REALIZATIONS, MAX_SEED, check_not_fewer
from ..ensembles.model import MAX_B, MAX_LAM
from ..ensembles.variant import PAPER, Variant
from ..errors import InputError, real_number, whole_number
from ..jobs.job import Job, Refinable, Task, complete, largest
from ..results.base import PointsResult
from ..runs.costs import batch_end
from ..runs.run_result import LACKS_ERRORS
from ..theory.fits import Fit, Samples, fit_erfc, fit_log
from .points import Point, Sampling, mean_widths, sampling
from .precision import checked_precision, needed_count, standard_error, stopping_count

MAX_POINTS = 1000
MAX_SAMPLES = 10_000_000  # points × realizations
BOOTSTRAP_REPLICAS = 60
OTHER_ENSEMBLE = Caution("other_ensemble", "Both laws were derived for the paper's ensemble only.")


@dataclass(frozen=True, eq=False)
class SweepResult(Refinable, PointsResult, kind="sweep"):
    """What `sweep` returns. It is refined and saved like a `Result`.

    Attributes
    ----------
    points : tuple of Point
        Ascending in λ.
    erfc_fit, log_fit : Fit or None
        The laws for weak and for strong coupling (Eqs. 31 and 46), if enough points lie there.
    b, seed : int
    precision : float or None
        The relative error at which a point stops taking realizations.

    Examples
    --------
    >>> swept = wbrm.sweep(b=1, lams=[10, 100], realizations=2).refine(4)
    >>> swept.points[0].realizations, swept.erfc_fit
    (4, None)
    """

    made_by = "sweep"

    b: int
    seed: int
    #: For each point, the mean N_p of each realization so far.
    _widths: dict[Sampling, Floats] = field(repr=False)
    precision: float | None = None

    @property
    def variant(self) -> Variant:
        """The options that its models share: `symmetry`, `decay`, `fill` and `levels`."""
        return next(iter(self._widths)).model.variant

    @property
    def settings(self) -> dict[str, Any]:
        precision = {"precision": self.precision} if self.precision else {}
        counted = {"realizations": self.realizations, "seed": self.seed}
        return {"b": self.b, **self.variant.changes, **counted, **precision}

    @property
    def warnings(self) -> tuple[Caution, ...]:
        applies = {OTHER_ENSEMBLE: self.variant.changes, LACKS_ERRORS: self.realizations == 1}
        return tuple(caution for caution in applies if applies[caution])

    def _data(self, curves: bool) -> dict[str, Any]:
        fits = {"erfc": _fit_data(self.erfc_fit), "log": _fit_data(self.log_fit)}
        return super()._data(curves) | {"fits": fits}

    @cached_property
    def points(self) -> tuple[Point, ...]:
        return tuple(
            Point(how.model.lam, how.model.n, float(w.mean()), standard_error(w), len(w))
            for how, w in self._widths.items()
            if len(w)
        )

    @property
    def realizations(self) -> int:
        """Of the point that has the most."""
        return max(map(len, self._widths.values()))

    @cached_property
    def erfc_fit(self) -> Fit | None:
        """1 + C√(π/β)·erfc(√β/λ), fitted for λ ≤ 2. None if too few points lie there."""
        return fit_erfc(self.samples)

    @cached_property
    def log_fit(self) -> Fit | None:
        """C′λ√lnλ, fitted for λ ≥ 5. None if too few points lie there."""
        return fit_log(self.samples)

    def job(self, realizations: int | None = None) -> "Sweep":
        """A job that goes on from here, up to `realizations` at each point."""
        total = max(self.realizations, 1) if realizations is None else realizations
        return Sweep(self._widths, total, self.seed, self.precision)

    def _with_source(self, source: Any) -> "SweepResult":
        """Its source is b, which a file holds."""
        return self if source == self.b else super()._with_source(source)

    @cached_property
    def samples(self) -> Samples:
        """A Bayesian bootstrap: each realization gets one random weight, used at every λ."""
        filled = [widths for widths in self._widths.values() if len(widths)]
        most = max(map(len, filled), default=0)
        random = np.random.default_rng(self.seed)
        replicas = np.empty((BOOTSTRAP_REPLICAS if most > 1 else 0, len(filled)))
        for replica in replicas:
            weights = random.exponential(size=most)
            replica[:] = [weights[: len(w)] @ w / weights[: len(w)].sum() for w in filled]
        columns = np.array([(p.lam, p.np_mean, p.np_err) for p in self.points]).reshape(-1, 3)
        return Samples(columns[:, 0], columns[:, 1], columns[:, 2], replicas)


def _fit_data(fit: Fit | None) -> dict[str, float] | None:
    if fit is None:
        return None
    quality = "lam_min", "lam_max", "chi2_per_dof", "worst_deviation"
    errors = {f"{name}_err": error for name, error in fit.errors.items()}
    return fit.parameters | errors | {name: getattr(fit, name) for name in quality}


class Sweep(Job[SweepResult]):
    """Goes on from `widths`. Every point gets a first value early, and then all sharpen."""

    def __init__(
        self,
        widths: Mapping[Sampling, Floats],
        realizations: int,
        seed: int,
        precision: float | None = None,
    ) -> None:
        _check_count(len(widths))
        limit = min(MAX_REALIZATIONS, MAX_SAMPLES // len(widths))
        self.realizations = whole_number("realizations", realizations, 1, limit)
        check_not_fewer(self.realizations, max(map(len, widths.values())))
        self.seed = whole_number("seed", seed, 0, MAX_SEED)
        self._widths, self._costs = dict(widths), {how: how.seconds for how in widths}
        self.precision = checked_precision(precision)
        self._stopped = {how for how, w in widths.items() if self._stop(how, max(len(w) - 1, 0))}
        self._expected = {how: self._expected_count(how) for how in widths}
        self._revise_seconds()
        self.size = largest((how.model.n, how.model.b) for how in widths)
        self.b = self.size[1]

    @property
    def settings(self) -> str:
        """What a user chose, apart from how many realizations there are."""
        lams = ",".join(repr(how.model.lam) for how in self._widths)
        options = next(iter(self._widths)).model.variant.described()
        options += f", precision = {self.precision!r}" if self.precision else ""
        return f"a sweep with b = {self.b}, λ = {lams}{options} and seed {self.seed}"

    def tasks(self) -> Iterator[Task]:
        queues = [self._batches(how, len(widths)) for how, widths in self._widths.items()]
        turns = heapq.merge(*queues, key=itemgetter(0))
        return (task for _, task in turns if task.args[0] not in self._stopped)

    def _batches(self, how: Sampling, start: int) -> Iterator[tuple[tuple[int, float], Task]]:
        """One point's tasks. All points advance together, so that the job keeps an even pace."""
        while start < self.realizations and how not in self._stopped:
            stop = batch_end(start, self._costs[how], self.realizations)
            yield (start, self._costs[how]), Task(mean_widths, (how, self.seed, range(start, stop)))
            start = stop

    def absorb(self, output: tuple[Sampling, Floats]) -> None:
        how, widths = output
        if how in self._stopped:  # the task was under way when its point stopped
            return
        seen = len(self._widths[how])
        self._widths[how] = np.concatenate((self._widths[how], widths))
        if count := self._stop(how, seen):
            self._widths[how] = self._widths[how][:count]
            self._stopped.add(how)
        self._expected[how] = self._expected_count(how)
        self._revise_seconds()

    def _stop(self, how: Sampling, seen: int) -> int | None:
        if self.precision is None:
            return None
        return stopping_count(self._widths[how], seen, len(how.states), self.precision)

    def _expected_count(self, how: Sampling) -> float:
        widths = self._widths[how]
        if self.precision is None or how in self._stopped:
            return len(widths) if self.precision else self.realizations
        needed = needed_count(widths, len(how.states), self.precision)
        return min(max(needed, len(widths) + 1), self.realizations)

    def _revise_seconds(self) -> None:
        self.seconds = sum(map(mul, self._costs.values(), self._expected.values()))

    def result(self) -> SweepResult:
        result = SweepResult(self.b, self.seed, dict(self._widths), self.precision)
        _ = result.erfc_fit, result.log_fit  # now, since a page calls this off its event loop
        return result

    @property
    def progress(self) -> float:
        points = zip(
            self._costs.values(), self._expected.values(), self._widths.values(), strict=True
        )
        left = (cost * (expected - len(widths)) for cost, expected, widths in points)
        return max(0.0, 1 - sum(left) / self.seconds)


def checked_lams(lams: Any, lowest: float, highest: float) -> list[float]:
    """Ascending, and each once."""
    if not isinstance(lams, Iterable):
        raise InputError(f"lams must be a list of values of λ, not {lams!r}.")
    values = sorted({real_number("λ (lam)", lam, lowest, highest) for lam in lams})
    _check_count(len(values))
    return values


def _check_count(points: int) -> None:
    if not 1 <= points <= MAX_POINTS:
        raise InputError(f"A sweep takes 1 to {MAX_POINTS} values of λ, not {points}.")


def sweep_job(
    b: int,
    lams: Iterable[float],
    realizations: int,
    seed: int = 0,
    variant: Variant = PAPER,
    precision: float | None = None,
) -> Sweep:
    b = whole_number("b", b, 1, MAX_B)
    values = checked_lams(lams, 0, MAX_LAM)
    widths = {sampling(b, lam, variant): np.empty(0) for lam in values}
    return Sweep(widths, realizations, seed, precision)


def default_lams(b: int) -> tuple[float, ...]:
    """From 0.2 to 100: even steps through weak coupling, then about even in ln λ."""
    weak = (0.2, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.2, 1.4, 1.6, 1.8, 2.0)
    # For a wide band, the coupled search makes the points between 2 and 5 by far the dearest.
    middle = (2.5, 3.0, 4.0) if b <= 30 else (3.0,)
    return (*weak, *middle, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0, 50.0, 70.0, 100.0)


def sweep(
    b: int,
    lams: Iterable[float],
    realizations: int = 100,
    seed: int = 0,
    executor: Executor | None = None,
    *,
    precision: float | None = None,
    progress: bool = False,
    **options: Any,
) -> SweepResult:
    """⟨N_p⟩ as a function of λ, with the paper's two laws (Eqs. 31 and 46) fitted.

    Parameters
    ----------
    b : int
        The band width.
    lams : iterable of float
        The couplings. Each takes matrices that are large enough for it.
    realizations, seed, executor
        As in `simulate`, for each point.
    precision : float, optional
        A point stops before `realizations` once its standard error is below this share of ⟨N_p⟩,
        such as 0.005. It takes at least 16.
    progress : bool
        Whether to show a bar.
    **options
        Those of `Model`, such as `fill`. The two laws were derived for the defaults alone.

    Returns
    -------
    SweepResult

    Examples
    --------
    >>> swept = wbrm.sweep(b=1, lams=[0.01, 1000], realizations=20)
    >>> [round(point.np_mean, -3) or point.np_mean for point in swept.points]
    [1.0, 7000.0]
    """
    return complete(
        sweep_job(b, lams, realizations, seed, Variant(**options), precision),
        executor,
        progress=progress,
    )
