"""The part of the series' plot that the hand takes hold of."""

from collections.abc import Callable
from typing import Any

from bokeh.models.annotations.geometry import BoxAnnotation

from wbrm_core import Region

from ..parts.chart_pane import ChartPane
from ..session import Session

#: In pixels. Bokeh takes a press within half the line's width for a press on that edge.
_EDGE_WIDTH = 20


class WindowGrip:
    """An invisible box over the window. The chart draws the window, always on whole levels."""

    def __init__(
        self, session: Session, pane: ChartPane, on_drag: Callable[[int, int], None]
    ) -> None:
        self._session, self._on_drag = session, on_drag
        self._edges = {"left": 0.0, "right": 0.0}
        self._dragged = False
        self._box = BoxAnnotation(
            name="grip",
            editable=True,
            resizable="x",
            movable="x",
            fill_alpha=0,
            line_alpha=0,
            line_width=_EDGE_WIDTH,
            left=0.0,
            right=0.0,
        )
        for side in self._edges:
            self._box.on_change(side, self._moved)
        pane.on_figure(lambda figure: figure.add_layout(self._box))

    def place(self, window: Region) -> None:
        if not self._dragged:
            self._edges = {"left": window.p1 - 0.5, "right": window.p2 + 0.5}
            self._box.update(**self._edges)

    def _moved(self, attr: str, old: Any, new: Any) -> None:
        if new != self._edges[attr] and not self._dragged:
            self._dragged = True
            self._session.soon(self._report)

    def _report(self) -> None:
        self._dragged = False
        self._on_drag(round(self._box.left + 0.5), round(self._box.right - 0.5))  # type: ignore
