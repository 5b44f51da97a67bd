"""The "Your matrix" tab: a built-in model, or a visitor's own H₀ + λV."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import panel as pn

from wbrm_core import InputError
from wbrm_core.files.state_table import states_csv
from wbrm_core.jobs.job import Task
from wbrm_core.runs.spectrum import between

from ...plots.family import family_chart
from ...plots.matrix import matrix_charts
from ...settings.matrix import MatrixSettings
from ...settings.values import as_text, checked
from ..parts.chart_pane import SCALE
from . import code as matrix_code
from . import texts
from .board import MatrixBoard, chart_pane
from .jobs import MatrixJobs

if TYPE_CHECKING:
    from ..session import Session

ROWS_PER_PAGE = 100


class MatrixView(pn.viewable.Viewer):
    def __init__(self, session: "Session") -> None:
        super().__init__()
        self._session, self._choice = session, session.matrix
        self.settings = self._choice.settings
        self.jobs = MatrixJobs(session, self._refresh)
        #: None until the visitor turns a page of the table.
        self._turned_to: int | None = None
        self._visible = False
        #: For each part of the tab, what decides its axes, and what else it was last drawn from.
        self._drawn: dict[str, tuple[Any, Any]] = {}

        pane = partial(chart_pane, session)
        self._panes = {
            "eigenfunction": pane("matrix-eigenfunction", SCALE),
            "ldos": pane("matrix-ldos"),
            "states": pane("matrix-states"),
        }
        self._panes["states"].on_tap(self._open_nearest)
        self._sweep = pane("matrix-sweep", beside=True)
        self._sweep.on_tap(self._choose_lam)
        actions: dict[str, Callable[..., None]] = {
            "set": self._set,
            "expect": self._choice.expect,
            "remove_v": self._choice.remove_v,
            "whole": self._select_all,
            "stop": self._stop,
            "resume": self.jobs.resume,
            "exact": self.jobs.ask_for_exact,
            "turn": self._turn_page,
            "open": self._open,
            "csv": self._download_table,
        }
        self.board = MatrixBoard(
            {name: partial(self._act, action) for name, action in actions.items()},
            **{name: pane.__panel__() for name, pane in self._panes.items()},
            sweep=self._sweep.__panel__(),
            sizing_mode="stretch_width",
        )
        session.settings.param.watch(self._refresh, ["eta", "scale"])
        self._choice.param.watch(self._refresh, ["news"])

    def __panel__(self) -> MatrixBoard:
        return self.board

    def set_visible(self, visible: bool) -> None:
        self._visible = visible
        self._refresh()

    def reproduce(self) -> tuple[str, str]:
        """The Python lines and the commands that give this view."""
        page = self._session.settings
        quick = self.jobs.is_sampled
        lines = matrix_code.python_lines(self._choice, quick, self._units, page.scale, page.eta)
        return lines, matrix_code.commands(self._choice, quick)

    @property
    def _units(self) -> str:
        """Widths in levels mean little where many levels are equal."""
        # While λ moves there is no matrix, and the sweep knows.
        known = self._choice.current.matrix.h if self._choice.current else self.jobs.sweep.value
        return self.settings.units or ("energy" if known and known.many_equal_levels else "levels")

    @property
    def _first_row(self) -> int:
        """A sample has windows for averaged states alone, so its table opens at those."""
        if self._turned_to is not None:
            return self._turned_to
        analysis = self.jobs.analysis
        return analysis.averaged.start if analysis and analysis.regions == "quick" else 0

    def _act(self, action: Callable[..., None], serial: int = 0, **arguments: Any) -> None:
        with self._session.batch():
            try:
                action(**arguments)
            except InputError as error:
                self._session.notify(str(error))
            self._refresh()
            self.board.answered = max(self.board.answered, serial)

    def _set(self, values: dict[str, Any]) -> None:
        if "eta" in values:
            self._session.apply(eta=values["eta"])
            return
        if "emin" in values and (spectrum := self.jobs.spectrum):  # refuses an empty range
            ends = (checked(MatrixSettings.param[end], values[end]) for end in ("emin", "emax"))
            spectrum.settled((next(ends), next(ends)))
        self._choice.change(**values)

    def _select_all(self) -> None:
        if spectrum := self.jobs.spectrum:
            self._choice.change(emin=spectrum.energies[0], emax=spectrum.energies[-1])

    def _choose_lam(self, x: float, _: float) -> None:
        if (sweep := self.jobs.sweep.value) and sweep.points:
            nearest = min(sweep.points, key=lambda point: abs(point.lam - x))
            self._choice.change(model_lam=nearest.lam)

    def _stop(self) -> None:
        if not self._choice.stop_reading():
            self.jobs.stop()

    def _turn_page(self, by: int) -> None:
        if spectrum := self.jobs.spectrum:
            row = max(self._first_row + ROWS_PER_PAGE * int(by), 0)
            self._turned_to = row if row < len(spectrum.energies) else self._turned_to

    def _open_nearest(self, energy: float, _: float) -> None:
        if spectrum := self.jobs.spectrum:
            self._open(int(np.abs(spectrum.energies - energy).argmin()) + 1)

    def _open(self, state: int) -> None:
        if member := self._choice.current:
            view = self._session.view("state")
            view.show_matrix(member.matrix.given, state, member.name, member.python)

    def _download_table(self) -> None:
        if analysis := self.jobs.analysis:
            save = partial(self._session.download, "matrix-table.csv")
            self._session.compute(Task(states_csv, (analysis,), private=True), save)

    def _refresh(self, *_: Any) -> None:
        try:
            self.jobs.follow(self._visible)
        except InputError as error:  # the range is from a link, or from another λ
            self._session.notify(str(error))
            self.settings.param.update(emin=None, emax=None)
            self.jobs.follow(self._visible)
        if self._visible:
            self._draw()

    def _draw(self) -> None:
        choice, jobs, page, units = self._choice, self.jobs, self._session.settings, self._units
        analysis, sweep, status = jobs.analysis, jobs.sweep, self._status()
        waiting = "Computing…" if status["state"] == "running" else "No result"

        note = "" if analysis else waiting
        view = choice.source, choice.lam, jobs.energy_range, units, page.scale
        if not analysis and "matrix" in self._drawn:
            for pane in self._panes.values():
                pane.wait(note)
            self._drawn["matrix"] = self._drawn["matrix"][0], None
        elif changed := self._changed("matrix", view, (analysis, page.eta, note)):
            charts = matrix_charts(analysis, units, page.scale, page.eta)
            for pane, chart in zip(self._panes.values(), charts, strict=True):
                pane.show(chart, changed == "view", note)
        note = jobs.sweep_error or ("" if sweep.value and sweep.value.points else waiting)
        inputs = sweep.value, units, page.eta, choice.lam, choice.max_lam
        if changed := self._changed("sweep", (sweep.key, units), (inputs, note)):
            self._sweep.show(family_chart(*inputs), changed == "view", note)

        if self._changed("source", choice.source, None):
            self._turned_to = None
        self.board.param.update(
            about=texts.about(choice, jobs.errors),
            fields=texts.model_fields(choice) | self._fields(),
            status=status,
            numbers=texts.numbers(analysis, sweep.value, units, page.eta),
            verdicts=texts.verdicts(jobs.finished_analysis, sweep.value, units, page.eta)
            | {"last": choice.max_lam},
            listing=self._listing(),
        )

    def _changed(self, part: str, view: Any, content: Any) -> str:
        before, self._drawn[part] = self._drawn.get(part), (view, content)
        if before is None or before[0] != view:
            return "view"
        return "content" if before[1] != content else ""

    def _status(self) -> dict[str, Any]:
        if activity := self._choice.activity:
            return {"state": "running", "text": activity}
        if self._choice.current is None:
            return {"state": "done", "text": "No matrix is open"}
        return self.jobs.status

    def _fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = {"units": self._units, "eta": as_text(self._session.settings.eta)}
        if (spectrum := self.jobs.spectrum) and (chosen := self.jobs.energy_range):
            for name, end in zip(("emin", "emax"), chosen, strict=True):
                fields[name] = [texts.energy_text(end, spectrum.energies), as_text(end)]
            fields["count"] = f"{len(between(spectrum.energies, *chosen)):,} states averaged"
        return fields

    def _listing(self) -> dict[str, Any]:
        if (analysis := self.jobs.analysis) is None:
            return {}
        n = len(analysis.energies)
        start, stop = self._first_row, min(self._first_row + ROWS_PER_PAGE, n)
        return {
            "rows": texts.table_cells(analysis, slice(start, stop)),
            "place": f"{start + 1:,}–{stop:,} of {n:,}",
            "hint": "Click one to open it"
            if analysis.regions != "quick"
            else "≤ marks a quick window",
            "earlier": start > 0,
            "later": stop < n,
        }
