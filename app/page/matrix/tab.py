"""The "Your matrix" tab: a built-in model, or a visitor's own H₀ + λV."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import param
from panel.custom import Children

from wbrm_core import InputError
from wbrm_core.doors.jobs import Task, between, even_lams

from ...drawing.chart import Chart
from ...drawing.typeset import typeset
from ...plots.family import family_chart
from ...plots.matrix import band_profile_chart, shape_charts, states_chart
from ...settings.values import as_text
from ..parts.chart_pane import SCALE
from ..parts.component import Component, script, styles
from ..session import Session
from ..subjects.choice import MatrixChoice
from ..tab import Jobs, Tab
from . import code, texts
from .jobs import MatrixJobs

ROWS_PER_PAGE = 100
_CENTRAL_HALF = {"emin": None, "emax": None, "all_states": False}


class MatrixBoard(Component):
    plots = Children()
    numbers = param.Dict({}, doc="The cards' texts, and the warnings below them.")
    offer = param.String(doc="The caption of the button that asks for exact regions, if any.")
    listing = param.Dict({}, doc="One page of the table of states.")

    _esm = script("numbers", "matrix")
    _stylesheets = styles("numbers", "matrix")
    _constants = {  # noqa: RUF012
        "numbers": texts.CARDS,
        "headings": list(map(typeset, texts.HEADINGS)),
        "names": ["eigenfunction", "ldos", "sweep", "states", "band"],
    }


class MatrixTab(Tab):
    subjects = ("matrix",)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.choice = session.shared(MatrixChoice)
        self.jobs = MatrixJobs(session)
        #: None until the visitor turns a page of the table.
        self._turned_to: int | None = None
        #: The settings of the last range that held a state.
        self._good_range: dict[str, Any] = _CENTRAL_HALF

        self.add_pane("matrix-eigenfunction", options=[SCALE])
        self.add_pane("matrix-ldos")
        self.add_pane("matrix-sweep", beside=True).on_tap(self._choose_lam)
        self.add_pane("matrix-states").on_tap(self._open_nearest)
        self.add_pane("matrix-band")
        actions = self.actions(
            exact=self._ask_for_exact,
            turn=self._turn_page,
            open=self._open,
            csv=self._download_table,
        )
        plots = [pane.__panel__() for pane in self.panes.values()]
        self.board = MatrixBoard(actions, plots=plots, sizing_mode="stretch_both")

    @property
    def savable(self) -> dict[str, Any]:
        kind = "run" if self.choice.average else "analysis"
        return {kind: self.jobs.finished_result, "sweep": self.jobs.sweep.value}

    @property
    def count(self) -> str:
        if self.choice.average or self.problem:
            return super().count
        if not (analysis := self.jobs.finished_analysis):
            return "Not finished"
        if analysis.proved:
            return "All states analysed"
        return f"Quick windows for {analysis.searched:,} states"

    @property
    def control_values(self) -> dict[str, Any]:
        jobs, units = self.jobs, self._units
        verdicts = texts.verdicts(jobs.finished_result, jobs.sweep.value, units, self._eta)
        values: dict[str, Any] = {"units": units, "verdicts": verdicts}
        if (
            (spectrum := jobs.spectrum)
            and (chosen := jobs.energy_range)
            and not self.choice.average
        ):
            for name, end in zip(("emin", "emax"), chosen, strict=True):
                values[name] = [texts.energy_text(end, spectrum.energies), as_text(end)]
            values["count"] = f"{len(between(spectrum.energies, *chosen)):,} states averaged"
        return values

    def reproduce(self) -> tuple[str, str]:
        lams, scale = even_lams(self.choice.max_lam), self.session.settings.scale
        shown: Any = self.subject_on_show
        swept: Any = self.subject.as_in(self.jobs.sweep.value)
        quick = self.jobs.is_sampled
        return code.reproduce(shown, swept, lams, quick, self._units, scale, self._eta)

    def follow(self) -> Jobs:
        settings, building = self.choice.settings, self.choice.follow()
        while True:
            chosen = {name: getattr(settings, name) for name in _CENTRAL_HALF}
            try:
                jobs = self.jobs.follow()
            except InputError as error:  # the range was just typed, or is from another λ
                self.session.notify(str(error))
                is_new = chosen != self._good_range
                settings.param.update(self._good_range if is_new else _CENTRAL_HALF)
            else:
                self._good_range = chosen if self.jobs.energy_range else self._good_range
                return jobs | building

    def draw(self) -> None:
        choice, jobs, units, eta = self.choice, self.jobs, self._units, self._eta
        analysis, sweep, subject = jobs.analysis, jobs.sweep.value, choice.subject
        is_busy = self.status["state"] == "running" and not self.problem
        waiting = "Computing…" if is_busy else "No result"
        result, scale = jobs.result, self.session.settings.scale
        charts: dict[str, tuple[Any, ...]] = {
            "matrix-eigenfunction": (_shape_chart, result, 0, units, scale, eta),
            "matrix-ldos": (_shape_chart, result, 1, units, scale, eta),
            "matrix-states": (_states_chart, analysis, units, bool(choice.average)),
            "matrix-band": (band_profile_chart, result),
        }
        for name, (build, found, *more) in charts.items():
            if found or self.panes[name].is_blank:
                note = "" if found else waiting
                self.plot(name, build, found, *more, note=note, axes=(subject, units, scale))
            else:
                self.wait(name, waiting)
        note = jobs.sweep_error or ("" if sweep and sweep.points else waiting)
        lam = subject.lam if subject else choice.settings.model_lam or 0.0
        swept = sweep, units, eta, lam, choice.max_lam
        axes = choice.origin, choice.max_lam, choice.settings.energy_range, units
        self.plot("matrix-sweep", family_chart, *swept, note=note, axes=axes)

        if self.changed("origin", choice.origin):
            self._turned_to = None
        if self.changed("numbers", result, sweep, units, eta, self.problem, *jobs.errors):
            numbers = texts.numbers(result, sweep, units, eta)
            if self.problem:
                numbers["values"] = {card["name"]: "–" for card in texts.CARDS}
            if jobs.errors or self.problem:
                numbers["warnings"] = [*jobs.errors, *numbers.get("warnings", ())]
            self.board.numbers = numbers
        self.board.offer = jobs.offer
        if self.changed("listing", analysis, self._first_row, bool(choice.average)):
            self.board.listing = self._listing()

    @property
    def _eta(self) -> float:
        return self.session.settings.eta

    @property
    def _units(self) -> str:
        """Widths in levels mean little where many levels are equal."""
        # While λ moves there is no matrix, and the sweep knows.
        known = self.choice.matrix.h if self.choice.matrix else self.jobs.sweep.value
        usual = "energy" if known and known.many_equal_levels else "levels"
        return self.choice.settings.units or usual

    @property
    def _first_row(self) -> int:
        """A sample has windows for averaged states alone, so its table opens at those."""
        if self._turned_to is not None:
            return self._turned_to
        analysis = self.jobs.analysis
        return analysis.averaged.start if analysis and not analysis.proved else 0

    def _ask_for_exact(self) -> None:
        self.jobs.ask_for_exact()
        self.resume()

    def _choose_lam(self, x: float, _: float) -> None:
        if (sweep := self.jobs.sweep.value) and sweep.points:
            nearest = min(sweep.points, key=lambda point: abs(point.lam - x))
            with self.session.changing():
                self.choice.change(model_lam=nearest.lam)

    def _turn_page(self, by: int) -> None:
        if spectrum := self.jobs.spectrum:
            row = max(self._first_row + ROWS_PER_PAGE * int(by), 0)
            self._turned_to = row if row < len(spectrum.energies) else self._turned_to

    def _open_nearest(self, energy: float, _: float) -> None:
        if spectrum := self.jobs.spectrum:
            self._open(int(np.abs(spectrum.energies - energy).argmin()) + 1)

    def _open(self, state: int) -> None:
        with self.session.changing():
            self.session.tab("state").open_state(state)
            self.session.change(tab="state", subject="matrix")

    def _download_table(self) -> None:
        if analysis := self.jobs.analysis:
            save = partial(self.session.download, self.session.file_name("states", "csv"))
            self.session.compute(Task(type(analysis).to_csv, (analysis,), private=True), save)

    def _listing(self) -> dict[str, Any]:
        if (analysis := self.jobs.analysis) is None:
            return {}
        n = len(analysis.energies)
        start, stop = self._first_row, min(self._first_row + ROWS_PER_PAGE, n)
        hint = "≤ marks a quick window" if analysis.regions == "quick" else "Click one to open it"
        return {
            "rows": texts.table_cells(analysis, slice(start, stop)),
            "place": f"{start + 1:,}–{stop:,} of {n:,}",
            "hint": f"Of the first realization. {hint}" if self.choice.average else hint,
            "earlier": start > 0,
            "later": stop < n,
        }


def _shape_chart(result: Any, index: int, units: str, scale: str, eta: float) -> Chart:
    return shape_charts(result, units, scale, eta)[index]


def _states_chart(analysis: Any, units: str, is_one_of_many: bool) -> Chart:
    chart = states_chart(analysis, units)
    return (
        replace(chart, title=f"{chart.title} of the first realization") if is_one_of_many else chart
    )
