"""A chart on the page, with its title, legend, zoom buttons and downloads."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import panel as pn
import param
from bokeh.events import Tap
from panel.custom import Child
from param.parameterized import no_instance_params

from wbrm_core.jobs.job import Task

from ...drawing.blank_figure import Structure
from ...drawing.chart import Chart
from ...drawing.export import export
from ...drawing.live_figure import LiveFigure
from ...drawing.marks import Look
from .component import Component, script, styles

if TYPE_CHECKING:
    from ..session import Session


@dataclass(frozen=True)
class Choice:
    """Buttons in a pane's header, one for each value of a setting."""

    setting: str
    label: str
    captions: Mapping[str, str]


SCALE = Choice("scale", "Scale", {"log": "Log", "linear": "Linear"})


@dataclass(frozen=True)
class Switches:
    """Buttons in a pane's header, one for each of some on-or-off settings."""

    label: str
    captions: Mapping[str, str]


@no_instance_params  # Panel would copy each one's declaration for every frame
class ChartFrame(Component):
    plot = Child()
    texts = param.Dict({}, doc="HTML for the title, the axes' labels and the legend.")
    groups = param.List(doc="The header's groups of buttons.")
    note = param.String(doc="Plain text over the plot.")
    stale = param.Boolean(doc="Whether the plot is hidden, because it is for earlier settings.")
    resets = param.Integer(doc="Raised to undo the user's zoom.")

    _esm = script("chart")
    _stylesheets = styles("chart")
    # A new figure must not take the keyboard's focus from the button that asked for it.
    _render_policy = "manual"


class ChartPane(pn.viewable.Viewer):
    """Shows one `Chart` after another. The user's zoom stays while the layers' kinds do.

    The pane has the CSS class `chart-<name>`, or else that of its chart's name. `height` is in
    pixels and takes in the title and the legend; with None the pane fills its container. The
    legend stands below the plot, or `beside` it where there is room.
    """

    def __init__(
        self,
        session: "Session",
        name: str | None = None,
        *,
        height: int | None = 380,
        beside: bool = False,
        options: Sequence[Choice | Switches] = (),
        **layout: Any,
    ) -> None:
        super().__init__()
        self.chart: Chart | None = None
        self._session = session
        self._name = name
        self._options = options
        self._live: LiveFigure | None = None
        self._figure_hooks: list[Callable[[Any], None]] = []
        self._classes = [*layout.pop("css_classes", []), *(["beside"] if beside else [])]
        if "width" not in layout:
            layout.setdefault("sizing_mode", "stretch_width" if height else "stretch_both")
        actions = {"download": self._download, "set": lambda values: session.apply(**values)}
        self._frame = ChartFrame(actions, height=height, **layout)
        self._mark(name)
        session.settings.param.watch(self._redraw, ["dark", "projector"])
        if options:
            session.settings.param.watch(self._show_options, list(setting_names(options)))
            self._show_options()

    def __panel__(self) -> ChartFrame:
        return self._frame

    @property
    def figure(self) -> Any:
        """The Bokeh figure, or None before the first chart. See also `on_figure`."""
        return self._live and self._live.figure

    def show(self, chart: Chart, reset_view: bool = False, note: str = "") -> None:  # type: ignore[override]
        """`note`, such as "Computing…", is written across the plot."""
        self.chart = chart
        settings = self._session.settings
        live = self._live
        if live is None or live.structure != Structure.of(chart):
            live = LiveFigure(chart)
        with self._session.batch():
            live.update(chart, Look(settings.dark, settings.projector))
            changes: dict[str, Any] = {"texts": live.texts(chart), "note": note, "stale": False}
            if live is not self._live:
                self._live = live
                for hook in self._figure_hooks:
                    hook(live.figure)
                changes["plot"] = pn.pane.Bokeh(live.figure, sizing_mode="stretch_both", margin=0)
            elif reset_view:
                changes["resets"] = self._frame.resets + 1
            self._frame.param.update(**changes)
            self._mark(self._name or chart.name)

    def wait(self, note: str) -> None:
        """Hide the chart until the next. Emptying it would cost as much as drawing that one."""
        self.chart = None
        self._frame.param.update(note=note, stale=True)

    def release(self) -> None:
        """For a hidden pane whose chart is out of date: give back the memory of its data."""
        if self._live and self._live.marks:
            self._live.release()
            self.wait("Computing…")

    def on_figure(self, hook: Callable[[Any], None]) -> None:
        """Call `hook(figure)` now if there is a figure, and again for each one that replaces it."""
        self._figure_hooks.append(hook)
        if self._live:
            hook(self._live.figure)

    def on_tap(self, callback: Callable[[float, float], None]) -> None:
        """Call `callback(x, y)`, in the chart's units, on a click or a tap."""

        def tapped(event: Any) -> None:
            if event.x is not None and event.y is not None:
                self._session.soon(partial(callback, event.x, event.y))

        self.on_figure(lambda figure: figure.on_event(Tap, tapped))

    def _mark(self, name: str | None) -> None:
        self._frame.css_classes = ["chart", *self._classes, *([f"chart-{name}"] if name else [])]

    def _redraw(self, *_: Any) -> None:
        if self.chart:
            self.show(self.chart, note=self._frame.note)

    def _download(self, suffix: str) -> None:
        if not (chart := self.chart):
            self._session.notify("There is nothing to download yet. Wait for the plot.")
        else:
            save = partial(self._session.download, self._session.file_name(chart.name, suffix))
            self._session.compute(Task(export, (chart, suffix), private=True), save)

    def _show_options(self, *_: Any) -> None:
        self._frame.groups = button_groups(self._options, self._session.settings.param.values())


def setting_names(options: Sequence[Choice | Switches]) -> set[str]:
    return {
        name
        for option in options
        for name in ([option.setting] if isinstance(option, Choice) else option.captions)
    }


def button_groups(
    options: Sequence[Choice | Switches], settings: Mapping[str, Any]
) -> list[dict[str, Any]]:
    return [{"label": option.label, "buttons": _buttons(option, settings)} for option in options]


def _buttons(option: Choice | Switches, settings: Mapping[str, Any]) -> list[dict[str, Any]]:
    buttons = []
    for key, caption in option.captions.items():
        if isinstance(option, Choice):
            pressed = settings[option.setting] == key
            values: dict[str, Any] = {option.setting: key}
        else:
            pressed = settings[key]
            values = {key: not pressed}
        buttons.append({"caption": caption, "pressed": pressed, "values": values})
    return buttons
