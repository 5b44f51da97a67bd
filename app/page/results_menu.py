"""The header's menu: save a run, open one, and see the code that reproduces the view."""

import base64
import binascii
from functools import partial
from typing import TYPE_CHECKING

import param

from wbrm_core.files import runs
from wbrm_core.runs.jobs import Task

from ..settings.values import as_text
from ..workers.limits import MEGABYTE
from .component import Component, script, styles
from .reproduce import commands, python_lines

if TYPE_CHECKING:
    from .session import Session


class ResultsMenu(Component):
    max_bytes = param.Integer(doc="A larger file is not sent: it could break the websocket.")

    _esm = script("results")
    _stylesheets = styles("results")

    def __init__(self, session: "Session") -> None:
        actions = {
            "save-run": self._save_run,
            "save-sweep": self._save_sweep,
            "open": self._open,
            "reproduce": self._reproduce,
        }
        super().__init__(actions, max_bytes=session.services.limits.max_upload_bytes)
        self._session = session

    def _save_run(self) -> None:
        settings = self._session.settings
        name = f"run-b{settings.b}-lam{as_text(settings.lam)}-n{settings.n}-seed{settings.seed}"
        self._save(self._session.result, name)

    def _save_sweep(self) -> None:
        settings = self._session.settings
        self._save(self._session.sweep, f"sweep-b{settings.b}-seed{settings.seed}")

    def _save(self, saved: runs.Saved | None, name: str) -> None:
        session = self._session
        if saved is None:
            session.notify("There is nothing to save yet. Wait for a result on the Explore tab.")
        else:
            download = partial(session.download, name + runs.SUFFIX)
            session.compute(Task(runs.dumps, (saved,), private=True), download)

    def _open(self, name: str, content: str | None = None) -> None:
        """`content` is base64, and is left out for a file that is too large."""
        session, name = self._session, str(name)[:100]
        limit = session.services.limits.max_upload_bytes
        if content is None or len(content) > 4 * -(-limit // 3):
            session.notify(
                f"{name} is over this server's limit of {limit / MEGABYTE:g} MB. "
                "Open it with wbrm_core.load instead."
            )
            return
        try:
            data = base64.b64decode(content)
        except binascii.Error:
            session.notify(f"{name} did not arrive whole. Open it again.")
        else:
            task = Task(runs.loads, (data, name), private=True)
            session.compute(task, session.computations.reopen)

    def _reproduce(self) -> None:
        session, computations = self._session, self._session.computations
        if own_lines := getattr(session.view(session.settings.tab), "reproduce", None):
            python, shell = own_lines()
        else:
            view = session.settings, computations.sweep_lams, computations.sweep_realizations
            python, shell = python_lines(*view), commands(*view)
        self._send_msg({"python": python, "commands": shell})
