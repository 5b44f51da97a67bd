"""The "One state" tab: one eigenstate of one matrix, in detail."""

import html
from dataclasses import replace
from functools import partial
from typing import Any

import param
from panel.custom import Children

from wbrm_core import InputError, Model
from wbrm_core.doors.models import Single
from wbrm_core.doors.one_state import Expansion, Realization

from ...drawing.chart import Chart
from ...drawing.typeset import typeset
from ...plots.parts import described
from ...settings.state import PLOTS, STATE_SETTINGS, VIEWS, StateSettings
from ...settings.values import checked
from ..parts.chart_pane import SCALE
from ..parts.code import program
from ..parts.component import Component, script, styles
from ..session import Session
from ..subjects.choice import MatrixChoice
from ..subjects.subject import BuiltInOrigin, FamilyMember, Subject
from ..tab import Jobs, Tab
from .jobs import StateJobs
from .scenes import Playback, Scene, coupling_scene, matrix_scene, pivot_scene, series_scene

_ON_NPT_REGION = {"dp1": 0, "dp2": 0, "order": None}
#: These show the whole matrix, and so keep their zoom from state to state.
_OVERVIEWS = ("matrix", "map")


class StateBoard(Component):
    plots = Children()
    shown = param.Dict({}, doc="All that the controls and the verdict show.")

    _esm = script("player", "state")
    _stylesheets = styles("state")
    _constants = {"views": VIEWS, "plots": PLOTS}  # noqa: RUF012


class StateTab(Tab):
    subjects = "model", "matrix"
    unused_controls = "realizations", "eta", "pin", "energies", "plotted", "draws"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.settings = StateSettings()
        session.link(self.settings, *STATE_SETTINGS)
        self.jobs = StateJobs(session)
        #: None while a visitor's matrix is not at hand.
        self.realization: Realization | None = None
        self._playback: Playback | None = None
        self._last_expansion: Expansion | None = None
        self._messages_heard = 0

        for name in (name for names in PLOTS.values() for name in names):
            self.add_pane(name, options=[SCALE] if name in ("state", "frame") else [])
        self.panes["window"].on_drag("window", self._drag)
        for name in _OVERVIEWS:
            self.panes[name].on_tap(self._pick)
        self.board = StateBoard(
            {"command": self._obey},
            plots=[pane.__panel__() for pane in self.panes.values()],
            sizing_mode="stretch_both",
        )

    @property
    def subject(self) -> Subject:
        return super().subject.cut_to(1)

    @property
    def n(self) -> int:
        return self.realization.n if self.realization else 1

    @property
    def state(self) -> int:
        """The middle one, unless another was chosen."""
        return self.settings.state or (self.n + 1) // 2

    @property
    def results(self) -> dict[str, Any]:
        return {"detail": self.jobs.detail.value, "expansion": self.jobs.expansion.value}

    @property
    def count(self) -> str:
        return f"State {self.state:,} of {self.n:,}" if self.realization else ""

    @property
    def settings_name(self) -> str:
        return f"{self.subject.file_name}-state{self.state}"

    def open_state(self, state: int) -> None:
        """Counted from 1."""
        self.settings.param.update(state=state, **_ON_NPT_REGION)

    def reproduce(self) -> tuple[str, str]:
        """No command gives this view. Without an expansion, the series is on the NPT region."""
        window = "p1=region.p1, p2=region.p2, orders=100"
        if expansion := self.jobs.expansion.value:
            orders = max(len(expansion.errors) - 1, 1)
            window = f"p1={expansion.window.p1}, p2={expansion.window.p2}, orders={orders}"
        lines = [
            f"h = {self.subject.one_matrix}",
            f"state = {self.state}",
            "energy = wbrm.eigenstates(h, state, state).energies[0]",
            "region = wbrm.npt_region(h, energy)",
            f"errors = wbrm.series_errors(h, state, {window})",
        ]
        return program(lines), ""

    def follow(self) -> Jobs:
        page, jobs, building = self.session.settings, self.jobs, {}
        if self.subject_kind == "model":
            self.realization = Realization(page.model, page.seed)
        else:
            choice = self.session.shared(MatrixChoice)
            building = choice.follow()
            self.realization = Realization(Single(choice.matrix.given)) if choice.matrix else None
        if self.changed("realization", self.realization):
            for pane in self.panes.values():
                pane.wait("Computing…")
        if self.realization is None:
            jobs.clear()
            return building
        if self.state > self.n:
            if page.tab == "state":
                self.session.notify(f"There is no state {self.state} at N = {self.n}.")
            self.settings.param.update(state=None, **_ON_NPT_REGION)
        jobs.follow(self.realization, self.state, self.settings)
        if jobs.expansion.value or not jobs.detail.value:
            self._last_expansion = jobs.expansion.value
        return jobs.of_view(self.settings.view) | building

    def _obey(self, name: str, value: Any, serial: int) -> None:
        """A command from the page's controls. They show `shown` once it has heard them all."""
        self._messages_heard = serial
        try:
            self.settings.param.update(**self._changes(name, value))
        except InputError as error:
            self.session.notify(str(error))
        self.session.refresh_soon()

    def _changes(self, name: str, value: Any) -> dict[str, Any]:
        detail, window, playback = self.jobs.detail.value, self.jobs.window, self._playback
        number = partial(_whole_number, value, self.n)
        match name:
            case "view":
                return {"view": checked(StateSettings.param.view, value)}
            case "state" if (state := number("The state")) != self.state:
                return {"state": state, **_ON_NPT_REGION}
            case "p1" if window:
                return self._typed_window(number("p₁"), window.p2)
            case "p2" if window:
                return self._typed_window(window.p1, number("p₂"))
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
        return {}

    def _typed_window(self, p1: int, p2: int) -> dict[str, Any]:
        changes, window = self._onto_window(p1, p2), self.jobs.window
        if window and (window.p1, window.p2) != (p1, p2):
            self.session.notify(
                f"The window is {window.p1} to {window.p2}, the nearest that can be used. It must "
                "hold the state's energy, and lie within the levels on the plot."
            )
        return changes

    def _onto_window(self, p1: int, p2: int) -> dict[str, Any]:
        if not (detail := self.jobs.detail.value):
            return {}
        window, region = detail.fit(p1, p2), detail.region
        if window == self.jobs.window:
            return {}
        self.jobs.window = window
        return {"dp1": window.p1 - region.p1, "dp2": window.p2 - region.p2, "order": None}

    def _drag(self, left: float, right: float) -> None:
        """The window's edges lie half a level outside p₁ and p₂."""
        self.settings.param.update(**self._onto_window(round(left + 0.5), round(right - 0.5)))
        self.session.refresh_soon()

    def _pick(self, x: float, _: float) -> None:
        if 1 <= round(x) <= self.n:
            self.open_state(round(x))
            self.session.refresh_soon()

    def _scene(self) -> Scene:
        page = self.session.settings
        log = page.scale == "log"
        match self.settings.view:
            case "matrix":
                return matrix_scene(self.jobs, self.state, log)
            case "series":
                return series_scene(self.jobs, self.settings, self._last_expansion)
            case "pivots":
                return pivot_scene(self.jobs)
        return coupling_scene(self.jobs, self.settings, log)

    def draw(self) -> None:
        view, window, detail = self.settings.view, self.jobs.window, self.jobs.detail.value
        jobs = self.jobs.of_view(view)
        error = self.problem or next((job.error for job in jobs if job.error), "")
        note = "Not computed" if error else "Stopped" if self.stopped else "Computing…"
        is_computing = not (error or self.stopped)
        if not self.changed("scene", self.session.view_key, note, *(job.value for job in jobs)):
            self.on_show += PLOTS[view]
            self.board.shown = self.board.shown | self._activity()
            return
        scene = self._scene()
        for name in PLOTS[view]:
            self._draw_plot(name, scene.charts.get(name), note, is_computing)
        self._playback = playback = scene.playback
        self.board.shown = self._activity() | {
            "view": view,
            "state": self.state,
            "n": self.n,
            "own": self.subject.title if self.realization and self.subject_kind == "matrix" else "",
            "window": window and [window.p1, window.p2],
            "region": detail and [detail.region.p1, detail.region.p2],
            "frames": playback and playback.values,
            "playback": playback
            and [playback.position, len(playback.values) - 1, playback.caption],
            "verdict": "No matrix is open."
            if self.problem
            else html.escape(error)
            or typeset(scene.verdict and scene.verdict + self._main_component()),
        }

    def _main_component(self) -> str:
        """A sentence, for a built-in model, whose basis states have labels."""
        detail, subject = self.jobs.detail.value, self.subject
        if self.settings.view != "matrix" or not (detail and self.realization):
            return ""
        if not (isinstance(subject, FamilyMember) and isinstance(subject.origin, BuiltInOrigin)):
            return ""
        order, largest = self.realization.matrix().order, detail.weights.argmax()
        level = int(detail.levels[largest])
        label = subject.origin.family.label(level - 1 if order is None else order[level - 1])
        return (
            f" Its main component, {detail.weights[largest]:.0%} on level {level}, is |{label}⟩: "
            f"{subject.origin.family.model.labels}."
        )

    def _activity(self) -> dict[str, Any]:
        jobs = self.jobs.of_view(self.settings.view)
        is_busy = any(job.running for job in jobs) or not (self.realization or self.problem)
        return {"heard": self._messages_heard, "busy": is_busy}

    def _draw_plot(self, name: str, chart: Chart | None, note: str, is_computing: bool) -> None:
        last = self.panes[name].chart
        if chart and self.realization:
            conditions = _conditions(self.realization, self.state)
            axes = self.n if name in _OVERVIEWS else (self.n, self.state)
            self.plot(name, lambda new: replace(new, conditions=conditions), chart, axes=axes)
        elif last and is_computing:
            # Within one matrix the last plot stays for the moment, or a drag would flicker.
            self.panes[name].show(last, note=note)
            self.on_show.append(name)
        else:
            self.wait(name, note)


def _conditions(realization: Realization, state: int) -> str:
    if not isinstance(model := realization.ensemble, Model):
        return f"$b$ = {realization.b}, $N$ = {realization.n}, state {state}"
    return f"{described(model)}, seed {realization.seed}, state {state}"


def _whole_number(value: Any, n: int, label: str) -> int:
    return int(checked(param.Integer(1, bounds=(1, n), label=label), value))
