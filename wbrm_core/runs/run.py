"""An ensemble of realizations, built up a few at a time."""

from collections.abc import Iterator
from concurrent.futures import Executor

import numpy as np

from ..arrays import Floats
from ..ensembles.model import MAX_REALIZATIONS, MAX_SEED, Model
from ..errors import InputError, whole_number
from ..observables.shapes import Layout, Sums
from .costs import batch_end, check_memory
from .jobs import Job, Task, complete
from .plan import measure, plan
from .result import GROUPS, Result, summarize


class Ensemble(Job[Result]):
    """The job behind `simulate`. Realizations are added in order, so every run rounds alike."""

    def __init__(self, model: Model, realizations: int, seed: int = 0) -> None:
        if not isinstance(model, Model):
            raise InputError(f"model must be a Model(b, lam, n), not {type(model).__name__}.")
        self.model = model
        self.seed = whole_number("seed", seed, 0, MAX_SEED)
        self._layout = Layout.of(model)
        check_memory(model, extra_numbers=5 * GROUPS * self._layout.size)
        self._plan = plan(model)
        self._groups = np.zeros((0, self._layout.size))
        self._done = 0
        # The realization under way, if it comes in several pieces.
        self._partial = np.zeros(self._layout.size)
        self._pieces_done = 0
        self.extend(realizations)

    @classmethod
    def resume(cls, result: Result, realizations: int | None = None) -> "Ensemble":
        job = cls(result.model, max(result.realizations, 1), result.seed)
        if result.realizations:
            job._layout, job._groups = result._groups.layout, result._groups.values
            job._done, job._partial = result.realizations, np.zeros(job._layout.size)
        if realizations is not None:
            job.extend(realizations)
        return job

    @property
    def settings(self) -> str:
        """All that decides the numbers, apart from how many realizations there are."""
        model = self.model
        return f"a run with b = {model.b}, λ = {model.lam!r}, N = {model.n} and seed {self.seed}"

    def extend(self, realizations: int) -> None:
        """Aim for `realizations` in all, keeping what is done."""
        realizations = whole_number("realizations", realizations, 1, MAX_REALIZATIONS)
        if realizations < self._done:
            raise InputError(
                f"This run already holds {self._done} realizations. Ask for at least that many "
                "in all, or start a new run."
            )
        self.realizations = realizations

    def tasks(self) -> Iterator[Task]:
        return self._tasks(self._done, self._pieces_done, self.realizations)

    def _tasks(self, index: int, first_piece: int, total: int) -> Iterator[Task]:
        while index < total:
            stop = batch_end(index, self._plan.seconds, total)
            for piece in range(first_piece, len(self._plan.pieces)):
                yield Task(
                    measure, (self.model, self._layout, self.seed, range(index, stop), piece)
                )
            index, first_piece = stop, 0

    def absorb(self, output: Floats) -> None:
        if len(self._plan.pieces) > 1:
            self._partial = self._partial + output[0]
            self._pieces_done += 1
            if self._pieces_done < len(self._plan.pieces):
                return
            output = self._partial[None]
            self._partial, self._pieces_done = np.zeros_like(self._partial), 0
        # A new array, because earlier results keep the old one.
        groups = np.zeros((min(self._done + len(output), GROUPS), output.shape[1]))
        groups[: len(self._groups)] = self._groups
        for index, sums in enumerate(output, self._done):
            groups[index % GROUPS] += sums
        self._groups, self._done = groups, self._done + len(output)

    def result(self) -> Result:
        groups = self._groups if self._done else self._partial[None]
        return summarize(self.model, self.seed, self._done, Sums(self._layout, groups))

    @property
    def progress(self) -> float:
        done = self._done + self._pieces_done / len(self._plan.pieces)
        return min(done / self.realizations, 1.0)

    @property
    def seconds(self) -> float:
        return self.realizations * self._plan.seconds


def simulate(
    model: Model, realizations: int = 100, seed: int = 0, executor: Executor | None = None
) -> Result:
    """Average Π, ρ_L, N_p and L over the bulk of `realizations` matrices.

    It runs in this process unless an executor is given. The numbers are the same either way.
    """
    return complete(Ensemble(model, realizations, seed), executor)
