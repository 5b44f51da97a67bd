"""The Paper tab: one figure at a time, computed while it is looked at."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import panel as pn
import param

from wbrm_core import InputError, Model

from ..drawing.formatting import duration
from ..paper import published
from ..paper.catalogue import FIGURES
from ..paper.figure import Drawing, Figure, FigureJob
from .chart_pane import ChartPane
from .paper_frame import PaperFrame

if TYPE_CHECKING:
    from ..workers.runner import Status
    from .session import Session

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
        self._runner = session.runner()
        self._visible = False
        self._job: FigureJob | None = None
        self._drawing = _NOTHING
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
            "stop": self._stop,
            "resume": self._compute,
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
        if not visible:
            self._runner.stop()
        elif self._frame.state == "running":
            self._compute()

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
        self._runner.stop()
        self._figures[figure.name] = figure
        self._job, self._drawing, self._is_new = None, _NOTHING, True
        texts = {} if figure == type(figure)() else figure.texts
        with self._session.batch():
            self._address.param.update(
                figure=figure.name,
                figure_settings=",".join(f"{name}:{text}" for name, text in texts.items()),
            )
            self._frame.describe(figure)
            self._draw()
            self._frame.param.update(state="running", message="Computing…", progress=0.0)
        if self._visible:
            self._compute()

    def _compute(self) -> None:
        try:
            self._job = self._job or self._new_job()
        except InputError as error:
            self._fail(str(error))
        else:
            self._frame.param.update(state="running", message="Computing…")
            self._runner.start(self._job, self._update, self._fail)

    def _new_job(self) -> FigureJob:
        for study in self._figure.studies():
            if isinstance(model := study.arguments[0], Model):
                self._session.services.limits.check_model(model)
        return FigureJob(self._figure)

    def _stop(self) -> None:
        if self._frame.state == "running":
            self._runner.stop()
            self._frame.param.update(state="stopped", message="Stopped")

    def _fail(self, message: str) -> None:
        self._frame.param.update(state="failed", message=message)

    def _update(self, drawing: Drawing, status: "Status") -> None:
        self._drawing = drawing
        self._draw()
        left = (
            f"About {duration(status.seconds_left)} left" if status.seconds_left else "Computing…"
        )
        self._frame.param.update(
            state="done" if status.done else "running",
            message="Done" if status.done else left,
            progress=status.progress,
        )

    def _overlay(self, wanted: bool) -> None:
        self._frame.overlaid = self._address.published = bool(wanted)
        self._draw()

    def _draw(self) -> None:
        charts = self._drawing.charts
        with self._session.batch():
            for pane, chart in zip(self._panes, charts, strict=False):
                if not self._address.published:
                    chart = replace(chart, layers=tuple(map(published.emptied, chart.layers)))
                pane.show(chart, reset_view=self._is_new)
            self._frame.report(self._drawing)
        self._is_new &= not charts

    def _open_model(self, x: float, y: float) -> None:
        if settings := self._figure.model_at(x, y):
            self._session.apply(tab="explore", **settings)
