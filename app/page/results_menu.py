"""The header's menu: save a result, open one, see the code for the view, and make a handout."""

import io
import zipfile
from functools import partial
from typing import Any

import param

from wbrm_core import InputError
from wbrm_core.doors.files import runs
from wbrm_core.doors.jobs import Task

from ..drawing.chart import Chart
from ..drawing.export import export
from ..settings.handout import DEFAULTS
from ..settings.page import TABS
from ..workers.limits import MEGABYTE
from .explore.handout_export import HandoutExport
from .parts.component import Component, script, styles
from .parts.transfers import Destination
from .session import Session, tab_class

#: What a tab offers that has no result for a run file.
_PLOTS = "plots' data"


class ResultsMenu(Component):
    savable = param.List(doc="The names of what the tab on show can save.")
    handout = param.Dict({}, doc="How the handout is getting on. See `HandoutExport`.")

    _esm = script("handout-dialog", "results")
    _stylesheets = styles("results")
    _constants = {"handout": DEFAULTS}  # noqa: RUF012

    def __init__(self, session: Session) -> None:
        handouts = HandoutExport(session, lambda status: self.param.update(handout=status))
        actions: dict[str, Any] = {
            "make-handout": handouts.start,
            "stop-handout": handouts.stop,
            "save": self._save,
            "reproduce": self._reproduce,
        }
        super().__init__(session.guarded(actions))
        self._session = session
        session.param.watch(self._show, ["revision"])
        session.browser.accept_uploads(
            "saved", Destination(self._check_size, self._open, self._refuse)
        )

    def _show(self, *_: Any) -> None:
        self.savable = list(self._session.tab().savable or [_PLOTS])

    def _save(self, what: str) -> None:
        session, tab = self._session, self._session.tab()
        charts = [chart for name in tab.on_show if (chart := tab.panes[name].chart)]
        if what == _PLOTS and charts:
            name, task = session.file_name("plots", "zip"), Task(_zipped, (charts,), private=True)
        elif result := tab.savable.get(what):
            name, task = session.file_name(what, "wbrm"), Task(runs.dumps, (result,), private=True)
        else:
            raise InputError(tab.problem or "There is nothing to save yet. Wait for the result.")
        session.compute(task, partial(session.download, name))

    def _reproduce(self) -> None:
        python, commands = self._session.tab().reproduce()
        self.send({"python": python, "commands": commands})

    def _check_size(self, size: int) -> None:
        if size > (limit := self._session.services.limits.max_upload_bytes):
            raise InputError(
                f"It is over this server's limit of {limit / MEGABYTE:g} MB. "
                "Open it with wbrm_core.load instead."
            )

    def _refuse(self, name: str, reason: str) -> None:
        self._session.notify(f"{name} was not opened. {reason}")

    def _open(self, name: str, content: bytes) -> None:
        task = Task(runs.loads, (content, name, tuple(_takers())), private=True)
        self._session.compute(task, partial(self.show_saved, name))

    def show_saved(self, name: str, saved: Any) -> None:
        taker = _takers()[saved.kind]
        with self._session.changing():
            try:
                self._session.tab(taker).reopen(saved, name)
            except InputError as error:
                self._refuse(name, str(error))
            else:
                self._session.change(tab=taker)
                self._session.tab().resume()


def _takers() -> dict[str, str]:
    """The tab that opens each kind of result. The reader says where the others can be used."""
    return {result.kind: name for name in TABS for result in tab_class(name).opens}


def _zipped(charts: list[Chart]) -> bytes:
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for chart in charts:
            archive.writestr(f"{chart.name}.csv", export(chart, "csv"))
    return content.getvalue()
