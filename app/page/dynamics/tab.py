"""The Dynamics tab: decay in time, the spreading packet, and level statistics."""

import html
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import param
from panel.custom import Children

from wbrm_core import InputError, LevelStatistics, Quench
from wbrm_core.doors.jobs import times_for

from ...drawing.chart import Chart
from ...drawing.typeset import typeset
from ...plots import dynamics as quench_plots
from ...plots import levels as level_plots
from ...plots.sweep import nearest_lam
from ...settings.page import DYNAMICS_PLOTS, DYNAMICS_VIEWS, run_of
from ..parts.chart_pane import Choice, Switches
from ..parts.component import Component, script, styles
from ..parts.numbers import lasting
from ..session import Session
from ..subjects.subject import FamilyMember, Subject
from ..tab import Jobs, Tab
from . import code, texts
from .jobs import DynamicsJobs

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
        "starts": {"levels": "From the levels", "neel": "From the Néel state"},
        "numbers": {"levels": texts.NUMBER_CARDS, "neel": texts.STATE_CARDS},
    }


class DynamicsTab(Tab):
    subjects = "model", "matrix"
    opens = Quench, LevelStatistics

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.jobs = DynamicsJobs(session)
        self._messages_heard = 0
        for name in DynamicsBoard._constants["names"]:
            options = _SURVIVAL_OPTIONS if name == "survival" else ()
            self.add_pane(name, options=options, beside=bool(options))
        for name in _SWEEPS:
            self.panes[name].on_tap(self._choose_lam)
        self.panes["packet"].on_tap(self._choose_moment)
        self.board = DynamicsBoard(
            self.actions(command=self._obey),
            plots=[pane.__panel__() for pane in self.panes.values()],
            sizing_mode="stretch_both",
        )

    @property
    def results(self) -> dict[str, Any]:
        return {"quench": self.jobs.quench.value, "statistics": self.jobs.statistics.value}

    @property
    def savable(self) -> dict[str, Any]:
        main = self.jobs.main
        return {"quench" if main is self.jobs.quench else "level statistics": main.value}

    @property
    def subject(self) -> Subject:
        """A range of energies does not apply to the Néel state."""
        subject = super().subject
        if self._from_neel_state and isinstance(subject, FamilyMember):
            return replace(subject, energy_range=(None, None))
        return subject

    @property
    def unused_controls(self) -> tuple[str, ...]:  # type: ignore[override]
        return (
            ("pin", "plotted", "energies", "eta") if self._from_neel_state else ("pin", "plotted")
        )

    @property
    def settings_name(self) -> str:
        return super().settings_name + ("-neel" if self._from_neel_state else "")

    @property
    def _from_neel_state(self) -> bool:
        return self.jobs.neel_chain is not None and self.jobs.main is self.jobs.quench

    def reopen(self, saved: Quench | LevelStatistics, file: str) -> None:
        """A quench keeps its own times for as long as the model and the seed stay."""
        views = ("survival", "packet") if isinstance(saved, Quench) else ("levels", "long_range")
        view = self.session.settings.dynamics
        view = view if view in views else views[0]
        self.session.change(dynamics=view, subject="model", **run_of(saved))
        self.jobs.main.begin_from((saved.model, saved.seed), saved, file)

    def reproduce(self) -> tuple[str, str]:
        subject, jobs, found = self.subject_on_show, self.jobs, self.jobs.main.value
        if jobs.main is jobs.statistics:
            is_long = self.session.settings.dynamics == "long_range"
            return code.for_levels(
                subject, "plot_long_range" if is_long else "plot_level_statistics"
            )
        if not (found or jobs.matrix or jobs.of_model):
            raise InputError("The matrix is not built yet. Wait for it.")
        source = jobs.matrix.given if jobs.matrix else self.session.settings.model
        times = found.times if found else times_for(source, chosen=self._from_neel_state)
        if jobs.neel_chain:
            return code.for_neel_state(subject, jobs.neel_chain, times)
        return code.for_quench(subject, times, self.session.settings.eta)

    def follow(self) -> Jobs:
        return self.jobs.follow()

    def _obey(self, name: str, value: Any, serial: int) -> None:
        """The player's "seek" or "step"."""
        self._messages_heard = serial
        moment = int(value) + (self.session.settings.moment if name == "step" else 0)
        self.session.change(moment=min(max(moment, 0), _LAST_MOMENT))

    def _choose_lam(self, x: float, _: float) -> None:
        if (sweep := self.jobs.runs.sweep.value) and sweep.points:
            self.session.apply(lam=nearest_lam(sweep, x, "all"))

    def _choose_moment(self, _: float, log_time: float) -> None:
        if quench := self.jobs.quench.value:
            earlier = float((quench.packet_times < 10.0 ** min(log_time, 308)).mean())
            self.session.apply(moment=round(_LAST_MOMENT * earlier))

    def draw(self) -> None:
        settings, jobs = self.session.settings, self.jobs
        view, found, size = settings.dynamics, jobs.main.value, jobs.region_size
        predicted = size.decay_time(settings.eta) if size else math.nan
        playback = None
        if view == "survival":
            band_fits = not (size and jobs.matrix) or size.fits_into(jobs.matrix.h.n)
            verdict = found and texts.survival_verdict(found, predicted, band_fits)
            self._draw_survival(predicted)
        elif view == "packet":
            matrix = jobs.matrix.given if jobs.matrix else None
            verdict = found and texts.packet_verdict(found, matrix)
            playback = self._draw_packet()
        elif view == "levels":
            verdict = found and texts.levels_verdict(found)
            self._draw_levels()
        else:
            verdict = found and texts.long_range_verdict(found)
            self._show("number-variance", level_plots.number_variance_chart, found)
            self._show("form-factor", level_plots.form_factor_chart, found)
        model, problem = settings.model, "No matrix is open." if self.problem else jobs.problem
        self.board.shown = {
            "heard": self._messages_heard,
            "view": view,
            "plots": list(self.on_show),
            "subject": settings.subject,
            "own": self.subject.title if jobs.matrix else "",
            "start": "neel" if self._from_neel_state else "levels",
            "has_starts": jobs.chain is not None and jobs.main is jobs.quench,
            "playback": playback,
            "numbers": texts.numbers(found, size, settings.eta) if view == "survival" else {},
            "verdict": html.escape(problem) or typeset(verdict or ""),
            "warnings": self._warnings(),
            "needed_n": model.needed_n if jobs.of_model and not model.has_bulk else 0,
            "waiting": not (found or problem or self.stopped),
        }

    def _warnings(self) -> list[str]:
        settings, jobs, found = self.session.settings, self.jobs, self.jobs.main.value
        warnings = [
            *lasting(found.warnings if found else (), jobs.main.running),
            *jobs.side_problems,
        ]
        if isinstance(found, Quench) and not jobs.of_model:
            asks_for_law = settings.breit_wigner and settings.dynamics == "survival"
            warnings += texts.matrix_notes(found, jobs.region_size, asks_for_law)
        elif settings.dynamics == "levels" and jobs.of_model:
            warnings += jobs.runs.sweep_warnings
            if jobs.gap_ratios.status.done and not jobs.gap_ratios.value:
                warnings.append("⟨r⟩(λ) is not shown: it needs a larger N than this server allows.")
        return warnings

    def _draw_survival(self, predicted: float) -> None:
        page, quench = self.session.settings, self.jobs.quench.value
        options = page.time_scale == "log", page.survival_scale == "log", page.semicircle
        self._show(
            "survival", quench_plots.survival_chart, quench, predicted, *options, page.breit_wigner
        )
        if self._from_neel_state:
            self._show("strength", quench_plots.strength_chart, quench)

    def _draw_packet(self) -> list[Any] | None:
        """Returns what the player shows."""
        quench, size = self.jobs.quench.value, self.jobs.region_size
        moment = self.session.settings.moment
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
            lam = self.session.settings.lam
            self._show("gap-ratio", level_plots.gap_ratio_chart, self.jobs.gap_ratios.value, lam)
            self._show("regions", level_plots.region_chart, self.jobs.runs.sweep.value, lam)

    def _show(self, name: str, build: Callable[..., Chart], found: Any, *more: Any) -> None:
        sweep: Any = {"gap-ratio": self.jobs.gap_ratios, "regions": self.jobs.runs.sweep}.get(name)
        note = self.note(sweep or self.jobs.main)
        if self.problem or self.jobs.problem:
            note = "" if found else "Not computed"
        self.plot(name, build, found, *more, note=note)
