"""The Paper tab: one figure at a time, computed while it is looked at."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import param

from wbrm_core import InputError

from ...drawing.chart import Chart
from ...paper import published
from ...paper.catalogue import FIGURES, cases
from ...paper.figure import Drawing, Figure
from ...settings.page import name_of
from ...settings.values import checked
from ..live import Live
from ..parts.code import keywords, program
from ..session import Session
from ..tab import Jobs, Tab
from .frame import PaperFrame

_NOTHING = Drawing([], [], ())


class Address(param.Parameterized):
    """This tab's part of the page's address."""

    figure: Any = param.Selector(
        objects=list(FIGURES), label="The figure", doc="The figure on show."
    )
    figure_settings = param.String(doc="Such as b:8,lam:15. Empty for the figure's defaults.")
    published = param.Boolean(True, doc="Whether the authors' values are overlaid.")


class PaperTab(Tab):
    subjects = ()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._drawing: Live[Drawing] = session.live()
        self._entries = 0
        #: Each figure keeps its settings while others are looked at.
        self._figures = {name: kind() for name, kind in FIGURES.items()}
        self.add_pane("paper-1").on_tap(self._open_model)
        self.add_pane("paper-2")
        actions = self.actions(
            turn=self.turn_to,
            set=self._set,
            case=self._take_case,
            overlay=self._overlay,
            stop=self.stop,
            resume=self.resume,
        )
        self.board = PaperFrame(actions, list(self.panes.values()))
        self._address = Address()
        session.link(self._address, "figure", "figure_settings", "published")
        for pair in filter(None, self._address.figure_settings.split(",")):
            name, _, text = pair.partition(":")
            try:
                self._figures[self.figure.name] = self.figure.changed({name: text})
            except InputError as error:
                session.refuse_key(name, error)
        self._begin(self.figure)

    @property
    def figure(self) -> Figure:
        return self._figures[self._address.figure]

    @property
    def settings_name(self) -> str:
        return name_of(self._values)

    @property
    def _values(self) -> dict[str, float]:
        return {name: getattr(self.figure, name) for name in self.figure.controls()}

    def reproduce(self) -> tuple[str, str]:
        """The command prints all figures, at the paper's own settings."""
        figure = self.figure
        call = f'plot_figure("{figure.name}"{keywords(self._values)})'
        python = program([], call, module="wbrm_app.paper.plots")
        is_printed = figure in cases(type(figure))
        return python, "wbrm figures --quick --out figures\n" if is_printed else ""

    def follow(self) -> Jobs:
        self._drawing.follow(self.figure, self.figure.job)
        return {self._drawing: ""}

    def draw(self) -> None:
        drawing, status, error = self._drawing.value or _NOTHING, self.status, self._drawing.error
        for name, chart in zip(self.panes, drawing.charts, strict=False):
            self.plot(name, _overlaid, chart, self._address.published, axes=self.figure)
        if self.changed("findings", drawing):
            self.board.report(drawing)
        if self.changed("figure", self.figure, self._entries):
            self.board.describe(self.figure)
            self.board.entries = self._entries
        self.board.param.update(
            state="failed" if error else status["state"],
            message=error or status["time"],
            progress=status["progress"],
            overlaid=self._address.published,
        )

    def turn_to(self, name: str) -> None:
        """Show the figure with this name."""
        self._begin(self._figures[checked(Address.param.figure, name)])

    def _set(self, values: Mapping[str, Any]) -> None:
        self._entries += 1
        self._begin(self.figure.changed(values))

    def _take_case(self, index: int) -> None:
        kind = type(self.figure)
        self._begin(kind(seed=self.figure.seed).changed(kind.cases[index]))

    def _begin(self, figure: Figure) -> None:
        self._figures[figure.name] = figure
        texts = {} if figure == type(figure)() else figure.texts
        self._address.param.update(
            figure=figure.name,
            figure_settings=",".join(f"{name}:{text}" for name, text in texts.items()),
        )

    def _overlay(self, wanted: bool) -> None:
        self._address.published = bool(wanted)

    def _open_model(self, x: float, y: float) -> None:
        if settings := self.figure.model_at(x, y):
            self.session.apply(tab="explore", **settings)


def _overlaid(chart: Chart, wanted: bool) -> Chart:
    return chart if wanted else replace(chart, layers=tuple(map(published.emptied, chart.layers)))
