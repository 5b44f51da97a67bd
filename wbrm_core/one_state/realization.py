"""The matrix under the microscope: a sample of the model, or a user's own."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..ensembles.model import MAX_LAM, Model
from ..matrices.hamiltonian import Hamiltonian
from ..runs.costs import region_seconds, state_seconds
from ..runs.jobs import Task
from ..states.solver import SLICE_STATES, dense_seconds


@dataclass(frozen=True)
class Sample:
    """The first matrix of a seed, by name, so that tasks on it are small and can be cached."""

    model: Model
    seed: int

    @property
    def n(self) -> int:
        return self.model.n

    @property
    def b(self) -> int:
        return self.model.b


Subject = Sample | Hamiltonian


def matrix_of(subject: Subject) -> Hamiltonian:
    return subject.model.sample(subject.seed) if isinstance(subject, Sample) else subject


def task_on(subject: Subject, function: Callable[..., Any], *args: Any) -> Task:
    """A task of `function(subject, *args)`, kept private if the matrix is a user's."""
    return Task(function, (subject, *args), private=not isinstance(subject, Sample))


def coupling_of(subject: Subject) -> float:
    """λ. For a user's matrix, that of the model most like it, to guess costs by."""
    if isinstance(subject, Sample):
        return subject.model.lam
    if not subject.coupling_norm:
        return 0.0
    typical = subject.coupling_norm / (2 * subject.b)
    spacing = np.ptp(subject.levels) / subject.n
    return float(typical / max(spacing, typical / MAX_LAM))


def solving_seconds(subject: Subject) -> float:
    """A rough cost of one eigenstate that is solved for alone."""
    each = state_seconds(max(subject.b, 1), coupling_of(subject), subject.n)
    return 1e-3 + min(dense_seconds(subject.n), SLICE_STATES * each)


def search_seconds(subject: Subject, share: float = 1.0) -> float:
    """A rough cost of one NPT region, with the coupling scaled by `share`."""
    return region_seconds(max(subject.b, 1), share * coupling_of(subject), subject.n)
