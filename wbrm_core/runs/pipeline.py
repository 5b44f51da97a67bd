"""The one pipeline: an ensemble's realizations, measured in pieces and added up in order."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import cast

import numpy as np

from ..ensembles.ensemble import MAX_REALIZATIONS, MAX_SEED, Ensemble, Single, check_not_fewer
from ..ensembles.model import Model
from ..errors import InputError, whole_number
from ..jobs.job import Job, ResultT, Task
from ..matrices.hamiltonian import Hamiltonian, Units
from ..observables.observable import SolvedStates, Sums
from ..results.base import BaseResult
from ..states.dense import States, no_states
from ..states.solver import states_by_index, states_in_slices
from .costs import batch_end
from .plan import Block, EnergySlices, Plan
from .sample_sizes import search_routine
from .share import BY_ENERGY, EnergyRange, own_range_of_states

#: Realization i joins group i mod GROUPS. Errors come from leaving out one group at a time.
GROUPS = 32


def measure(
    ensemble: Ensemble, plan: Plan, seed: int, indices: range, piece: EnergySlices | Block
) -> Sums:
    """What one piece of each of these realizations adds, with a row for each."""
    found = plan.empty_sums(len(indices))
    for row, index in enumerate(indices):
        given = ensemble.sample(seed, index)
        check_same_size(index, given.n, plan.n)
        own = plan
        if not isinstance(ensemble, Model):  # its spectrum may lie anywhere
            own = replace(plan, units=Units(Units.of(given).offset, plan.units.unit))
        add_up(_solve(given, own, piece, index), plan, found, row)
    return found


def check_same_size(index: int, n: int, first_n: int) -> None:
    if n != first_n:
        raise InputError(
            f"Realization {index} has N = {n:,}, but the first has N = {first_n:,}. "
            "Draw matrices of one size."
        )


def add_up(parts: Iterable[SolvedStates], plan: Plan, found: Sums, row: int = 0) -> None:
    sums = {name: rows[row] for name, rows in found.items()}
    for solved in parts:
        for observable in plan.observables:
            observable.add(sums, solved)


def _solve(
    given: Hamiltonian, plan: Plan, piece: EnergySlices | Block, index: int
) -> Iterator[SolvedStates]:
    h = plan.units.applied(given)
    if isinstance(piece, Block):
        yield piece.solve(h, plan.levels(given), plan)
        return
    slices = states_in_slices(h, piece.cuts_for(h))
    if plan.share != BY_ENERGY:
        first = next(slices)
        plan, slices = _with_own_range(plan, h, first), chain([first], slices)
    levels, wanted = plan.levels(given), plan.searched_in(index) if piece.regions else range(0)
    search = search_routine(h, plan.regions)
    for states in slices:
        chosen = plan.chosen(states)
        searched = chosen.select(wanted.start, wanted.stop, wanted.step)
        if not piece.shapes:
            states = chosen = no_states()
        yield SolvedStates(h, levels, states, chosen, searched, search(h, searched.energies))


def _with_own_range(plan: Plan, h: Hamiltonian, known: States) -> Plan:
    """With this matrix's energies at the ends of the plan's share."""

    def eigenvalue_at(rank: int) -> float:
        nonlocal known
        if not known.select(rank, rank + 1):
            known = states_by_index(h, max(rank - 1, 0), min(rank + 2, h.n))
        return known.energies.item(rank - known.first)

    ends = cast(EnergyRange, plan.averaged)
    return replace(
        plan, averaged=own_range_of_states(ends, plan.share, h, plan.units, eigenvalue_at)
    )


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
        check_not_fewer(self.realizations, done)
        self.seconds = self.realizations * plan.schedule.seconds
        self.size = (ensemble.n, ensemble.b) if isinstance(ensemble, Model) else (plan.n, 0)
        self._pieces = plan.schedule.pieces
        self._done, self._groups = done, groups if groups and done else plan.empty_sums(0)
        # The realization under way, if it comes in several pieces.
        self._pieces_done, self._partial = 0, plan.empty_sums(1)

    @property
    def settings(self) -> str:
        """What a user chose, apart from how many realizations there are."""
        plan, within = self.plan, ""
        if None not in plan.share:
            within = f", for the share {plan.share[0]!r} to {plan.share[1]!r},"
        elif not isinstance(plan.averaged, range):
            within = f", for energies {plan.averaged[0]!r} to {plan.averaged[1]!r},"
        if plan.regions != "exact":
            within = f"{within.rstrip(',')}, with regions {plan.regions!r},"
        what = BaseResult.kinds[self.plan.kind].described(self.plan)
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
        done = self._done + len(indices)
        # New arrays, because earlier results keep the old ones.
        groups = self.plan.empty_sums(min(done, GROUPS))
        for name, rows in groups.items():
            rows[: len(self._groups[name])] = self._groups[name]
            for index, sums in zip(indices, output[name], strict=True):
                rows[index % GROUPS] += sums
        vars(self).update(_done=done, _groups=groups)  # in one step, which Ctrl+C cannot part

    def result(self) -> ResultT:
        groups = self._groups if self._done else self._partial
        kind = BaseResult.kinds[self.plan.kind]
        return kind.from_sums(self.ensemble, self.plan, self.seed, self._done, groups)

    @property
    def progress(self) -> float:
        return (self._done + self._pieces_done / len(self._pieces)) / self.realizations
