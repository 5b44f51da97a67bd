"""Bokeh figures with a glyph for each of a chart's marks, and no data yet.

HoloViews takes some 50 ms to render one element, and all visitors wait on the same event loop.
So each structure is rendered once, and every page gets a copy.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from importlib.resources import files
from typing import Any

import holoviews as hv
from bokeh.core.property.vectorization import Field
from bokeh.model import Model
from bokeh.models import AllIndices, ColumnDataSource, CustomJSTicker, LogAxis, Plot, Toolbar
from bokeh.models.annotations.legends import Legend
from bokeh.models.selections import Selection, UnionRenderers

from .chart import Axis, Band, Chart, Heatmap, Layer, Line, Notes, Points, Rules, Spans
from .interactive import to_holoviews

_ENDS = (1.0, 2.0)


@dataclass(frozen=True)
class Structure:
    """All that cannot change in a figure once it is built."""

    log_x: bool
    log_y: bool
    equal_aspect: bool
    layers: tuple[Layer, ...]

    @classmethod
    def of(cls, chart: Chart) -> "Structure":
        return cls(
            chart.x.log, chart.y.log, chart.equal_aspect, tuple(map(_stand_in, chart.layers))
        )


def _stand_in(layer: Layer) -> Layer:
    """A layer that makes the same glyphs, and equals that of any other such layer."""
    match layer:
        case Points():
            return Points("", _ENDS, _ENDS, None if layer.error is None else (0.1, 0.1))
        case Band():
            return Band("", _ENDS, _ENDS, _ENDS)
        case Spans():
            return Spans("", _ENDS, _ENDS)
        case Rules():
            return Rules("", _ENDS, layer.vertical)
        case Notes():
            return Notes("", _ENDS, _ENDS, ("a", "b"))
        case Heatmap():
            edges, label = (1, 2, 3), layer.label and "value"
            cells = Heatmap("", edges, edges, (_ENDS, _ENDS), _ENDS, label=label)
            return replace(cells, diverging=layer.diverging, raster=layer.raster)
    return Line("", _ENDS, _ENDS)


def blank_figure(structure: Structure) -> Any:
    return _copy(_rendered(structure), {})


@lru_cache(maxsize=128)
def _rendered(structure: Structure) -> Plot:
    axes = Axis("", structure.log_x), Axis("", structure.log_y)
    figure = hv.render(to_holoviews(Chart("", "", *axes, structure.layers)), backend="bokeh")
    # The pane around the figure has the title, the legend and the buttons.
    figure.update(title=None, toolbar=Toolbar(), toolbar_location=None, tags=[])
    figure.update(frame_width=None, frame_height=None, width=None, height=None)
    figure.update(sizing_mode="stretch_both", min_border=8, min_border_right=14, margin=0)
    figure.output_backend = "canvas"  # these plots are small, and not every machine has a GPU
    for side in figure.right, figure.center:
        side[:] = [part for part in side if not isinstance(part, Legend)]
    figure.axis.axis_label = None
    for axis in figure.axis:
        if isinstance(axis, LogAxis):
            script = files("wbrm_app.assets").joinpath("scripts/log-ticks.js")
            level = {"horizontal": axis in figure.below}
            axis.update(ticker=CustomJSTicker(args=level, major_code=script.read_text("utf-8")))
        else:
            axis.ticker.desired_num_ticks = 6 if axis in figure.below else 5
            axis.formatter.update(power_limit_low=-6, power_limit_high=7)
    figure.xgrid.ticker, figure.ygrid.ticker = figure.xaxis[0].ticker, figure.yaxis[0].ticker
    # Nothing is ever selected or filtered, so one of each serves all renderers.
    selection = {"selected": Selection(), "selection_policy": UnionRenderers()}
    every_row = AllIndices()
    for renderer in figure.renderers:
        renderer.update(selection_glyph=None, nonselection_glyph=None, muted_glyph=None)
        renderer.update(hover_glyph=None, data_source=ColumnDataSource(**selection))
        renderer.view.filter = every_row
    return figure


@lru_cache(maxsize=8192)
def _properties(original: Model) -> dict[str, Any]:
    return original.properties_with_values(include_defaults=False)


def _copy(value: Any, copies: dict[str, Model]) -> Any:
    if isinstance(value, Model):
        if value.id not in copies:
            copy = copies[value.id] = type(value).__new__(type(value))
            # Not the class's own __init__: that of `figure` would add a second set of axes.
            Model.__init__(copy, **_copy(_properties(value), copies))
        return copies[value.id]
    if isinstance(value, Field):
        return replace(value, transform=_copy(value.transform, copies))
    if isinstance(value, dict):
        return {key: _copy(item, copies) for key, item in value.items()}
    if isinstance(value, list):
        return [_copy(item, copies) for item in value]
    return value
