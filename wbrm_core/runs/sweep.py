"""⟨N_p⟩ as a function of λ, with the paper's two laws fitted to it."""

import heapq
import math
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..ensembles.model import MAX_B, MAX_LAM, MAX_REALIZATIONS, MAX_SEED
from ..errors import InputError, real_number, whole_number
from ..theory.fits import Fit, Samples, fit_erfc, fit_log
from .costs import batch_end
from .jobs import Job, Task, complete
from .sweep_points import mean_widths, sampling

MAX_POINTS = 1000
MAX_SAMPLES = 10_000_000  # points × realizations
BOOTSTRAP_REPLICAS = 60


@dataclass(frozen=True)
class Point:
    lam: float
    #: The size of the matrices at this point.
    n: int
    np_mean: float
    np_err: float
    realizations: int


@dataclass(frozen=True, eq=False)
class SweepResult:
    b: int
    seed: int
    #: For each λ, ascending, the mean N_p of each realization so far.
    _widths: dict[float, Floats] = field(repr=False)

    @cached_property
    def points(self) -> tuple[Point, ...]:
        return tuple(
            Point(lam, sampling(self.b, lam).model.n, float(w.mean()), _standard_error(w), len(w))
            for lam, w in self._widths.items()
            if len(w)
        )

    @cached_property
    def erfc_fit(self) -> Fit | None:
        """1 + C√(π/β)·erfc(√β/λ), fitted for λ ≤ 2. None if too few points lie there."""
        return fit_erfc(self._samples)

    @cached_property
    def log_fit(self) -> Fit | None:
        """C′λ√lnλ, fitted for λ ≥ 5. None if too few points lie there."""
        return fit_log(self._samples)

    def job(self, realizations: int | None = None) -> "Sweep":
        """A job that goes on from here, up to `realizations` at each point."""
        most = max(1, *map(len, self._widths.values()))
        job = Sweep(self.b, self._widths, most, self.seed)
        job._widths = dict(self._widths)
        job.extend(most if realizations is None else realizations)
        return job

    def refine(self, realizations: int, executor: Executor | None = None) -> "SweepResult":
        """The sweep with `realizations` in all. It equals one unbroken run."""
        return complete(self.job(realizations), executor)

    @cached_property
    def _samples(self) -> Samples:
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


def _standard_error(values: Floats) -> float:
    return float(values.std(ddof=1)) / math.sqrt(len(values)) if len(values) > 1 else math.nan


class Sweep(Job[SweepResult]):
    """The job behind `sweep`. Every point gets a first value early, and then all sharpen."""

    def __init__(self, b: int, lams: Iterable[float], realizations: int, seed: int = 0) -> None:
        self.b = whole_number("b", b, 1, MAX_B)
        self.seed = whole_number("seed", seed, 0, MAX_SEED)
        if not isinstance(lams, Iterable):
            raise InputError(f"lams must be a list of values of λ, not {lams!r}.")
        values = sorted({real_number("λ (lam)", lam, 0, MAX_LAM) for lam in lams})
        if not 1 <= len(values) <= MAX_POINTS:
            raise InputError(f"A sweep takes 1 to {MAX_POINTS} values of λ, not {len(values)}.")
        self._costs = {lam: _seconds(self.b, lam) for lam in values}
        self._widths: dict[float, Floats] = {lam: np.empty(0) for lam in values}
        self.extend(realizations)

    @property
    def settings(self) -> str:
        """All that decides the numbers, apart from how many realizations there are."""
        lams = ",".join(map(repr, self._widths))
        return f"a sweep with b = {self.b}, λ = {lams} and seed {self.seed}"

    def extend(self, realizations: int) -> None:
        """Aim for `realizations` at each point, keeping what is done."""
        limit = min(MAX_REALIZATIONS, MAX_SAMPLES // len(self._widths))
        realizations = whole_number("realizations", realizations, 1, limit)
        if realizations < (most := max(map(len, self._widths.values()))):
            raise InputError(
                f"This sweep already holds {most} realizations. Ask for at least that many in "
                "all, or start a new sweep."
            )
        self.realizations = realizations

    def tasks(self) -> Iterator[Task]:
        queues = [
            _batches(lam, len(widths), self._costs[lam], self.realizations)
            for lam, widths in self._widths.items()
        ]
        return (
            Task(measure_point, (self.b, lam, self.seed, range(start, stop)))
            for _, lam, start, stop in heapq.merge(*queues)
        )

    def absorb(self, output: tuple[float, Floats]) -> None:
        lam, widths = output
        self._widths[lam] = np.concatenate((self._widths[lam], widths))

    def result(self) -> SweepResult:
        return SweepResult(self.b, self.seed, dict(self._widths))

    @property
    def progress(self) -> float:
        left = sum(
            self._costs[lam] * (self.realizations - len(w)) for lam, w in self._widths.items()
        )
        return max(0.0, 1 - left / self.seconds)

    @property
    def seconds(self) -> float:
        return self.realizations * sum(self._costs.values())


def _seconds(b: int, lam: float) -> float:
    try:
        return sampling(b, lam).seconds
    except InputError as error:
        raise InputError(f"λ = {lam:g} at b = {b} needs too large a matrix: {error}") from None


def _batches(
    lam: float, start: int, seconds: float, total: int
) -> Iterator[tuple[tuple[bool, float], float, int, int]]:
    """One point's batches. First values rank first; after that, points get equal time."""
    while start < total:
        stop = batch_end(start, seconds, total)
        yield (start > 0, (start + 1) * seconds), lam, start, stop
        start = stop


def measure_point(b: int, lam: float, seed: int, indices: range) -> tuple[float, Floats]:
    return lam, mean_widths(b, lam, seed, indices)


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
) -> SweepResult:
    """⟨N_p⟩ at each λ, on matrices large enough for that λ, and the two fitted laws."""
    return complete(Sweep(b, lams, realizations, seed), executor)
