"""The "One state" tab: one eigenstate of one matrix, under the microscope."""

from dataclasses import fields, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import panel as pn
import param
from bokeh.models.labeling import NoOverlap
from panel.custom import Children

from wbrm_core import Hamiltonian, InputError
from wbrm_core.errors import whole_number
from wbrm_core.one_state.expansion import Expansion
from wbrm_core.one_state.realization import Sample, Subject

from ..drawing.chart import Chart, Layer
from ..drawing.typeset import typeset
from ..settings.state import PLOTS, STATE_SETTINGS, VIEWS, StateSettings
from ..settings.values import checked
from .chart_pane import ChartPane, Choice
from .component import Component, script, styles
from .state_code import python_lines
from .state_findings import Findings
from .state_scenes import Reel, Scene, coupling_scene, matrix_scene, pivot_scene, series_scene
from .state_window import WindowGrip

if TYPE_CHECKING:
    from .session import Session

_SCALE = Choice("scale", "Scale", {"log": "Log", "linear": "Linear"})
_ON_NPT_REGION = {"dp1": 0, "dp2": 0, "order": None}
#: These show the whole matrix, and so keep their zoom from state to state.
_OVERVIEWS = ("matrix", "map")


class StateBoard(Component):
    plots = Children()
    shown = param.Dict({}, doc="All that the controls and the verdict show.")

    _esm = script("state")
    _stylesheets = styles("state")
    _constants = {"views": VIEWS, "plots": PLOTS}  # noqa: RUF012


class StateView(pn.viewable.Viewer):
    revision = param.Integer(doc="Raised whenever `findings` may have changed.")

    def __init__(self, session: "Session") -> None:
        super().__init__()
        self.settings = StateSettings()
        self.findings = Findings(session, self.refresh)
        self._session = session
        self._visible = self._due = False
        self._own: Hamiltonian | None = None
        self._own_name = ""
        self._reel: Reel | None = None
        self._last_expansion: Expansion | None = None
        #: The subject and the state that each plot was last drawn for.
        self._drawn: dict[str, tuple[Subject, int]] = {}
        self._messages_heard = 0

        self._panes = {name: self._pane(name) for names in PLOTS.values() for name in names}
        self._grip = WindowGrip(session, self._panes["window"], self._drag)
        for name in _OVERVIEWS:
            self._panes[name].on_tap(self._pick)
        self._board = StateBoard(
            {"command": self._obey},
            plots=[pane.__panel__() for pane in self._panes.values()],
            sizing_mode="stretch_both",
        )
        session.link(self.settings, *STATE_SETTINGS)
        if (self.settings.state or 1) > self.subject.n:
            session.notify(f"There is no state {self.settings.state} at N = {self.subject.n}.")
            self.settings.state = None
        self.settings.param.watch(self._refresh_soon, list(STATE_SETTINGS))
        session.settings.param.watch(self._refresh_soon, ["scale", "projector"])
        session.settings.param.watch(self._follow_model, ["b", "lam", "n", "seed"])

    def __panel__(self) -> StateBoard:
        return self._board

    @property
    def subject(self) -> Subject:
        return self._own or Sample(self._session.settings.model, self._session.settings.seed)

    @property
    def state(self) -> int:
        """The middle one, unless the matrix has the one that was chosen."""
        chosen, n = self.settings.state, self.subject.n
        return chosen if chosen and chosen <= n else (n + 1) // 2

    def set_visible(self, visible: bool) -> None:
        self._visible = visible
        self.refresh()

    def show_matrix(self, h: Hamiltonian, state: int, name: str) -> None:
        """Open a state of a user's matrix, counted from 1. It stays until the model is changed."""
        state = whole_number("The state", state, 1, h.n)
        self._own, self._own_name = h, name
        self.settings.param.update(state=state, **_ON_NPT_REGION)
        self._session.apply(tab="state")
        self.refresh()

    def show_model(self, **settings: Any) -> None:
        """Open the first matrix of the page's settings."""
        self._own, self._own_name = None, ""
        self.settings.param.update(**settings)
        self._refresh_soon()

    def reproduce(self) -> tuple[str, str]:
        """The Python lines that give this view. No command does."""
        expansion = self.findings.expansion.value
        return python_lines(self.subject, self._own_name, self.state, expansion), ""

    def refresh(self) -> None:
        """Bring the computations and the plots in line with the settings, at once."""
        self._due = False
        found = self.findings
        found.follow(self.subject, self.state, self.settings, self._visible)
        if found.expansion.value or not found.specimen.value:
            self._last_expansion = found.expansion.value
        if self._visible:
            with self._session.batch():
                self._draw(self._scene())
        self.revision += 1

    def _pane(self, name: str) -> ChartPane:
        options = [_SCALE] if name in ("state", "frame") else []
        pane = ChartPane(self._session, name, height=None, options=options)
        # Beside a lesson and in large type, a plot is too low for all its ticks' labels.
        pane.on_figure(lambda figure: figure.yaxis[0].update(major_label_policy=NoOverlap()))
        return pane

    def _follow_model(self, *_: Any) -> None:
        if self._own or (self.settings.state or 1) > self.subject.n:
            self.show_model(state=None, **_ON_NPT_REGION)
        self.refresh()

    def _obey(self, name: str, value: Any, serial: int) -> None:
        """A command from the page's controls. They show `shown` once it has heard them all."""
        self._messages_heard = serial
        try:
            self.settings.param.update(**self._changes(name, value))
        except InputError as error:
            self._session.notify(str(error))
        self._refresh_soon()

    def _changes(self, name: str, value: Any) -> dict[str, Any]:
        specimen, window, reel = self.findings.specimen.value, self.findings.window, self._reel
        number = partial(_whole_number, value, self.subject.n)
        match name:
            case "view":
                return {"view": checked(StateSettings.param.view, value)}
            case "state" if (state := number("The state")) != self.state:
                return {"state": state, **_ON_NPT_REGION}
            case "p1" if window:
                return self._onto_window(number("p₁"), window.p2)
            case "p2" if window:
                return self._onto_window(window.p1, number("p₂"))
            case "snap" if specimen:
                return _ON_NPT_REGION
            case "seek" | "step" if reel:
                position = int(value)
                if name == "step":
                    now = getattr(self.settings, reel.setting)
                    position += reel.values.index(now) if now in reel.values else reel.position
                return {reel.setting: reel.values[min(max(position, 0), len(reel.values) - 1)]}
            case "model":
                self._follow_model()
        return {}

    def _onto_window(self, p1: int, p2: int) -> dict[str, Any]:
        if not (specimen := self.findings.specimen.value):
            return {}
        window, region = specimen.fit(p1, p2), specimen.region
        if window == self.findings.window:
            return {}
        self.findings.window = window
        return {"dp1": window.p1 - region.p1, "dp2": window.p2 - region.p2, "order": None}

    def _drag(self, p1: int, p2: int) -> None:
        self.settings.param.update(**self._onto_window(p1, p2))
        self._refresh_soon()

    def _pick(self, x: float, _: float) -> None:
        if 1 <= round(x) <= self.subject.n:
            self.settings.param.update(state=round(x), **_ON_NPT_REGION)

    def _refresh_soon(self, *_: Any) -> None:
        """Once for all the changes that a moving hand has sent by then."""
        if not self._due:
            self._due = True
            self._session.soon(self._refresh_if_due)

    def _refresh_if_due(self) -> None:
        if self._due:
            self.refresh()

    def _scene(self) -> Scene:
        page = self._session.settings
        log = page.scale == "log"
        match self.settings.view:
            case "matrix":
                return matrix_scene(self.findings, self.state, log)
            case "series":
                return series_scene(
                    self.findings, self.settings, self._last_expansion, page.projector
                )
            case "pivots":
                return pivot_scene(self.findings)
        return coupling_scene(self.findings, self.settings, log)

    def _draw(self, scene: Scene) -> None:
        view, subject, window = self.settings.view, self.subject, self.findings.window
        findings = self.findings.of_view(view)
        error = next((finding.error for finding in findings if finding.error), "")
        for name in PLOTS[view]:
            self._draw_plot(name, scene.charts.get(name), error)
        if window and view == "series":
            self._grip.place(window)
        self._reel = reel = scene.reel
        self._board.shown = {
            "heard": self._messages_heard,
            "view": view,
            "state": self.state,
            "n": subject.n,
            "own": self._own_name if self._own else None,
            "window": window and [window.p1, window.p2],
            "reel": reel and [reel.position, len(reel.values) - 1, reel.caption],
            "verdict": typeset(error or scene.verdict),
            "busy": any(finding.busy for finding in findings),
        }

    def _draw_plot(self, name: str, chart: Chart | None, error: str) -> None:
        pane, now = self._panes[name], (self.subject, self.state)
        subject, state = self._drawn.get(name, now)
        if chart:
            self._drawn[name] = now
            moved = subject.n != self.subject.n or (state != self.state and name not in _OVERVIEWS)
            pane.show(replace(chart, conditions=_conditions(*now)), reset_view=moved)
        elif pane.chart:
            # Within one matrix the last plot stays for the moment, or a drag would flicker.
            stale = _emptied(pane.chart) if error or subject != self.subject else pane.chart
            pane.show(stale, note="Not computed" if error else "Computing…")


def _conditions(subject: Subject, state: int) -> str:
    if not isinstance(subject, Sample):
        return f"$b$ = {subject.b}, $N$ = {subject.n}, state {state}"
    model = subject.model
    coupling = rf"$\lambda$ = {model.lam:g}"
    return f"$b$ = {model.b}, {coupling}, $N$ = {model.n}, seed {subject.seed}, state {state}"


def _whole_number(value: Any, n: int, label: str) -> int:
    return int(checked(param.Integer(1, bounds=(1, n), label=label), value))


def _emptied(chart: Chart) -> Chart:
    def empty(layer: Layer) -> Layer:
        data = ("x", "y", "left", "right", "at", "text", "values")
        none: dict[str, Any] = {f.name: np.zeros(0) for f in fields(layer) if f.name in data}
        return replace(layer, **none)

    return replace(chart, layers=tuple(map(empty, chart.layers)))
