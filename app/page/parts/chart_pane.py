"""A chart on the page, with its title, legend, zoom buttons and downloads."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import panel as pn
import param
from panel.custom import Children
from param.parameterized import no_instance_params

from wbrm_core.doors.jobs import Task

from ...drawing.chart import Chart
from ...drawing.export import export
from ...drawing.for_browser import drawing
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
    pane = param.String(doc="The name by which the address enlarges it.")
    drawing = param.String(doc="The JSON of `for_browser.drawing`, without the images' columns.")
    pictures = param.Dict({}, doc="Those columns, which are large and seldom change.")
    groups = param.List(doc="The header's groups of buttons.")
    note = param.String(doc="Plain text over the plot.")
    stale = param.Boolean(doc="Whether the plot is hidden, because it is for earlier settings.")
    resets = param.Integer(doc="Raised to undo the user's zoom.")
    large = param.Integer(doc="Its place among the enlarged panes, from 1. 0 if it is not one.")
    takes_taps = param.Boolean()
    grip = param.String(doc="The name of the two upright rules that can be dragged.")

    # Panel would send and compile a script for each pane. This one is in the page's head.
    _esm = "export const render = renderChart"
    _stylesheets = styles("chart")


class PlainBoard(Component):
    """Panes one below the other."""

    plots = Children()

    _esm = script("plain-board")
    _stylesheets = styles("plain-board")


class ChartPane(pn.viewable.Viewer):
    """Shows one `Chart` after another. The user's zoom stays while their names and scales do.

    The pane fills its container, and has the CSS class `chart-<name>`. The legend stands below the
    plot, or `beside` it where there is room.
    """

    def __init__(
        self,
        session: "Session",
        name: str,
        *,
        beside: bool = False,
        options: Sequence[Choice | Switches] = (),
    ) -> None:
        super().__init__()
        self.chart: Chart | None = None
        self._session = session
        self._options = options
        self._actions = session.guarded(
            {"download": self._download, "set": lambda values: session.change(**values)}
        )
        classes = ["chart", f"chart-{name}", *(["beside"] if beside else [])]
        self._frame = ChartFrame(
            self._actions, pane=name, css_classes=classes, sizing_mode="stretch_both"
        )
        session.settings.param.watch(self._follow_settings, ["enlarge", *setting_names(options)])
        self._follow_settings()

    def __panel__(self) -> ChartFrame:
        return self._frame

    @property
    def is_blank(self) -> bool:
        """Whether it has no chart, not even a hidden one."""
        return not self._frame.drawing

    def show(self, chart: Chart, reset_view: bool = False, note: str = "") -> None:  # type: ignore[override]
        """`note`, such as "Computing…", is written across the plot."""
        self.chart = chart
        content = drawing(chart)
        images = [mark for mark in content["marks"] if mark["kind"] == "image"]
        pictures = {mark["name"]: mark.pop("columns") for mark in images}
        resets = self._frame.resets + 1 if reset_view else self._frame.resets
        with self._session.batch():
            self._frame.param.update(
                pictures=pictures,
                drawing=json.dumps(content),
                note=note,
                stale=False,
                resets=resets,
            )

    def wait(self, note: str) -> None:
        """Hide the chart until the next. Emptying it would cost as much as drawing that one."""
        self.chart = None
        self._frame.param.update(note=note, stale=True)

    def release(self) -> None:
        """For a hidden pane whose chart is out of date: give back the memory of its data."""
        self._frame.param.update(drawing="", pictures={})
        self.wait("Computing…")

    def on_tap(self, callback: Callable[[float, float], None]) -> None:
        """Call `callback(x, y)`, in the chart's units, on a single click or a tap."""
        self._actions["tap"] = lambda x, y: callback(float(x), float(y))
        self._frame.takes_taps = True

    def on_drag(self, rules: str, callback: Callable[[float, float], None]) -> None:
        """Let the two upright rules of this name be dragged, and call `callback(left, right)`."""
        self._actions["drag"] = lambda left, right: callback(float(left), float(right))
        self._frame.grip = rules

    def _download(self, suffix: str) -> None:
        if not (chart := self.chart):
            self._session.notify("There is nothing to download yet. Wait for the plot.")
        else:
            save = partial(self._session.download, self._session.file_name(chart.name, suffix))
            self._session.compute(Task(export, (chart, suffix), private=True), save)

    def _follow_settings(self, *_: Any) -> None:
        settings = self._session.settings
        name, enlarged = self._frame.pane, settings.enlarge.split(",")
        self._frame.param.update(
            groups=button_groups(self._options, settings.param.values()),
            large=enlarged.index(name) + 1 if name in enlarged else 0,
        )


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
