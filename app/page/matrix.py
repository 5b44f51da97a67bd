"""The "Your matrix" tab: a visitor's own Hamiltonian, or the Lipkin model."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import panel as pn
import param

from wbrm_core import InputError
from wbrm_core.files.state_table import states_csv
from wbrm_core.runs.jobs import Task, alone
from wbrm_core.runs.spectrum import EnergyRange, between

from ..plots.matrix import UNITS, matrix_charts
from ..settings.values import as_text, checked
from . import matrix_texts as texts
from .chart_pane import SCALE
from .live import Live
from .matrix_board import MatrixBoard, chart_pane
from .matrix_jobs import MatrixJobs
from .matrix_upload import Source, read_example, read_limits, read_upload
from .transfers import Destination

if TYPE_CHECKING:
    from .session import Session

ROWS_PER_PAGE = 100
EXAMPLE = "Three-level Lipkin model"


class MatrixSettings(param.Parameterized):
    """Each name is also a key of the page's address."""

    emin = param.Number(None, label="The lowest energy")
    emax = param.Number(None, label="The highest energy")
    units: Any = param.Selector(objects=list(UNITS), label="The units")


class MatrixView(pn.viewable.Viewer):
    def __init__(self, session: "Session") -> None:
        super().__init__()
        self._session = session
        self._limits = read_limits(session.services.limits)
        self.settings = MatrixSettings()
        session.link(self.settings, "emin", "emax", "units")
        self._jobs = MatrixJobs(session, self._take_news)
        self._reader: Live[Source] = session.live(self._take_source)
        destination = Destination(self._limits.check_bytes, self._take_file, self._refuse)
        session.browser.accept_uploads("matrix", destination)
        self._refusal = ""
        self._first_row = 0
        self._visible = False
        self._drawn: tuple[Any, ...] = ()

        pane = partial(chart_pane, session)
        self._panes = {
            "eigenfunction": pane("matrix-eigenfunction", SCALE),
            "ldos": pane("matrix-ldos"),
            "states": pane("matrix-states"),
        }
        self._panes["states"].on_tap(self._open_nearest)
        actions: dict[str, Callable[..., None]] = {
            "example": partial(self._read, EXAMPLE, Task(read_example, private=True)),
            "set": self._set,
            "whole": self._select_all,
            "stop": self._stop,
            "resume": self._jobs.resume,
            "turn": self._turn_page,
            "open": self._open,
            "csv": self._download_table,
        }
        self._board = MatrixBoard(
            {name: partial(self._act, action) for name, action in actions.items()},
            **{name: pane.__panel__() for name, pane in self._panes.items()},
            sizing_mode="stretch_both",
        )
        session.settings.param.watch(self._draw, ["eta", "scale"])
        actions["example"]()

    def __panel__(self) -> MatrixBoard:
        return self._board

    def set_visible(self, visible: bool) -> None:
        self._visible = visible
        self._draw()

    def reproduce(self) -> tuple[str, str]:
        """The Python lines and the commands that give this view."""
        source, page = self._jobs.source, self._session.settings
        name = source.file_name if source else None
        options = {"units": self.settings.units, "scale": page.scale, "eta": page.eta}
        return texts.python_lines(name, self._range, **options), texts.commands(name, self._range)

    @property
    def _range(self) -> EnergyRange:
        return self.settings.emin, self.settings.emax

    def _act(self, action: Callable[..., None], **arguments: Any) -> None:
        with self._session.batch():
            try:
                action(**arguments)
            except InputError as error:
                self._session.notify(str(error))
                self._board.refusals += 1
            self._draw()

    def _take_file(self, name: str, content: bytes) -> None:
        self._read(name, Task(read_upload, (content, name, self._limits), private=True))
        self._draw()

    def _read(self, name: str, task: Task) -> None:
        self._session.browser.cancel_upload("matrix")
        self._refusal = ""
        self._reader.clear()
        self._reader.follow(name, partial(alone, task))

    def _refuse(self, name: str, message: str) -> None:
        """The matrix on show stays."""
        self._refusal = f"{name} was not opened. {message}"
        self._draw()

    def _take_source(self) -> None:
        if (source := self._reader.value) is None:
            self._refuse(str(self._reader.key), self._reader.error)
            return
        # A range from the address is meant for the example that the tab opens with.
        if self._jobs.source or source.file_name:
            self.settings.param.update(emin=None, emax=None)
        self._first_row = 0
        self._jobs.begin(source)
        self._reader.clear()  # which lets go of the file's bytes
        self._draw()

    def _take_news(self) -> None:
        if self._jobs.spectrum and not self._jobs.energy_range:
            try:
                self._jobs.select(self._range)
            except InputError as error:
                self._session.notify(str(error))
                self._set({"emin": None, "emax": None})
        self._draw()

    def _set(self, values: dict[str, Any]) -> None:
        if "eta" in values:
            self._board.refusals += not self._session.apply(eta=values["eta"])
            return
        accepted = {name: checked(MatrixSettings.param[name], values[name]) for name in values}
        if accepted.keys() & {"emin", "emax"}:
            self._jobs.select((accepted["emin"], accepted["emax"]))
        self.settings.param.update(**accepted)

    def _select_all(self) -> None:
        if spectrum := self._jobs.spectrum:
            self._set({"emin": spectrum.energies[0], "emax": spectrum.energies[-1]})

    def _stop(self) -> None:
        if self._reader.running:
            self._reader.stop()
        else:
            self._jobs.stop()

    def _turn_page(self, by: int) -> None:
        if spectrum := self._jobs.spectrum:
            row = self._first_row + ROWS_PER_PAGE * int(by)
            self._first_row = row if 0 <= row < len(spectrum.energies) else self._first_row

    def _open_nearest(self, energy: float, _: float) -> None:
        if spectrum := self._jobs.spectrum:
            self._open(int(np.abs(spectrum.energies - energy).argmin()) + 1)

    def _open(self, state: int) -> None:
        if source := self._jobs.source:
            name = source.file_name or EXAMPLE
            self._session.view("state").show_matrix(source.matrix.given, state, name)

    def _download_table(self) -> None:
        if analysis := self._jobs.analysis:
            save = partial(self._session.download, "matrix-table.csv")
            self._session.compute(Task(states_csv, (analysis,), private=True), save)

    def _draw(self, *_: Any) -> None:
        if not self._visible:
            return
        jobs, page, units = self._jobs, self._session.settings, self.settings.units
        analysis, status = jobs.analysis, self._status()
        note = "" if analysis else "Computing…" if status["state"] == "running" else "No result"
        view = jobs.energy_range, units, page.scale
        if (drawn := (view, analysis, page.eta, note)) != self._drawn:
            is_new_view, self._drawn = self._drawn[:1] != (view,), drawn
            charts = matrix_charts(analysis, units, page.scale, page.eta)
            for pane, chart in zip(self._panes.values(), charts, strict=True):
                pane.show(chart, is_new_view, note)
        self._board.param.update(
            about=self._about(),
            fields=self._fields(),
            status=status,
            numbers=texts.numbers(analysis, page.eta),
            listing=self._listing(),
        )

    def _status(self) -> dict[str, Any]:
        if self._reader.running:
            return {"state": "running", "text": "Reading the matrix", "progress": 0}
        if self._jobs.source is None:
            return {"state": "done", "text": "No matrix is open", "progress": 0}
        return self._jobs.status

    def _about(self) -> dict[str, Any]:
        jobs, source = self._jobs, self._jobs.source
        about: dict[str, Any] = {
            "limits": texts.limits_text(self._limits),
            "errors": [self._refusal] * bool(self._refusal) + jobs.errors,
            "notes": [],
        }
        if source:
            h = source.matrix.given
            about |= {
                "name": source.file_name or EXAMPLE,
                "size": f"N = {h.n:,}, b = {h.b:,} in the sorted basis",
                "notes": [*source.notes, *(jobs.analysis.warnings if jobs.analysis else ())],
            }
        return about

    def _fields(self) -> dict[str, Any]:
        fields = {"units": self.settings.units, "eta": as_text(self._session.settings.eta)}
        if (spectrum := self._jobs.spectrum) and (chosen := self._jobs.energy_range):
            for name, end in zip(("emin", "emax"), chosen, strict=True):
                fields[name] = [texts.energy_text(end, spectrum.energies), as_text(end)]
            count = len(between(spectrum.energies, *chosen))
            fields["count"] = f"{count:,} of {len(spectrum.energies):,} states"
        return fields

    def _listing(self) -> dict[str, Any]:
        if (analysis := self._jobs.analysis) is None:
            return {}
        n = len(analysis.energies)
        start, stop = self._first_row, min(self._first_row + ROWS_PER_PAGE, n)
        return {
            "rows": texts.table_cells(analysis, slice(start, stop)),
            "place": f"{start + 1:,}–{stop:,} of {n:,}",
            "earlier": start > 0,
            "later": stop < n,
        }
