"""What the shell knows of a tab, and all that the tabs have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping
from functools import cached_property
from typing import Any, ClassVar

from wbrm_core import InputError

from ..drawing.chart import Chart
from .live import Live
from .parts.chart_pane import ChartPane, PlainBoard
from .session import Session
from .subjects.choice import MatrixChoice
from .subjects.model_runs import ModelRuns
from .subjects.subject import RandomModel, Subject

#: Jobs, each with its name in the line of progress. The first is the main one.
Jobs = dict[Live[Any], str]


class Tab(ABC):
    """The tab "name" of `settings.page.TABS` is the class `NameTab` of `page/name/tab.py`.

    It says which jobs it needs and how their results are drawn. This class starts and stops the
    jobs, redraws what has changed, and lets go of the plots that are out of sight.
    """

    #: The kinds of `Subject` that it can show. The controls of the chosen one stand beside it.
    subjects: ClassVar[tuple[str, ...]] = ("model",)
    #: The sidebar's controls that mean nothing here.
    unused_controls: ClassVar[tuple[str, ...]] = ()
    #: The kinds of saved result that `reopen` takes.
    opens: ClassVar[tuple[type, ...]] = ()

    def __init__(self, session: Session) -> None:
        self.session = session
        self.panes: dict[str, ChartPane] = {}
        #: The names of the panes that are in view.
        self.on_show: list[str] = []
        self._jobs: Jobs = {}
        #: The keys of the jobs when Stop was pressed. A new key starts the work again.
        self._stopped_at: dict[Live[Any], Hashable] = {}
        #: What each pane was last drawn from, what decided its axes, and at which address.
        self._inputs: dict[str, tuple[Any, ...]] = {}
        self._axes: dict[str, Any] = {}
        self._drawn_at: dict[str, str] = {}
        self._followed_at = ""

    @abstractmethod
    def follow(self) -> Jobs:
        """Let every job follow the settings, and return those whose results are looked at."""

    @abstractmethod
    def draw(self) -> None:
        """Call `plot` or `wait` for each pane in view, and fill in the rest of the board."""

    @abstractmethod
    def reproduce(self) -> tuple[str, str]:
        """The Python lines and the commands that give what is on show. Either may be empty."""

    @cached_property
    def board(self) -> Any:
        """What the shell puts on the page. A tab that wants more than its plots sets its own."""
        return PlainBoard(plots=list(self.panes.values()), sizing_mode="stretch_both")

    @property
    def subject_kind(self) -> str:
        chosen = self.session.settings.subject
        return chosen if chosen in self.subjects else next(iter(self.subjects), "")

    @property
    def subject(self) -> Subject:
        """Raises while the address names a file that is not open."""
        settings = self.session.settings
        if self.subject_kind != "matrix":
            return RandomModel(settings.model, settings.realizations, settings.seed)
        if subject := self.session.shared(MatrixChoice).subject:
            return subject
        raise InputError(self.problem)

    @property
    def subject_on_show(self) -> Subject:
        return self.subject.as_in(self._main_result)

    @property
    def problem(self) -> str:
        """Why the subject has no matrix, if it has none."""
        return self.session.shared(MatrixChoice).problem if self.subject_kind == "matrix" else ""

    @property
    def control_values(self) -> dict[str, Any]:
        """What the results add to the sidebar's controls of a matrix."""
        return {}

    @property
    def results(self) -> dict[str, Any]:
        """By the names under which lessons quote them. None for one that is not there yet."""
        return {}

    @property
    def savable(self) -> dict[str, Any]:
        """The results that Save offers, each by its name in the menu."""
        return {}

    @property
    def settings_name(self) -> str:
        """The settings of what is on show, as part of a file's name."""
        eta = self.session.settings.eta
        is_chosen = eta != 1 and "eta" not in self.unused_controls
        return self.subject_on_show.file_name + (f"-eta{eta:g}" if is_chosen else "")

    @property
    def count(self) -> str:
        """How far the main job has come."""
        if self.problem:
            return "No matrix is open"
        if (wanted := self.subject.realizations) == 1 and self.subject_kind == "matrix":
            return "One matrix"
        return f"{getattr(self._main_result, 'realizations', 0):,} of {wanted:,} realizations"

    @property
    def _main_result(self) -> Any:
        return next((job.value for job in self._jobs), None)

    def reopen(self, saved: Any, file: str) -> None:
        """Take the settings of a result of a kind in `opens`, and show it."""
        raise NotImplementedError

    def add_pane(self, name: str, **options: Any) -> ChartPane:
        self.panes[name] = ChartPane(self.session, name, **options)
        return self.panes[name]

    def actions(self, **actions: Callable[..., Any]) -> Mapping[str, Callable[..., None]]:
        """For a board's script to call. "set" changes the page's settings."""
        return self.session.guarded(
            {"set": lambda values: self.session.change(**values), **actions}
        )

    def plot(
        self, name: str, build: Callable[..., Chart], *inputs: Any, note: str = "", axes: Any = ()
    ) -> None:
        """Show `build(*inputs)`, unless the pane already does. New `axes` undo the zoom."""
        moved = not _same(axes, self._axes.get(name, axes))
        self._axes[name] = axes
        if self.changed(name, *inputs, note) or moved:
            self.panes[name].show(build(*inputs), moved, note)
        self.on_show.append(name)

    def wait(self, name: str, note: str) -> None:
        """Hide a pane's chart, which is for earlier settings, behind a note."""
        self._inputs.pop(name, None)
        self.panes[name].wait(note)
        self.on_show.append(name)

    def changed(self, part: str, *inputs: Any) -> bool:
        """Whether these differ from the inputs at the last call for this part of the tab."""
        before, self._inputs[part] = self._inputs.get(part, ()), inputs
        return len(before) != len(inputs) or not all(map(_same, inputs, before))

    def note(self, job: Live[Any]) -> str:
        """What to write across the plot of this job's result."""
        if job.error or job.value:
            return job.error
        return "Stopped" if self.stopped else job.activity

    def reset_zoom(self) -> None:
        self._axes = dict.fromkeys(self._axes, object())

    @property
    def stopped(self) -> bool:
        return bool(self._stopped_at)

    def stop(self) -> None:
        self._stopped_at = {job: job.key for job in self._jobs}
        self.session.refresh()

    def resume(self) -> None:
        """Go on, after a stop or an error."""
        self._stopped_at = {}
        for job in self._jobs:
            job.error = ""
        self.session.refresh()

    @property
    def status(self) -> dict[str, Any]:
        """`state`, `progress`, and the texts `count` and `time`."""
        unfinished = [job for job in self._jobs if job.pending or job.error]
        if busy := next((job for job in unfinished if job.running), None):
            name = f"{self._jobs[busy]}: " if self._jobs[busy] else ""
            state, time, progress = "running", name + busy.time_left, busy.status.progress
        elif unfinished:
            time = "Not computed" if unfinished[0].error else "Stopped"
            state, progress = "stopped", unfinished[0].status.progress
        else:
            state, time, progress = "done", "Done", 1.0
        return {"state": state, "count": self.count, "time": time, "progress": progress}

    def refresh(self, visible: bool) -> None:
        """Called by the session, whenever a setting or a result may have changed."""
        self.on_show = []
        if visible:
            self._work_on(self._jobs_in_view())
            self.draw()
        else:
            self._work_on({})
            if self.session.view_key != self._followed_at:
                self.follow()  # which drops the results that no longer hold
        self._followed_at = address = self.session.view_key
        self._drawn_at |= dict.fromkeys(self.on_show, address)
        self._release_plots(address)

    def _jobs_in_view(self) -> Jobs:
        jobs = self.follow()
        if self.session.settings.lessons:  # their text may quote these on any tab
            quoted = self.session.shared(ModelRuns).follow()
            jobs |= {job: name or "Run" for job, name in quoted.items() if job not in jobs}
        if not all(_same(job.key, key) for job, key in self._stopped_at.items()):
            self._stopped_at = {}
        return jobs

    def _work_on(self, jobs: Jobs) -> None:
        for job in self._jobs.keys() - jobs.keys():
            job.stop()
        self._jobs = jobs
        for job in jobs:
            if self.stopped:
                job.stop()
            else:
                job.start()

    def _release_plots(self, address: str) -> None:
        """One out of sight stays until a setting changes, so that a look at another tab is free."""
        for name in [name for name, drawn_at in self._drawn_at.items() if drawn_at != address]:
            del self._drawn_at[name]
            self._inputs.pop(name, None)
            self.panes[name].release()
        if not (self._drawn_at or self.on_show):
            self._inputs.clear()


def _same(new: Any, old: Any) -> bool:
    """What holds arrays, and so cannot be hashed, is the same only as itself."""
    try:
        return new is old or (hash(new) == hash(old) and bool(new == old))
    except TypeError:
        return False
