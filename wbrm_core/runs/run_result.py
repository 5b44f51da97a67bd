"""What the results of all runs share: their settings, their sums, and the way to go on."""

import math
from collections.abc import Iterator
from dataclasses import MISSING, dataclass, field, fields, replace
from typing import Any, ClassVar, Self

from ..cautions import Caution, codes
from ..ensembles import as_ensemble
from ..ensembles.absent import in_place_of
from ..ensembles.ensemble import Ensemble, Single
from ..ensembles.model import Model
from ..jobs.job import Refinable
from ..matrices.equal_levels import NO_SPREAD
from ..observables.estimates import Jackknife, replicas
from ..observables.observable import Sums
from ..results.base import BaseResult
from .pipeline import Run
from .plan import Plan, Schedule

LACKS_ERRORS = Caution("lacks_errors", "Errors need at least two realizations.")


@dataclass(frozen=True, eq=False, kw_only=True)
class RunResult(Refinable, BaseResult):
    """A plan asks for a subclass by its `kind`."""

    facts: ClassVar[tuple[str, ...]] = ("energy_range",)

    seed: int
    realizations: int
    #: What every observable gave, by name.
    _estimates: dict[str, Any] = field(repr=False)
    #: All that is needed to go on. A file cannot hold a function, which is then `Absent`.
    _ensemble: Ensemble = field(repr=False)
    _plan: Plan = field(repr=False)
    _groups: Sums = field(repr=False)

    @classmethod
    def from_sums(
        cls, ensemble: Ensemble, plan: Plan, seed: int, realizations: int, groups: Sums
    ) -> Self:
        sums = {name: replicas(rows) for name, rows in groups.items()}
        found: dict[str, Any] = {"n": plan.n}
        for observable in plan.observables:
            found |= observable.estimates(sums, whole=realizations > 0)
        if NO_SPREAD.code in codes(plan.cautions):
            for in_levels in found.keys() & {"w_l", "w_f", "w_90"}:
                found[in_levels] = Jackknife(found[in_levels].replicas * math.nan)
        return cls(
            **cls.fields_from(found, ensemble),
            seed=seed,
            realizations=realizations,
            _estimates=found,
            _ensemble=ensemble,
            _plan=plan,
            _groups=groups,
        )

    @classmethod
    def fields_from(cls, found: dict[str, Any], ensemble: Ensemble | None) -> dict[str, Any]:
        """The subclass's own fields. An estimate gives the field of its name, and `name`_err."""
        values = dict(found)
        for name, estimate in found.items():
            if isinstance(estimate, Jackknife):
                values |= {name: estimate.value, f"{name}_err": estimate.error}
        # A file from before an observable existed has None in place of its values.
        own = (each for each in fields(cls) if each.name not in RunResult.__annotations__)
        wanted = (each.name for each in own if each.name in values or each.default is MISSING)
        return {name: values.get(name) for name in wanted}

    @staticmethod
    def schedule(model: Model, plan: Plan) -> Schedule:
        """How to cut a model's realizations into tasks, which a run file does not record."""
        raise NotImplementedError

    @staticmethod
    def described(plan: Plan) -> str:
        return "a run"

    @property
    def model(self) -> Any:
        return self._ensemble if isinstance(self._ensemble, Model) else None

    @property
    def settings(self) -> dict[str, Any]:
        source = self._ensemble.settings | {"n": self._plan.n}
        share = {} if None in self._plan.share else {"share": self._plan.share}
        return source | {"realizations": self.realizations, "seed": self.seed} | share

    @property
    def energy_range(self) -> tuple[float, float] | None:
        return None if isinstance(ends := self._plan.averaged, range) else ends

    @property
    def warnings(self) -> tuple[Caution, ...]:
        lacks_errors = self.realizations == 1 and not isinstance(self._ensemble, Single)
        return (*self._plan.cautions, *self._warnings(), *([LACKS_ERRORS] if lacks_errors else []))

    def _warnings(self) -> Iterator[Caution]:
        return iter(())

    def job(self, realizations: int | None = None) -> Run[Self]:
        """A job that goes on from here, up to `realizations` in all."""
        self._ensemble.check_unchanged()
        total = max(self.realizations, 1) if realizations is None else realizations
        return Run(self._ensemble, self._plan, total, self.seed, self.realizations, self._groups)

    def _with_source(self, source: Any) -> Self:
        return replace(self, _ensemble=in_place_of(self._ensemble, as_ensemble(source)))


def size_warning(model: Model | None) -> list[Caution]:
    if model is None or model.has_bulk:
        return []
    return [
        Caution(
            "small_n",
            f"N = {model.n} is too small for the energy shell, so the results reflect the matrix's "
            f"size. Use N ≥ {model.needed_n}.",
        )
    ]
