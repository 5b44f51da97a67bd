"""The header's menu: save a run, open one, see the code for the view, and make a handout."""

from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Any

import param

from wbrm_core import InputError, SweepResult
from wbrm_core.files import runs
from wbrm_core.jobs.job import Task
from wbrm_core.runs.run_result import RunResult

from ...settings.handout import DEFAULTS
from ...settings.page import RUN_SETTINGS
from ...settings.values import as_text
from ...workers.limits import MEGABYTE
from ..explore.code import commands, python_lines
from ..explore.handout_export import HandoutExport
from .component import Component, script, styles
from .transfers import Destination

if TYPE_CHECKING:
    from ..session import Session


class ResultsMenu(Component):
    handout = param.Dict({}, doc="How the handout is getting on. See `HandoutExport`.")

    _esm = script("handout-dialog", "results")
    _stylesheets = styles("results")
    _constants = {"handout": DEFAULTS}  # noqa: RUF012

    def __init__(self, session: "Session") -> None:
        export = HandoutExport(session, lambda status: self.param.update(handout=status))
        actions = {
            "make-handout": export.start,
            "stop-handout": export.stop,
            "save-run": self._save_run,
            "save-sweep": self._save_sweep,
            "reproduce": self._reproduce,
        }
        super().__init__(actions)
        self._session = session
        #: The name and the settings of the file that was opened, for each kind of result.
        self._opened: dict[type, tuple[str, dict[str, Any]]] = {}
        session.settings.param.watch(self._note_opened, list(RUN_SETTINGS))
        session.browser.accept_uploads(
            "saved", Destination(self._check_size, self._open, self._refuse)
        )

    def _save_run(self) -> None:
        settings = self._session.settings
        name = f"b{settings.b}-lam{as_text(settings.lam)}-n{settings.n}-seed{settings.seed}"
        name += self._options_in_name()
        if settings.tab == "dynamics":
            kind = "levels" if settings.dynamics == "levels" else "quench"
            name = f"{kind}-{name if settings.subject == 'model' else 'matrix'}"
            self._save(self._session.view("dynamics").jobs.main.value, name)
        else:
            self._save(self._session.result, f"run-{name}")

    def _save_sweep(self) -> None:
        settings = self._session.settings
        name = f"sweep-b{settings.b}-seed{settings.seed}{self._options_in_name()}"
        self._save(self._session.sweep, name)

    def _options_in_name(self) -> str:
        changes = self._session.settings.model.variant.changes
        return "".join(f"-{name}-{as_text(value)}" for name, value in changes.items())

    def _save(self, saved: RunResult | SweepResult | None, name: str) -> None:
        session = self._session
        if saved is None:
            session.notify(
                "There is nothing to save yet. Wait for a result on Explore or Dynamics."
            )
        else:
            download = partial(session.download, name + runs.SUFFIX)
            session.compute(Task(runs.dumps, (saved,), private=True), download)

    def _check_size(self, size: int) -> None:
        if size > (limit := self._session.services.limits.max_upload_bytes):
            raise InputError(
                f"It is over this server's limit of {limit / MEGABYTE:g} MB. "
                "Open it with wbrm_core.load instead."
            )

    def _refuse(self, name: str, reason: str) -> None:
        self._session.notify(f"{name} was not opened. {reason}")

    def _open(self, name: str, content: bytes) -> None:
        task = Task(
            runs.loads,
            (content, name, ("run", "sweep", "quench", "level_statistics")),
            private=True,
        )
        self._session.compute(task, partial(self._show_saved, name))

    def _show_saved(self, name: str, saved: RunResult | SweepResult) -> None:
        self._session.computations.reopen(saved)
        if isinstance(saved, SweepResult):
            settings = {"b": saved.b, **asdict(saved.variant)}
        elif saved.model and not saved.energy_range:
            settings = asdict(saved.model)
        else:
            return  # it was refused
        self._opened[type(saved)] = name, settings | {"seed": saved.seed}
        self._note_opened()

    def _note_opened(self, *_: object) -> None:
        """A file's result is on the page for as long as its settings are."""
        if not self._opened:
            return
        now = self._session.settings.run.items()
        self._opened = {
            kind: (name, settings)
            for kind, (name, settings) in self._opened.items()
            if settings.items() <= now
        }
        self._session.browser.hold_files("saved", [name for name, _ in self._opened.values()])

    def _reproduce(self) -> None:
        session, computations = self._session, self._session.computations
        if own_lines := getattr(session.view(session.settings.tab), "reproduce", None):
            python, shell = own_lines()
        else:
            view = (
                session.settings,
                computations.sweep_lams,
                computations.sweep_realizations,
                computations.sweep_precision,
            )
            python, shell = python_lines(*view), commands(*view)
        self.send({"python": python, "commands": shell})
