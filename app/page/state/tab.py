"""The "One state" tab: one eigenstate of one matrix, in detail."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import panel as pn
import param
from bokeh.models.labeling import NoOverlap
from panel.custom import Children

from wbrm_core import Hamiltonian, InputError, Model
from wbrm_core.ensembles.ensemble import Single
from wbrm_core.ensembles.variant import OPTIONS
from wbrm_core.errors import whole_number
from wbrm_core.one_matrix.one_state.expansion import Expansion
from wbrm_core.one_matrix.one_state.realization import Realization

from ...drawing.chart import Chart, Layer
from ...drawing.typeset import typeset
from ...plots.parts import described
from ...settings.state import PLOTS, STATE_SETTINGS, VIEWS, StateSettings
from ...settings.values import checked
from ..parts.chart_pane import SCALE, ChartPane
from ..parts.component import Component, script, styles
from .code import python_lines
from .jobs import StateJobs
from .scenes import Playback, Scene, coupling_scene, matrix_scene, pivot_scene, series_scene
from .window import WindowGrip

if TYPE_CHECKING:
    from ..session import Session

_ON_NPT_REGION = {"dp1": 0, "dp2": 0, "order": None}
#: These show the whole matrix, and so keep their zoom from state to state.
_OVERVIEWS = ("matrix", "map")


class StateBoard(Component):
    plots = Children()
    shown = param.Dict({}, doc="All that the controls and the verdict show.")

    _esm = script("player", "state")
    _stylesheets = styles("state")
    _constants = {"views": VIEWS, "plots": PLOTS}  # noqa: RUF012


class StateView(pn.viewable.Viewer):
    revision = param.Integer(doc="Raised whenever `jobs` may have changed.")

    def __init__(self, session: "Session") -> None:
        super().__init__()
        self.settings = StateSettings()
        self.jobs = StateJobs(session, self.refresh)
        self._session = session
        self._visible = self._due = False
        self._own: Hamiltonian | None = None
        self._own_name = self._own_python = ""
        self._playback: Playback | None = None
        self._last_expansion: Expansion | None = None
        #: The realization and the state that each plot was last drawn for.
        self._drawn: dict[str, tuple[Realization, int]] = {}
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
        if (self.settings.state or 1) > self.realization.n:
            session.notify(f"There is no state {self.settings.state} at N = {self.realization.n}.")
            self.settings.state = None
        self.settings.param.watch(self._refresh_soon, list(STATE_SETTINGS))
        session.settings.param.watch(self._refresh_soon, ["scale", "projector"])
        session.settings.param.watch(self._follow_model, ["b", "lam", "n", "seed", *OPTIONS])

    def __panel__(self) -> StateBoard:
        return self._board

    @property
    def realization(self) -> Realization:
        page = self._session.settings
        return Realization(Single(self._own)) if self._own else Realization(page.model, page.seed)

    @property
    def state(self) -> int:
        """The middle one, unless the matrix has the one that was chosen."""
        chosen, n = self.settings.state, self.realization.n
        return chosen if chosen and chosen <= n else (n + 1) // 2

    def set_visible(self, visible: bool) -> None:
        self._visible = visible
        self.refresh()

    def show_matrix(self, h: Hamiltonian, state: int, name: str, python: str) -> None:
        """Open a state, counted from 1, of the matrix that the expression `python` gives.

        It stays until the model is changed.
        """
        state = whole_number("The state", state, 1, h.n)
        self._own, self._own_name, self._own_python = h, name, python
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
        expansion = self.jobs.expansion.value
        return python_lines(self.realization, self._own_python, self.state, expansion), ""

    def refresh(self) -> None:
        """Bring the computations and the plots in line with the settings, at once."""
        self._due = False
        found = self.jobs
        found.follow(self.realization, self.state, self.settings, self._visible)
        if found.expansion.value or not found.detail.value:
            self._last_expansion = found.expansion.value
        with self._session.batch():
            self._release_outdated()
            if self._visible:
                self._draw(self._scene())
        self.revision += 1

    def _release_outdated(self) -> None:
        on_show = PLOTS[self.settings.view] if self._visible else ()
        for name, (realization, _) in self._drawn.items():
            if name not in on_show and realization != self.realization:
                self._panes[name].release()

    def _pane(self, name: str) -> ChartPane:
        options = [SCALE] if name in ("state", "frame") else []
        pane = ChartPane(self._session, name, height=None, options=options)
        # Beside a lesson and in large type, a plot is too low for all its ticks' labels.
        pane.on_figure(lambda figure: figure.yaxis[0].update(major_label_policy=NoOverlap()))
        return pane

    def _follow_model(self, *_: Any) -> None:
        if self._own or (self.settings.state or 1) > self.realization.n:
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
        detail, window, playback = self.jobs.detail.value, self.jobs.window, self._playback
        number = partial(_whole_number, value, self.realization.n)
        match name:
            case "view":
                return {"view": checked(StateSettings.param.view, value)}
            case "state" if (state := number("The state")) != self.state:
                return {"state": state, **_ON_NPT_REGION}
            case "p1" if window:
                return self._onto_window(number("p₁"), window.p2)
            case "p2" if window:
                return self._onto_window(window.p1, number("p₂"))
            case "snap" if detail:
                return _ON_NPT_REGION
            case "seek" | "step" if playback:
                position = int(value)
                if name == "step":
                    now = getattr(self.settings, playback.setting)
                    position += (
                        playback.values.index(now) if now in playback.values else playback.position
                    )
                return {
                    playback.setting: playback.values[
                        min(max(position, 0), len(playback.values) - 1)
                    ]
                }
            case "model":
                self._follow_model()
        return {}

    def _onto_window(self, p1: int, p2: int) -> dict[str, Any]:
        if not (detail := self.jobs.detail.value):
            return {}
        window, region = detail.fit(p1, p2), detail.region
        if window == self.jobs.window:
            return {}
        self.jobs.window = window
        return {"dp1": window.p1 - region.p1, "dp2": window.p2 - region.p2, "order": None}

    def _drag(self, p1: int, p2: int) -> None:
        self.settings.param.update(**self._onto_window(p1, p2))
        self._refresh_soon()

    def _pick(self, x: float, _: float) -> None:
        if 1 <= round(x) <= self.realization.n:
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
                return matrix_scene(self.jobs, self.state, log)
            case "series":
                return series_scene(self.jobs, self.settings, self._last_expansion, page.projector)
            case "pivots":
                return pivot_scene(self.jobs)
        return coupling_scene(self.jobs, self.settings, log)

    def _draw(self, scene: Scene) -> None:
        view, realization, window = self.settings.view, self.realization, self.jobs.window
        detail = self.jobs.detail.value
        jobs = self.jobs.of_view(view)
        error = next((job.error for job in jobs if job.error), "")
        for name in PLOTS[view]:
            self._draw_plot(name, scene.charts.get(name), error)
        if window and view == "series":
            self._grip.place(window)
        self._playback = playback = scene.playback
        self._board.shown = {
            "heard": self._messages_heard,
            "view": view,
            "state": self.state,
            "n": realization.n,
            "own": self._own_name if self._own else None,
            "window": window and [window.p1, window.p2],
            "region": detail and [detail.region.p1, detail.region.p2],
            "frames": playback and playback.values,
            "playback": playback
            and [playback.position, len(playback.values) - 1, playback.caption],
            "verdict": typeset(error or scene.verdict),
            "busy": any(job.running for job in jobs),
        }

    def _draw_plot(self, name: str, chart: Chart | None, error: str) -> None:
        pane, now = self._panes[name], (self.realization, self.state)
        realization, state = self._drawn.get(name, now)
        if chart:
            self._drawn[name] = now
            moved = realization.n != self.realization.n or (
                state != self.state and name not in _OVERVIEWS
            )
            pane.show(replace(chart, conditions=_conditions(*now)), reset_view=moved)
            return
        note = "Not computed" if error else "Computing…"
        if pane.chart:
            # Within one matrix the last plot stays for the moment, or a drag would flicker.
            stale = pane.chart
            if error or realization != self.realization:
                stale = replace(stale, layers=tuple(map(Layer.emptied, stale.layers)))
            pane.show(stale, note=note)
        elif pane.figure:
            pane.wait(note)


def _conditions(realization: Realization, state: int) -> str:
    if not isinstance(model := realization.ensemble, Model):
        return f"$b$ = {realization.b}, $N$ = {realization.n}, state {state}"
    return f"{described(model)}, seed {realization.seed}, state {state}"


def _whole_number(value: Any, n: int, label: str) -> int:
    return int(checked(param.Integer(1, bounds=(1, n), label=label), value))
