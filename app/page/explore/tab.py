"""The main tab: five numbers above three plots."""

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import panel as pn
import param
from panel.custom import Child

from wbrm_core import Result
from wbrm_core.arrays import Floats
from wbrm_core.jobs.job import Task, alone
from wbrm_core.theory.ldos import wigner_curve

from ...drawing.chart import Chart
from ...drawing.formatting import WIDTH_DIGITS, width_with_error, with_error
from ...drawing.typeset import typeset
from ...plots.eigenfunction import eigenfunction_chart
from ...plots.ldos import ldos_chart
from ...plots.sweep import nearest_lam, sweep_chart
from ...settings.page import Settings
from ..live import Live
from ..parts.chart_pane import SCALE, ChartPane, Choice, Switches
from ..parts.component import Component, script, styles
from ..parts.numbers import NUMBER_CARDS, lasting

if TYPE_CHECKING:
    from ..session import Session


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
    _constants = {"numbers": NUMBER_CARDS}  # noqa: RUF012


class ExploreView(pn.viewable.Viewer):
    def __init__(self, session: "Session") -> None:
        super().__init__()
        self._session = session
        self._computations = session.computations
        self._visible = False
        #: For each part of the tab, the things that it was last drawn from.
        self._drawn: dict[str, tuple[Any, ...]] = {}
        self._wigner: Live[tuple[Floats, Floats]] = session.live(self._draw)

        pane = partial(ChartPane, session, height=None)
        self._eigenfunction = pane("eigenfunction", options=[SCALE, CENTRE])
        self._ldos = pane("ldos", options=[_LAWS])
        self._sweep = pane("sweep", options=[REGIME], beside=True)
        self._sweep.on_tap(self._choose_lam)
        self._overview = Overview(
            {"set": lambda values: session.apply(**values)},
            eigenfunction=self._eigenfunction.__panel__(),
            ldos=self._ldos.__panel__(),
            sweep=self._sweep.__panel__(),
            sizing_mode="stretch_both",
        )
        # Last of all watchers, so that results for the old settings are gone by then.
        session.settings.param.watch(self._draw, list(Settings.param), precedence=1)
        session.param.watch(self._draw, ["result", "sweep", "pinned"])
        self._computations.param.watch(self._draw, ["notes", "stopped"])

    def __panel__(self) -> Overview:
        return self._overview

    def set_visible(self, visible: bool) -> None:
        self._visible = visible
        self._draw()

    def _draw(self, *_: Any) -> None:
        if not self._visible:
            self._release_outdated()
            return
        session, settings, notes = self._session, self._session.settings, self._computations.notes
        result, sweep, pinned = session.result, session.sweep, session.pinned
        model = settings.model
        # Solving Wigner's equation can take a second, so a worker does it.
        solving = Task(wigner_curve, (model.b, model.lam, model.variant))
        self._wigner.follow(solving, partial(alone, solving), settings.wigner)
        wigner = self._wigner.value if settings.wigner else None

        def show(pane: ChartPane, build: Callable[..., Chart], *inputs: Any) -> None:
            if result or pinned or not pane.figure:
                pane.show(build(*inputs), note=notes["run"])
            else:
                pane.wait(notes["run"])

        inputs: tuple[Any, ...] = result, settings.scale, settings.centre, pinned
        if self._changed("eigenfunction", *inputs, notes["run"]):
            show(self._eigenfunction, eigenfunction_chart, *inputs)
        laws = wigner, settings.breit_wigner, settings.semicircle
        inputs = result, settings.eta, *laws, pinned
        if self._changed("ldos", *inputs, notes["run"]):
            show(self._ldos, ldos_chart, *inputs)
        inputs = sweep, settings.regime, settings.lam, pinned
        if self._changed("sweep", *inputs, notes["sweep"]):
            new_range = self._changed("regime", settings.regime)
            self._sweep.show(sweep_chart(*inputs), new_range, notes["sweep"])
        warnings = [*(result_notes(result) if result else ()), *self._computations.sweep_warnings]
        self._overview.param.update(
            values=number_texts(result, settings.eta),
            pinned=number_texts(pinned, settings.eta),
            warnings=list(map(symbols_typeset, lasting(warnings, self._computations.is_running))),
            needed_n=model.needed_n if result and not model.has_bulk else 0,
        )

    def _release_outdated(self) -> None:
        result, sweep = self._session.result, self._session.sweep
        for part, pane, source in (
            ("eigenfunction", self._eigenfunction, result),
            ("ldos", self._ldos, result),
            ("sweep", self._sweep, sweep),
        ):
            if part in self._drawn and self._drawn[part][0] is not source:
                del self._drawn[part]
                pane.release()

    def _changed(self, part: str, *inputs: Any) -> bool:
        before, self._drawn[part] = self._drawn.get(part), inputs
        return before is None or any(
            new is not old and (isinstance(new, tuple) or new != old)
            for new, old in zip(inputs, before, strict=True)
        )

    def _choose_lam(self, x: float, _: float) -> None:
        session = self._session
        if session.sweep and session.sweep.points:
            session.apply(lam=nearest_lam(session.sweep, x, session.settings.regime))


def number_texts(result: Result | None, eta: float) -> dict[str, str]:
    if result is None:
        return {}
    estimates: dict[str, tuple[Any, ...]] = {
        "np_mean": (result.np_mean, result.np_err),
        "w_l": (result.w_l, result.w_l_err, WIDTH_DIGITS),
        "predicted": (result.predicted_width(eta), result.np_err),
        "eta": (result.eta, result.eta_err, WIDTH_DIGITS),
        "loc_length": (result.loc_length, result.loc_length_err),
    }
    known = {name: pair for name, pair in estimates.items() if math.isfinite(pair[0])}
    return {name: with_error(*pair).replace("-", "−") for name, pair in known.items()}


def result_notes(result: Result) -> tuple[str, ...]:
    if (found := result.in_energy) is result.in_levels or math.isnan(found.np_mean):
        return result.warnings
    in_energy = (
        f"The widths are in levels. In energy, N_p = {with_error(found.np_mean, found.np_err)} "
        f"and w_L = {width_with_error(found.w_l, found.w_l_err)}."
    )
    return (*result.warnings, in_energy)


def symbols_typeset(text: str) -> str:
    for symbol in "w_L", "w_F", "N_p":
        text = text.replace(symbol, f"${symbol}$")
    return typeset(text)
