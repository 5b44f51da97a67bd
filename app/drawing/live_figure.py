"""A Bokeh figure that follows a chart by sending only what has changed."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from bokeh import models
from bokeh.models.annotations.legends import ColorBar
from bokeh.models.renderers.glyph_renderer import GlyphRenderer

from .axis_limits import axis_limits
from .blank_figure import Structure, blank_figure
from .chart import Chart, Heatmap
from .hover import hover_tools, tooltip
from .legend import legend
from .marks import FONT, Look, Mark, marks
from .palette import surface
from .typeset import plain, typeset

#: So few take less memory than their renderer, and are not worth a message.
_FEW_VALUES = 500


class LiveFigure:
    """The figure is named after the chart, and each of its renderers after a layer."""

    def __init__(self, chart: Chart) -> None:
        self.structure = Structure.of(chart)
        self.figure = blank_figure(self.structure)
        self.marks: list[Mark] = []
        self._renderers = list(self.figure.renderers)
        self._colour_bars = [bar for bar in self.figure.right if isinstance(bar, ColorBar)]
        self._look: Look | None = None
        self._corners = self._add_ranges(chart.equal_aspect)
        self._hovers = self._add_tools(chart)

    def _add_ranges(self, equal_aspect: bool) -> models.ColumnDataSource:
        """The axes follow two invisible corners. The browser lets go of them once a user zooms."""
        corners = models.ColumnDataSource({"x": [1.0, 10.0], "y": [1.0, 10.0]})
        glyph = models.Scatter(x="x", y="y", size=0, line_color=None, fill_color=None)
        renderer = GlyphRenderer(data_source=corners, glyph=glyph, name="corners")
        self.figure.renderers.append(renderer)
        self.figure.update(
            x_range=models.DataRange1d(renderers=[renderer], range_padding=0, syncable=False),
            y_range=models.DataRange1d(renderers=[renderer], range_padding=0, syncable=False),
            match_aspect=equal_aspect,
            syncable=False,  # the server has no use for the zoom or the size
        )
        return corners

    def _add_tools(self, chart: Chart) -> list[models.HoverTool]:
        hovers = hover_tools(list(zip(marks(chart, Look()), self._renderers, strict=False)))
        box = models.BoxZoomTool(match_aspect=chart.equal_aspect)
        wheel = models.WheelZoomTool(modifiers={"ctrl": True})
        self.figure.toolbar.update(
            tools=[box, wheel, models.PanTool(), *hovers], active_drag=box, active_scroll=wheel
        )
        return hovers

    def update(self, chart: Chart, look: Look) -> None:
        """`chart` must have this figure's structure."""
        old, self.marks = self.marks, marks(chart, look)
        for index, (mark, renderer) in enumerate(zip(self.marks, self._renderers, strict=False)):
            if not old or mark.style != old[index].style or mark.name != old[index].name:
                renderer.name = mark.name
                renderer.glyph.update(**mark.style)
            if not old or not _same(mark.columns, old[index].columns):
                renderer.data_source.data = mark.columns
            if isinstance(mark.layer, Heatmap):
                self._scale_colours(renderer.glyph, mark.layer)
        self.figure.name = chart.name
        self._fit(chart)
        for hover in self._hovers:
            hover.tooltips = tooltip(chart, hover.tags[0])
        if look != self._look:
            self._look = look
            self._dress(look)

    def release(self) -> None:
        """Let go of the data until the next `update`. The user's zoom stays."""
        for mark, renderer in zip(self.marks, self._renderers, strict=False):
            if sum(np.size(column) for column in mark.columns.values()) > _FEW_VALUES:
                renderer.data_source.data = {name: [] for name in mark.columns}
        self.marks = []

    def texts(self, chart: Chart) -> dict[str, str]:
        """What stands around the figure after `update(chart)`: HTML, and two spoken labels."""
        return {
            "title": typeset(chart.title),
            "x": typeset(chart.x.label),
            "y": typeset(chart.y.label),
            "legend": legend(self.marks),
            "name": plain(chart.title),
            "axes": f"{plain(chart.y.label)} against {plain(chart.x.label)}",
        }

    def varying(self) -> Iterator[tuple[Any, str]]:
        """Each model and property that `update` may change while the look stays. No colour maps."""
        for mark, renderer in zip(self.marks, self._renderers, strict=False):
            yield from ((renderer, "name"), (renderer.data_source, "data"))
            yield from ((renderer.glyph, name) for name in mark.style)
        yield self._corners, "data"
        yield from ((ends, "flipped") for ends in (self.figure.x_range, self.figure.y_range))
        for axis in self.figure.axis:
            if isinstance(axis, models.LogAxis):
                yield axis.formatter, "min_exponent"
        yield from ((hover, "tooltips") for hover in self._hovers)

    def _fit(self, chart: Chart) -> None:
        corners = dict(self._corners.data)
        for which, axis in ("x", chart.x), ("y", chart.y):
            if limits := axis_limits(axis, which, self.marks):  # type: ignore[arg-type]
                corners[which] = sorted(limits)
                getattr(self.figure, f"{which}_range").flipped = limits[0] > limits[1]
                if axis.log:  # either all ticks are plain numbers, or all are powers of ten
                    is_plain = min(limits) > 1e-4 and max(limits) < 1e5
                    getattr(self.figure, f"{which}axis")[0].formatter.min_exponent = 5 * is_plain
        if corners != self._corners.data:
            self._corners.data = corners

    def _scale_colours(self, glyph: Any, layer: Heatmap) -> None:
        mapper = glyph.color_mapper if layer.raster else glyph.fill_color.transform
        mapper.update(low=float(layer.limits[0]), high=float(layer.limits[1]))
        mapper.nan_color = (0, 0, 0, 0)

    def _dress(self, look: Look) -> None:
        colours = surface(look.dark)
        labels = {
            "major_label_text_color": colours.text,
            "major_label_text_font": FONT,
            "major_label_text_font_size": look.font_size,
        }
        self.figure.update(
            background_fill_color=colours.background,
            border_fill_color=colours.background,
            outline_line_color=colours.axis,
        )
        self.figure.grid.grid_line_color = colours.grid
        for axis in *self.figure.xaxis, *self.figure.yaxis:
            axis.update(axis_line_color=None, major_tick_in=0, major_tick_out=4, **labels)
            axis.update(major_tick_line_color=colours.axis, minor_tick_line_color=None)
        for bar in self._colour_bars:
            bar.update(background_fill_alpha=0, bar_line_color=None, width=10, padding=4, **labels)
            bar.update(title=None, major_tick_line_color=None)  # the legend names it


def _same(new: dict[str, Any], old: dict[str, Any]) -> bool:
    return all(np.array_equal(new[key], old[key], equal_nan=key != "text") for key in new)
