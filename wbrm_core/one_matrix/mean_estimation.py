"""`estimate` on each of many drawn matrices, and the mean of each of its numbers."""

import math
import zlib
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ..arrays import Numbers
from ..cautions import Caution
from ..ensembles import as_ensemble
from ..ensembles.absent import in_place_of
from ..ensembles.ensemble import MAX_SEED, Ensemble, Single, check_not_fewer
from ..errors import real_number, whole_number
from ..jobs.job import Batch, Refinable, Task, complete
from ..matrices.conversion import as_vector
from ..results.base import BaseResult
from ..results.values import Value
from ..results.writers import Table, table_of
from ..runs.run_result import LACKS_ERRORS
from .estimation import Estimation, estimate

#: Each is kept whole, with its curves.
MAX_ESTIMATIONS = 10_000


@dataclass(frozen=True, eq=False)
class MeanEstimation(Refinable, BaseResult, kind="mean_estimation"):
    """What `estimate_ensemble` returns. Its `values` are means, with their standard errors.

    Attributes
    ----------
    estimations : tuple of Estimation
        One for each realization. The table "realizations" has a row for each.
    realizations, seed : int

    Examples
    --------
    >>> mean = wbrm.estimate_ensemble(wbrm.Model(b=2, lam=2, n=200), 100.5, realizations=3)
    >>> len(mean.to_frame("realizations")), mean.values["w_l"].error > 0
    (3, True)
    """

    made_by = "estimate_ensemble"

    estimations: tuple[Estimation, ...]
    seed: int
    energy: float | None
    _resolution: float | None
    _initial: Numbers | None
    _ensemble: Ensemble

    @property
    def realizations(self) -> int:
        return len(self.estimations)

    @property
    def settings(self) -> dict[str, Any]:
        first = {name: value for name, value in self.estimations[0].settings.items() if name != "b"}
        return first | {"energy": self.energy, "realizations": self.realizations, "seed": self.seed}

    @property
    def warnings(self) -> tuple[Caution, ...]:
        every = [caution for each in self.estimations for caution in each.warnings]
        first = {caution.code: caution for caution in reversed(every)}
        counted = tuple(
            Caution(code, f"In {count} of {self.realizations} realizations: {first[code]}")
            for code, count in Counter(caution.code for caution in every).items()
        )
        return counted if self.realizations > 1 else (*counted, LACKS_ERRORS)

    @property
    def tables(self) -> dict[str, Table]:
        rows = table_of(each.row() for each in self.estimations)
        return super().tables | {"realizations": rows}

    def _scales(self) -> dict[str, Any]:
        return self.estimations[0]._scales()

    def _read(self) -> Iterator[Value]:
        every = [each.values for each in self.estimations]
        for key, first in every[0].items():
            values = np.array([each[key].value for each in every], dtype=float)
            error = values.std(ddof=1) / math.sqrt(len(values)) if len(values) > 1 else math.nan
            yield replace(first, value=float(values.mean()), error=float(error))

    def job(self, realizations: int | None = None) -> "Estimations":
        """A job that goes on from here, up to `realizations` in all."""
        self._ensemble.check_unchanged()
        return Estimations(self, self.realizations if realizations is None else realizations)

    def _with_source(self, source: Any) -> Self:
        return replace(self, _ensemble=in_place_of(self._ensemble, as_ensemble(source)))


class Estimations(Batch[MeanEstimation]):
    """One task for each realization that `start` lacks."""

    def __init__(self, start: MeanEstimation, realizations: int) -> None:
        self.realizations = whole_number("realizations", realizations, 1, MAX_ESTIMATIONS)
        check_not_fewer(self.realizations, start.realizations)
        count = 1 if isinstance(start._ensemble, Single) else self.realizations
        blank = replace(start, estimations=())
        tasks = [Task(_one, (blank, i), private=True) for i in range(start.realizations, count)]
        # Half a second each is a guess, which serves to have workers started for more than a few.
        super().__init__(
            tasks,
            lambda new: replace(start, estimations=(*start.estimations, *new)),
            len(tasks) / 2,
        )
        state = "" if start._initial is None else f" of the state {_digest(start._initial)}"
        #: What a user chose, apart from how many realizations there are.
        self.settings = (
            f"estimates{state} for {start._ensemble.described()} with energy {start.energy}, "
            f"resolution {start._resolution} and seed {start.seed}"
        )


def _one(of: MeanEstimation, index: int) -> Estimation:
    h = of._ensemble.sample(of.seed, index)
    return estimate(h, of.energy, resolution=of._resolution, initial=of._initial)


def _digest(vector: Numbers) -> str:
    return f"{zlib.crc32(vector.astype(complex).tobytes()):08x}"


def estimations_job(
    source: Any, realizations: int, seed: int, energy: Any, resolution: Any, initial: Any
) -> Estimations:
    energy = None if energy is None else real_number("energy", energy)
    resolution = None if resolution is None else real_number("resolution", resolution)
    initial = None if initial is None else as_vector(initial, "The initial state")
    seed, ensemble = whole_number("seed", seed, 0, MAX_SEED), as_ensemble(source)
    return Estimations(
        MeanEstimation((), seed, energy, resolution, initial, ensemble), realizations
    )


def estimate_ensemble(
    source: Any,
    energy: float | None = None,
    realizations: int = 100,
    seed: int = 0,
    executor: Executor | None = None,
    *,
    resolution: float | None = None,
    initial: Any = None,
    progress: bool = False,
) -> MeanEstimation:
    """Call `estimate` on each realization, and average its numbers over them.

    Each width is read off its own matrix's LDOS, whereas `simulate` first averages the LDOS.

    Parameters
    ----------
    source : Model or function
        As in `simulate`.
    energy, resolution, initial
        As in `estimate`.
    realizations, seed, executor, progress
        As in `simulate`, with up to 10,000 realizations.

    Returns
    -------
    MeanEstimation

    Examples
    --------
    >>> def draw(rng):
    ...     return wbrm.builtin("xxz", sites=6, field=2, seed=rng.integers(2**31)).at(1)
    >>> neel = wbrm.basis_state("xxz", "neel", sites=6)
    >>> round(wbrm.estimate_ensemble(draw, initial=neel, realizations=3).values["sigma"].value, 3)
    1.118
    """
    job = estimations_job(source, realizations, seed, energy, resolution, initial)
    return complete(job, executor, progress=progress)
