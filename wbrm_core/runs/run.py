"""The one pipeline: an ensemble's realizations, measured in pieces and added up in order."""

from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any

import numpy as np

from ..ensembles import as_ensemble
from ..ensembles.ensemble import MAX_REALIZATIONS, MAX_SEED, Ensemble, Single
from ..ensembles.model import Model
from ..errors import InputError, whole_number
from ..jobs.job import Job, ResultT, Task, complete
from ..matrices.hamiltonian import Hamiltonian
from ..npt.region import npt_regions
from ..observables.observable import SolvedStates, Sums
from ..states.dense import no_states
from ..states.solver import states_in_slices
from .costs import batch_end, check_memory
from .plan import Plan, plan_by_example, plan_by_formula
from .prepared import prepare
from .result import Result
from .run_result import GROUPS, RunResult, summarize
from .schedule import Block, EnergySlices
from .spectrum import EnergyRange, check_holds_a_state, checked_range, spectrum_job


def simulate(
    model: Any,
    realizations: int = 100,
    seed: int = 0,
    executor: Executor | None = None,
    *,
    energy_range: EnergyRange | None = None,
) -> Result:
    """Average Π, ρ_L, N_p and L over an ensemble, to test w_L ≈ N_p + 2ηb (Eq. 19).

    Parameters
    ----------
    model : Model, function or matrix
        A function ``draw(rng)`` makes one matrix from a NumPy Generator, always of the same size.
        A matrix is an ensemble of one realization.
    realizations : int
        How many matrices to average over.
    seed : int
        The same seed gives the same numbers.
    executor : concurrent.futures.Executor, optional
        Where to compute. It changes no number.
    energy_range : (float, float), optional
        The states and levels to average over. By default, a `Model`'s bulk. For other ensembles,
        the energies that hold the central half of the first matrix's states.

    Returns
    -------
    Result

    Examples
    --------
    >>> def draw(rng):
    ...     v = np.triu(np.tril(rng.normal(size=(150, 150)), 3), 1)
    ...     return np.diag(0.1 * np.arange(150)) + 0.3 * (v + v.T)
    >>> result = wbrm.simulate(draw, realizations=5)
    >>> round(result.in_levels.w_l / result.in_energy.w_l)
    10
    """
    ensemble, ends = as_ensemble(model), checked_range(energy_range)
    realizations = whole_number("realizations", realizations, 1, MAX_REALIZATIONS)
    if isinstance(ensemble, Model) and ends == (None, None):
        return complete(model_run(ensemble, realizations, seed), executor)
    first = prepare(ensemble.sample(seed, 0))
    check_holds_a_state(first, ends)
    plan = plan_by_example(complete(spectrum_job(first), executor), ends)
    return complete(Run(ensemble, plan, realizations, seed), executor)


def model_run(model: Model, realizations: int, seed: int = 0) -> "Run[Result]":
    plan = plan_by_formula(model)
    sizes = (size for observable in plan.observables for size in observable.sizes.values())
    check_memory(model, extra_numbers=5 * GROUPS * sum(sizes))
    return Run(model, plan, realizations, seed)


def measure(
    ensemble: Ensemble, plan: Plan, seed: int, indices: range, piece: EnergySlices | Block
) -> Sums:
    """What one piece of each of these realizations adds, with a row for each."""
    found = plan.empty_sums(len(indices))
    for row, index in enumerate(indices):
        sums, given = (
            {name: rows[row] for name, rows in found.items()},
            ensemble.sample(seed, index),
        )
        if given.n != plan.n:
            raise InputError(
                f"Realization {index} has N = {given.n:,}, but the first has N = {plan.n:,}. "
                "Draw matrices of one size."
            )
        for solved in _solve(plan.units.applied(given), plan.levels(given), plan, piece):
            for observable in plan.observables:
                observable.add(sums, solved)
    return found


def _solve(
    h: Hamiltonian, levels: range, plan: Plan, piece: EnergySlices | Block
) -> Iterator[SolvedStates]:
    if isinstance(piece, Block):
        yield piece.solve(h, levels, plan)
        return
    for states in states_in_slices(h, piece.cuts):
        chosen, wanted = plan.chosen(states), plan.searched if piece.regions else range(0)
        searched = chosen.select(wanted.start, wanted.stop, wanted.step)
        if not piece.shapes:
            states = chosen = no_states()
        yield SolvedStates(h, levels, states, chosen, searched, npt_regions(h, searched.energies))


class Run(Job[ResultT]):
    """Realizations are added in order, so every run rounds alike. `done` ones are in `groups`."""

    def __init__(
        self,
        ensemble: Ensemble,
        plan: Plan,
        realizations: int,
        seed: int = 0,
        done: int = 0,
        groups: Sums | None = None,
    ) -> None:
        self.ensemble, self.plan = ensemble, plan
        self.seed = whole_number("seed", seed, 0, MAX_SEED)
        self.realizations = whole_number("realizations", realizations, 1, MAX_REALIZATIONS)
        if isinstance(ensemble, Single):
            self.realizations = 1
        if self.realizations < done:
            raise InputError(
                f"This run already holds {done} realizations. Ask for at least that many "
                "in all, or start a new run."
            )
        self.seconds = self.realizations * plan.schedule.seconds
        self.size = (ensemble.n, ensemble.b) if isinstance(ensemble, Model) else (0, 0)
        self._pieces = plan.schedule.pieces
        self._done, self._groups = done, groups if groups and done else plan.empty_sums(0)
        # The realization under way, if it comes in several pieces.
        self._pieces_done, self._partial = 0, plan.empty_sums(1)

    @property
    def settings(self) -> str:
        """What a user chose, apart from how many realizations there are."""
        ends = self.plan.averaged
        within = "" if isinstance(ends, range) else f", for energies {ends[0]!r} to {ends[1]!r},"
        what = RunResult.kinds[self.plan.kind].described(self.plan)
        return f"{what} with {self.ensemble.described()}{within} and seed {self.seed}"

    def tasks(self) -> Iterator[Task]:
        return self._tasks(self._done, self._pieces_done)

    def _tasks(self, index: int, first_piece: int) -> Iterator[Task]:
        while index < self.realizations:
            # In pieces, one realization at a time, so that each can be shown as it grows.
            stop = batch_end(index, self.plan.schedule.seconds, self.realizations)
            stop = stop if len(self._pieces) == 1 else index + 1
            for piece in self._pieces[first_piece:]:
                arguments = self.ensemble, self.plan, self.seed, range(index, stop), piece
                yield Task(measure, arguments, private=not self.ensemble.shareable)
            index, first_piece = stop, 0

    def absorb(self, output: Sums) -> None:
        if len(self._pieces) > 1:
            self._partial = output = {name: self._partial[name] + output[name] for name in output}
            self._pieces_done += 1
            if self._pieces_done < len(self._pieces):
                return
            self._pieces_done, self._partial = 0, self.plan.empty_sums(1)
        indices = self._done + np.arange(len(next(iter(output.values()))))
        self._done += len(indices)
        # New arrays, because earlier results keep the old ones.
        groups = self.plan.empty_sums(min(self._done, GROUPS))
        for name, rows in groups.items():
            rows[: len(self._groups[name])] = self._groups[name]
            for index, sums in zip(indices, output[name], strict=True):
                rows[index % GROUPS] += sums
        self._groups = groups

    def result(self) -> ResultT:
        groups = self._groups if self._done else self._partial
        return summarize(self.ensemble, self.plan, self.seed, self._done, groups)

    @property
    def progress(self) -> float:
        return (self._done + self._pieces_done / len(self._pieces)) / self.realizations
