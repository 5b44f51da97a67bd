"""`wbrm run`: the averages over eigenstates."""

from dataclasses import dataclass
from typing import Any

from wbrm_core import simulate
from wbrm_core.doors.jobs import simulate_run

from .measurement import Eta, Measurement
from .report import Report, relation, relation_report
from .runner import Runner
from .source import AnyMatrices, Matrices
from .states import Search, States


@dataclass(frozen=True)
class Averaging(Measurement):
    """What `run` shares with `analyze`."""

    source: Matrices
    states: States
    search: Search
    eta: Eta = 1.0

    @property
    def function(self) -> Any:
        return simulate

    @property
    def subject(self) -> Any:
        return self.source.solvable

    @property
    def keywords(self) -> dict[str, Any]:
        return self.states.keywords | {"regions": self.search.chosen("exact")}

    def compute(self, runner: Runner) -> Any:
        return self.averaged(runner, simulate_run, run=runner.run)

    def report(self, result: Any) -> Report:
        yield from result.overview()
        yield from relation_report(result, self.eta)

    def more_json(self, result: Any) -> dict[str, Any]:
        return (
            {} if self.eta == 1 else {"relation": {"eta": self.eta, **relation(result, self.eta)}}
        )


@dataclass(frozen=True)
class Run(Averaging):
    """Measure ⟨N_p⟩, w_L, w_F, η and L, averaged over states and realizations.

    Without a file or --model, this is for the random band model.
    """

    source: AnyMatrices
