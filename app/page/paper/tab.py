"""The Paper tab: one figure at a time, computed while it is looked at."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import panel as pn
import param

from wbrm_core import InputError

from ...paper import published
from ...paper.catalogue import FIGURES
from ...paper.figure import Drawing, Figure
from ..live import Live
from ..parts.chart_pane import ChartPane
from .frame import PaperFrame

if TYPE_CHECKING:
    from ..session import Session

_NOTHING = Drawing([], [], ())


class Address(param.Parameterized):
    """This tab's part of the page's address."""

    figure: Any = param.Selector(objects=list(FIGURES), label="The figure")
    figure_settings = param.String(doc="Such as b:8,lam:15. Empty for the figure's defaults.")
    published = param.Boolean(True, doc="Whether the authors' values are overlaid.")


class PaperView(pn.viewable.Viewer):
    def __init__(self, session: "Session") -> None:
        super().__init__()
        self._session = session
        self._live: Live[Drawing] = session.live(self._draw)
        self._visible = self._stopped = False
        self._is_new = True
        #: Each figure keeps its settings while others are looked at.
        self._figures = {name: kind() for name, kind in FIGURES.items()}
        self._panes = [ChartPane(session, f"paper-{place}", height=None) for place in (1, 2)]
        self._panes[0].on_tap(self._open_model)
        actions: dict[str, Callable[..., Any]] = {
            "turn": self.turn_to,
            "set": self._set,
            "case": self._take_case,
            "overlay": self._overlay,
            "stop": partial(self._pause, True),
            "resume": partial(self._pause, False),
        }
        self._frame = PaperFrame(actions, self._panes)
        self._address = Address()
        session.link(self._address, "figure", "figure_settings", "published")
        self._frame.overlaid = self._address.published
        pairs = (pair.partition(":") for pair in self._address.figure_settings.split(",") if pair)
        if not self._set({name: text for name, _, text in pairs}):
            self._begin(self._figure)

    def __panel__(self) -> PaperFrame:
        return self._frame

    def turn_to(self, name: str) -> None:
        """Show the figure with this name."""
        if name not in FIGURES:
            self._session.notify(f"The figure must be one of {', '.join(FIGURES)}.")
        elif name != self._address.figure:
            self._begin(self._figures[name])

    def set_visible(self, visible: bool) -> None:
        self._visible = visible
        self._follow()

    @property
    def _figure(self) -> Figure:
        return self._figures[self._address.figure]

    def _set(self, values: Mapping[str, Any], start: Figure | None = None) -> bool:
        """False if that changed nothing."""
        try:
            figure = (start or self._figure).changed(values)
        except InputError as error:
            self._session.notify(str(error))
            figure = self._figure
        if figure == self._figure:
            self._frame.refusals += 1
            return False
        self._begin(figure)
        return True

    def _take_case(self, index: int) -> None:
        kind = type(self._figure)
        self._set(kind.cases[index], start=kind(seed=self._figure.seed))

    def _begin(self, figure: Figure) -> None:
        self._figures[figure.name] = figure
        self._is_new, self._stopped = True, False
        texts = {} if figure == type(figure)() else figure.texts
        with self._session.batch():
            self._address.param.update(
                figure=figure.name,
                figure_settings=",".join(f"{name}:{text}" for name, text in texts.items()),
            )
            self._frame.describe(figure)
            self._follow()

    def _pause(self, stopped: bool) -> None:
        self._stopped, self._live.error = stopped, ""
        self._follow()

    def _follow(self) -> None:
        self._live.follow(self._figure, self._figure.job, self._visible and not self._stopped)
        self._draw()

    def _progress(self) -> dict[str, Any]:
        live = self._live
        if live.error:
            state, message = "failed", live.error
        elif live.status.done:
            state, message = "done", "Done"
        else:
            state, message = (
                ("stopped", "Stopped") if self._stopped else ("running", live.time_left)
            )
        return {"state": state, "message": message, "progress": live.status.progress}

    def _overlay(self, wanted: bool) -> None:
        self._frame.overlaid = self._address.published = bool(wanted)
        self._draw()

    def _draw(self) -> None:
        drawing = self._live.value or _NOTHING
        charts = drawing.charts
        with self._session.batch():
            for pane, chart in zip(self._panes, charts, strict=False):
                if not self._address.published:
                    chart = replace(chart, layers=tuple(map(published.emptied, chart.layers)))
                pane.show(chart, reset_view=self._is_new)
            self._frame.report(drawing)
            self._frame.param.update(**self._progress())
        self._is_new &= not charts

    def _open_model(self, x: float, y: float) -> None:
        if settings := self._figure.model_at(x, y):
            self._session.apply(tab="explore", **settings)
