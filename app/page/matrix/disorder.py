"""Averages over the random fields of a built-in model, at the slider's λ and along the sweep."""

from functools import partial

from wbrm_core import FamilySweep, Result
from wbrm_core.doors.jobs import Plan, Run, family_sweep_job, plan_job

from ..live import Live, clear
from ..session import Session
from ..subjects.subject import DisorderAverage
from ..tab import Jobs


class DisorderJobs:
    """Each is planned from its first few matrices, and then takes one realization after another."""

    def __init__(self, session: Session) -> None:
        self._plan: Live[Plan] = session.live()
        self.run: Live[Result] = session.live()
        self._planned_sweep: Live[FamilySweep] = session.live(background=True)
        self.sweep: Live[FamilySweep] = session.live(background=True)

    @property
    def run_error(self) -> str:
        return self._plan.error or self.run.error

    @property
    def sweep_error(self) -> str:
        return self._planned_sweep.error or self.sweep.error

    def follow_run(self, subject: DisorderAverage | None) -> Jobs:
        if subject is None:
            clear(self._plan, self.run)
            return {}
        ensemble, ends = subject.families.at(subject.lam), subject.energy_range
        self._plan.follow((ensemble, ends), partial(plan_job, ensemble, 0, ends, None, "auto"))
        if plan := self._plan.finished:
            self.run.follow_count(
                self._plan.key, subject.realizations, partial(Run, ensemble, plan)
            )
        else:
            self.run.clear()
        return {self.run: "", self._plan: "Planning"}

    def follow_sweep(self, subject: DisorderAverage | None, lams: tuple[float, ...]) -> Jobs:
        if subject is None:
            clear(self._planned_sweep, self.sweep)
            return {}
        key = subject.families, lams, subject.energy_range
        self._planned_sweep.follow(key, partial(family_sweep_job, *key))
        if planned := self._planned_sweep.finished:
            self.sweep.follow_count(key, subject.realizations, planned.job)
        else:
            self.sweep.clear()
        return {self._planned_sweep: "Sweep", self.sweep: "Sweep"}
