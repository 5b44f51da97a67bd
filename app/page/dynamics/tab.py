"""The Dynamics tab: decay in time, the spreading packet, and level statistics."""

import html
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import panel as pn
import param
from bokeh.models.labeling import NoOverlap
from panel.custom import Children

from wbrm_core import LevelStatistics, Quench
from wbrm_core.runs.quench import times_for

from ...drawing.chart import Chart
from ...drawing.typeset import typeset
from ...plots import dynamics as quench_plots
from ...plots import levels as level_plots
from ...plots.sweep import nearest_lam
from ...settings.page import DYNAMICS_PLOTS, DYNAMICS_VIEWS, Settings
from ..parts.chart_pane import ChartPane, Choice, Switches
from ..parts.component import Component, script, styles
from ..parts.numbers import lasting
from . import code, texts
from .jobs import DynamicsJobs

if TYPE_CHECKING:
    from ..session import Session

_SURVIVAL_OPTIONS = (
    Choice("time_scale", "Axis of time", {"log": "Log t", "linear": "Linear t"}),
    Choice("survival_scale", "Axis of F", {"log": "Log F", "linear": "Linear F"}),
    Switches("Theory", {"breit_wigner": "Breit–Wigner", "semicircle": "Semicircle"}),
)
#: These are about the model at other couplings, and so have no place beside one matrix.
_SWEEPS = ("gap-ratio", "regions")
_LAST_MOMENT = 100


class DynamicsBoard(Component):
    plots = Children()
    shown = param.Dict({}, doc="All that the controls, the numbers and the verdict show.")

    _esm = script("numbers", "player", "dynamics")
    _stylesheets = styles("numbers", "state", "dynamics")
    _constants = {  # noqa: RUF012
        "views": DYNAMICS_VIEWS,
        "names": [name for names in DYNAMICS_PLOTS.values() for name in names],
        "numbers": texts.NUMBER_CARDS,
    }


class DynamicsView(pn.viewable.Viewer):
    revision = param.Integer(doc="Raised whenever `jobs` may have changed.")

    def __init__(self, session: "Session") -> None:
        super().__init__()
        self.jobs = DynamicsJobs(session, self.refresh)
        self._session = session
        self._visible = self._hears_matrix = False
        self._messages_heard = 0
        #: For each plot, the function and the arguments that it was last drawn from.
        self._drawn: dict[str, tuple[Any, ...]] = {}
        self._panes = {name: self._pane(name) for name in DynamicsBoard._constants["names"]}
        for name in _SWEEPS:
            self._panes[name].on_tap(self._choose_lam)
        for name in "packet", "profile":
            self._panes[name].on_figure(
                lambda plot: plot.xaxis[0].ticker.update(desired_num_ticks=4)
            )
        self._panes["packet"].on_tap(self._choose_moment)
        self._board = DynamicsBoard(
            {"command": self._obey, "set": lambda values: session.apply(**values)},
            plots=[pane.__panel__() for pane in self._panes.values()],
            sizing_mode="stretch_both",
        )
        # Last of all watchers, so that Explore's results for the old settings are gone by then.
        session.settings.param.watch(self.refresh, list(Settings.param), precedence=1)
        session.param.watch(self._draw, ["result", "sweep"])
        session.computations.param.watch(self.refresh, ["stopped", "resumed"])
        session.computations.param.watch(self._draw, ["notes"])

    def __panel__(self) -> DynamicsBoard:
        return self._board

    def set_visible(self, visible: bool) -> None:
        self._visible = visible
        self.refresh()

    def refresh(self, *_: Any) -> None:
        """Bring the computations and the plots in line with the settings."""
        if not self.jobs.of_model and not self._hears_matrix:
            self._hears_matrix = True
            self._session.matrix.param.watch(self.refresh, ["news"])
        self.jobs.follow(self._visible)
        self._draw()
        self.revision += 1

    def reopen(self, saved: Quench | LevelStatistics) -> None:
        self.jobs.reopen(saved)
        self.refresh()

    def reproduce(self) -> tuple[str, str]:
        settings, member, quench = self._session.settings, self.jobs.member, self.jobs.quench.value
        if self.jobs.of_model:
            return code.for_model(settings, quench.times if quench else times_for(settings.model))
        if member is None:
            return "# The matrix is not built yet.\n", ""
        times = quench.times if quench else times_for(member.matrix.given)
        return code.for_matrix(settings, member, self._session.matrix.settings.energy_range, times)

    def _pane(self, name: str) -> ChartPane:
        options = _SURVIVAL_OPTIONS if name == "survival" else ()
        pane = ChartPane(self._session, name, height=None, options=options, beside=bool(options))
        pane.on_figure(lambda figure: figure.yaxis[0].update(major_label_policy=NoOverlap()))
        return pane

    def _obey(self, name: str, value: Any, serial: int) -> None:
        """The player's "seek" or "step"."""
        moment = int(value) + (self._session.settings.moment if name == "step" else 0)
        with self._session.batch():
            self._messages_heard = serial
            self._session.apply(moment=min(max(moment, 0), _LAST_MOMENT))
            self._draw()

    def _choose_lam(self, x: float, _: float) -> None:
        if (sweep := self._session.sweep) and sweep.points:
            self._session.apply(lam=nearest_lam(sweep, x, "all"))

    def _choose_moment(self, _: float, log_time: float) -> None:
        if quench := self.jobs.quench.value:
            earlier = float((quench.packet_times < 10.0 ** min(log_time, 308)).mean())
            self._session.apply(moment=round(_LAST_MOMENT * earlier))

    def _draw(self, *_: Any) -> None:
        if not self._visible:
            self._release_outdated()
            return
        settings, jobs = self._session.settings, self.jobs
        view, found, size = settings.dynamics, jobs.main.value, jobs.region_size
        predicted = size.decay_time(settings.eta) if size else math.nan
        plots = [name for name in DYNAMICS_PLOTS[view] if jobs.of_model or name not in _SWEEPS]
        playback = None
        with self._session.batch():
            if view == "survival":
                verdict = found and texts.survival_verdict(found, predicted)
                self._draw_survival(predicted)
            elif view == "packet":
                matrix = jobs.member.matrix.given if jobs.member else None
                verdict = found and texts.packet_verdict(found, matrix)
                playback = self._draw_packet()
            else:
                verdict = found and texts.levels_verdict(found)
                self._draw_levels()
            model = settings.model
            self._board.shown = {
                "heard": self._messages_heard,
                "view": view,
                "plots": plots,
                "subject": settings.subject,
                "own": jobs.member.name if jobs.member else "",
                "playback": playback,
                "numbers": texts.numbers(found, size, settings.eta) if view == "survival" else {},
                "verdict": html.escape(jobs.problem) or typeset(verdict or ""),
                "warnings": self._warnings(),
                "needed_n": model.needed_n if jobs.of_model and not model.has_bulk else 0,
                "waiting": not (found or jobs.problem or self._session.computations.stopped),
            }

    def _release_outdated(self) -> None:
        jobs = self.jobs
        results = jobs.quench.value, jobs.statistics.value, jobs.gap_ratios.value
        for name, (source, *_) in list(self._drawn.items()):
            if not any(source is each for each in (*results, self._session.sweep, None)):
                del self._drawn[name]
                self._panes[name].release()

    def _warnings(self) -> list[str]:
        settings, jobs, found = self._session.settings, self.jobs, self.jobs.main.value
        warnings = [*(found.warnings if found else ()), *jobs.side_problems]
        if isinstance(found, Quench) and not jobs.of_model:
            asks_for_law = settings.breit_wigner and settings.dynamics == "survival"
            warnings += texts.matrix_notes(found, jobs.region_size, asks_for_law)
        elif settings.dynamics == "levels" and jobs.of_model:
            warnings += self._session.computations.sweep_warnings
        return lasting(warnings, jobs.main.running)

    def _draw_survival(self, predicted: float) -> None:
        page, quench = self._session.settings, self.jobs.quench.value
        options = page.time_scale == "log", page.survival_scale == "log", page.semicircle
        self._show(
            "survival", quench_plots.survival_chart, quench, predicted, *options, page.breit_wigner
        )

    def _draw_packet(self) -> list[Any] | None:
        """Returns what the player shows."""
        quench, size = self.jobs.quench.value, self.jobs.region_size
        moment = self._session.settings.moment
        row = quench_plots.packet_row(quench, moment) if quench else 0
        now = float(quench.packet_times[row]) if quench else math.nan
        self._show("packet", quench_plots.packet_chart, quench, size, now)
        self._show("profile", quench_plots.profile_chart, quench, size, row)
        self._show("energy-spread", quench_plots.spread_chart, quench, now)
        return [moment, _LAST_MOMENT, f"t = {now:.3g}"] if quench else None

    def _draw_levels(self) -> None:
        self._show("spacings", level_plots.spacing_chart, self.jobs.statistics.value)
        self._show("ratios", level_plots.ratio_chart, self.jobs.statistics.value)
        if self.jobs.of_model:
            lam = self._session.settings.lam
            self._show("gap-ratio", level_plots.gap_ratio_chart, self.jobs.gap_ratios.value, lam)
            self._show("regions", level_plots.region_chart, self._session.sweep, lam)

    def _show(self, name: str, build: Callable[..., Chart], found: Any, *more: Any) -> None:
        note = "" if found else self._note(name)
        before, self._drawn[name] = self._drawn.get(name), (found, repr(more), note)
        if before is None or before[0] is not found or before[1:] != self._drawn[name][1:]:
            self._panes[name].show(build(found, *more), note=note)

    def _note(self, name: str) -> str:
        if name == "regions":
            return str(self._session.computations.notes["sweep"])
        if self.jobs.gap_ratios.error if name == "gap-ratio" else self.jobs.problem:
            return "Not computed"
        return "Stopped" if self._session.computations.stopped else "Computing…"
