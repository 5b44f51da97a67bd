"""The main tab: five numbers above three plots."""

import math
from typing import Any

import param
from panel.custom import Child

from wbrm_core import Caution, Result, SweepResult
from wbrm_core.doors.jobs import Task
from wbrm_core.doors.models import Floats
from wbrm_core.doors.theory import wigner_curve

from ...plots.eigenfunction import eigenfunction_chart
from ...plots.ldos import ldos_chart
from ...plots.sweep import nearest_lam, sweep_chart
from ..live import Live
from ..parts.chart_pane import SCALE, Choice, Switches
from ..parts.component import Component, script, styles
from ..parts.numbers import WIDTH_CARDS, as_html, lasting, width_texts
from ..session import Session
from ..subjects.model_runs import ModelRuns
from ..tab import Jobs, Tab
from . import code

CENTRE = Choice(
    "centre", "Centred on", {"energy": "Energy", "centroid": "Centroid", "edges": "NPT edges"}
)
_LAWS = Switches(
    "Theory",
    {"wigner": "Wigner's equation", "breit_wigner": "Breit–Wigner", "semicircle": "Semicircle"},
)
REGIME = Choice("regime", "Range", {"all": "Both regimes", "weak": "Weak", "strong": "Strong"})


class Overview(Component):
    eigenfunction = Child()
    ldos = Child()
    sweep = Child()
    values = param.Dict({}, doc="The text of each number, if there is a result.")
    pinned = param.Dict({}, doc="The same for the pinned result.")
    warnings = param.List(doc="HTML.")
    needed_n = param.Integer(doc="The N to offer, or 0.")

    _esm = script("numbers", "explore")
    _stylesheets = styles("numbers", "explore")
    _constants = {"numbers": WIDTH_CARDS}  # noqa: RUF012


class ExploreTab(Tab):
    opens = Result, SweepResult

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.runs = session.shared(ModelRuns)
        # Solving Wigner's equation can take a second, so a worker does it.
        self._wigner: Live[tuple[Floats, Floats]] = session.live()
        self.add_pane("eigenfunction", options=[SCALE, CENTRE])
        self.add_pane("ldos", options=[_LAWS])
        self.add_pane("sweep", options=[REGIME], beside=True).on_tap(self._choose_lam)
        places = {name: pane.__panel__() for name, pane in self.panes.items()}
        self.board = Overview(self.actions(), **places, sizing_mode="stretch_both")

    @property
    def savable(self) -> dict[str, Any]:
        return {"run": self.runs.run.value, "sweep": self.runs.sweep.value}

    def reopen(self, saved: Result | SweepResult, file: str) -> None:
        self.runs.reopen(saved, file)

    def reproduce(self) -> tuple[str, str]:
        return code.reproduce(self.session.settings, self.runs)

    def follow(self) -> Jobs:
        settings, jobs = self.session.settings, self.runs.follow()
        model = settings.model
        self._wigner.follow_task(model, Task(wigner_curve, (model.b, model.lam, model.variant)))
        return jobs | {self._wigner: "Wigner's equation"} if settings.wigner else jobs

    def draw(self) -> None:
        settings, runs = self.session.settings, self.runs
        result, sweep, pinned = runs.run.value, runs.sweep.value, runs.pinned.value
        wigner = self._wigner.value if settings.wigner else None
        laws = wigner, settings.breit_wigner, settings.semicircle
        charts: dict[str, tuple[Any, ...]] = {
            "eigenfunction": (eigenfunction_chart, result, settings.scale, settings.centre, pinned),
            "ldos": (ldos_chart, result, settings.eta, *laws, pinned),
        }
        for name, (build, *inputs) in charts.items():
            if result or pinned or self.panes[name].is_blank:
                self.plot(name, build, *inputs, note=self.note(runs.run))
            else:
                self.wait(name, self.note(runs.run))
        inputs = [sweep, settings.regime, settings.lam, pinned, settings.model]
        self.plot("sweep", sweep_chart, *inputs, note=self.note(runs.sweep), axes=settings.regime)

        model, sweep_warnings = settings.model, runs.sweep_warnings
        if not self.changed(
            "numbers", result, pinned, settings.eta, runs.run.running, *sweep_warnings
        ):
            return
        warnings = [*(result_notes(result) if result else ()), *sweep_warnings]
        self.board.param.update(
            values=width_texts(result, settings.eta),
            pinned=width_texts(pinned, settings.eta),
            warnings=list(map(as_html, lasting(warnings, runs.run.running))),
            needed_n=model.needed_n if result and not model.has_bulk else 0,
        )

    def _choose_lam(self, x: float, _: float) -> None:
        if (sweep := self.runs.sweep.value) and sweep.points:
            self.session.apply(lam=nearest_lam(sweep, x, self.session.settings.regime))


def result_notes(result: Result) -> tuple[Caution, ...]:
    if (found := result.in_energy) is result.in_levels or math.isnan(found.np_mean):
        return result.warnings
    np_mean, w_l = (result.values[f"{key}_in_energy"].text for key in ("np_mean", "w_l"))
    in_energy = f"The widths are in levels. In energy, N_p = {np_mean} and w_L = {w_l}."
    return (*result.warnings, Caution("widths_in_energy", in_energy))
