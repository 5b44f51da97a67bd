"""The matrix whose states are looked at: the first of an ensemble."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...ensembles.ensemble import Single
from ...ensembles.model import MAX_LAM, Model
from ...jobs.job import Task
from ...matrices.hamiltonian import Hamiltonian, Units
from ...runs.costs import region_seconds, state_seconds
from ...runs.sample_sizes import exact_effort
from ...states.solver import SLICE_STATES, dense_seconds


@dataclass(frozen=True)
class Realization:
    """By name, so that tasks on a model's matrix are small and can be cached."""

    ensemble: Model | Single
    seed: int = 0

    @property
    def n(self) -> int:
        return self.ensemble.n

    @property
    def b(self) -> int:
        return self.ensemble.b

    def matrix(self) -> Hamiltonian:
        return self.ensemble.sample(self.seed)

    def task(self, function: Callable[..., Any], *args: Any) -> Task:
        """A task of `function(self, *args)`."""
        return Task(function, (self, *args), private=not self.ensemble.shareable)

    def solving_seconds(self) -> float:
        """A rough cost of one eigenstate that is solved for alone."""
        each = state_seconds(max(self.b, 1), self._typical_lam(), self.n)
        return 1e-3 + min(dense_seconds(self.n), SLICE_STATES * each)

    def search_seconds(self, share: float = 1.0) -> float:
        """A rough cost of one NPT region, with the coupling scaled by `share`."""
        like_a_model = region_seconds(max(self.b, 1), share * self._typical_lam(), self.n)
        return max(like_a_model, share * self._own_search_seconds)

    @cached_property
    def _own_search_seconds(self) -> float:
        """A wide and nearly empty band is like no model's."""
        if isinstance(self.ensemble, Model):
            return 0.0
        h = self.ensemble.h
        h = Units.of(h).applied(h)
        return exact_effort(h, [h.levels[h.n // 2]])

    def _typical_lam(self) -> float:
        """That of the model most like this matrix."""
        if isinstance(self.ensemble, Model):
            return self.ensemble.lam
        typical = (h := self.ensemble.h).coupling_norm / (2 * max(h.b, 1))
        return typical and float(typical / max(np.ptp(h.levels) / h.n, typical / MAX_LAM))
