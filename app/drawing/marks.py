"""A chart's layers as columns of numbers and a style, in the terms of Bokeh's glyphs."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from wbrm_core.doors.models import Floats

from .chart import Axis, Band, Chart, Heatmap, Layer, Line, Notes, Points, Rules, Spans

Kind = Literal[
    "line", "points", "bars", "band", "spans", "vrules", "hrules", "notes", "image", "cells"
]

#: In pixels, for a line of weight 1 and a point of size 1.
STROKE, POINT_SIZE = 1.8, 6.5
#: Lengths of dashes and gaps, in line widths.
DASHES = {"solid": (), "dashed": (4, 2.5), "dotted": (1, 2), "dashdot": (5, 2, 1, 2)}
BAND_ALPHA = 0.25
SPAN_ALPHA = 0.16


@dataclass(frozen=True)
class Mark:
    """One glyph. `columns` and `style` are keyed by the glyph's own properties.

    A colour in `style` is the name of a role, which the palette or the page turns into a colour.
    """

    kind: Kind
    layer: Layer
    columns: dict[str, Any]
    style: dict[str, Any]

    @property
    def name(self) -> str:
        return self.layer.name + (" error" if self.kind == "bars" else "")

    @property
    def is_empty(self) -> bool:
        if self.kind == "image":
            return not self.columns["image"]
        places = [column for key, column in self.columns.items() if key[0] in "xyl"]
        return not np.isfinite(places).all(axis=0).any()


def marks(chart: Chart) -> list[Mark]:
    return [mark for layer in chart.layers for mark in _marks(layer, chart)]


def _marks(layer: Layer, chart: Chart) -> Iterator[Mark]:
    ink = layer.role
    match layer:
        case Line():
            columns = {"x": placed(layer.x, chart.x), "y": placed(layer.y, chart.y)}
            yield Mark("line", layer, columns, _stroke(ink, STROKE * layer.weight, layer.dash))
        case Points():
            yield from _points(layer, chart)
        case Band():
            yield Mark("band", layer, _outline(layer, chart), _fill(ink, BAND_ALPHA))
        case Spans():
            columns = {"x0": placed(layer.left, chart.x), "x1": placed(layer.right, chart.x)}
            yield Mark("spans", layer, columns, _fill(ink, SPAN_ALPHA))
        case Rules():
            style = _stroke(ink, 0.75 * STROKE, layer.dash)
            if layer.vertical:
                yield Mark("vrules", layer, {"x": placed(layer.at, chart.x)}, style)
            else:
                yield Mark("hrules", layer, {"y": placed(layer.at, chart.y)}, style)
        case Notes():
            yield _notes(layer, chart)
        case Heatmap():
            yield _image(layer) if layer.raster else _cells(layer)


def placed(values: ArrayLike, axis: Axis) -> Floats:
    """The values, with NaN for those that have no place on this axis."""
    array = _floats(values)
    return np.where(np.isfinite(array) & ((array > 0) | (not axis.log)), array, np.nan)


def _floats(values: ArrayLike) -> Floats:
    return np.ravel(np.asarray(values, dtype=float))


def _stroke(ink: str, width: float, dash: str = "solid") -> dict[str, Any]:
    pattern = [max(1, round(length * width)) for length in DASHES[dash]]
    return {"line_color": ink, "line_width": width, "line_dash": pattern, "line_join": "round"}


def _fill(ink: str, alpha: float) -> dict[str, Any]:
    return {"fill_color": ink, "fill_alpha": alpha, "line_alpha": 0}


def _floored(low: Floats, high: Floats, axis: Axis) -> Floats:
    """On a log axis, a lower end at or below zero is drawn far under the upper one."""
    return np.where(low > 0, low, high * 1e-30) if axis.log else low


def _points(layer: Points, chart: Chart) -> Iterator[Mark]:
    ink = layer.role
    x, y = placed(layer.x, chart.x), placed(layer.y, chart.y)
    error = np.full_like(y, np.nan) if layer.error is None else _floats(layer.error) + 0 * y
    if layer.error is not None:
        ends = {"x0": x, "x1": x, "y0": _floored(y - error, y, chart.y), "y1": y + error}
        yield Mark("bars", layer, ends, _stroke(ink, 0.7 * STROKE))
    style = {
        "marker": "x" if layer.marker == "cross" else layer.marker,
        "size": POINT_SIZE * layer.size,
        "fill_color": ink,
        "fill_alpha": 0 if layer.hollow else 1,
        "line_color": ink,
        "line_width": 0.7 * STROKE,
    }
    yield Mark("points", layer, {"x": x, "y": y, "error": error}, style)


def _outline(layer: Band, chart: Chart) -> dict[str, Floats]:
    x, high = placed(layer.x, chart.x), placed(layer.high, chart.y)
    low = _floored(_floats(layer.low), high, chart.y)
    known = np.isfinite(x + low + high)
    x, low, high = x[known], low[known], high[known]
    return {"x": np.concatenate([x, x[::-1]]), "y": np.concatenate([low, high[::-1]])}


def _notes(layer: Notes, chart: Chart) -> Mark:
    places = {"x": placed(layer.x, chart.x), "y": placed(layer.y, chart.y)}
    style = {"angle": np.pi / 2 if layer.upright else 0}
    return Mark("notes", layer, {**places, "text": list(layer.text)}, style)


def _image(layer: Heatmap) -> Mark:
    values = np.asarray(layer.values, dtype=np.float32)
    if not values.size:
        return Mark("image", layer, {key: [] for key in ("image", "x", "y", "dw", "dh")}, {})
    x, y = _floats(layer.x_edges), _floats(layer.y_edges)
    ascending = values[:: 1 if y[0] < y[-1] else -1, :: 1 if x[0] < x[-1] else -1]
    corner = {"x": [x.min()], "y": [y.min()], "dw": [np.ptp(x)], "dh": [np.ptp(y)]}
    return Mark("image", layer, {"image": [np.ascontiguousarray(ascending)], **corner}, {})


def _cells(layer: Heatmap) -> Mark:
    values = np.atleast_2d(np.asarray(layer.values, dtype=float))
    x, y = _floats(layer.x_edges), _floats(layer.y_edges)
    row, column = np.nonzero(np.isfinite(values))
    edges = {"left": x[column], "right": x[column + 1], "bottom": y[row], "top": y[row + 1]}
    return Mark("cells", layer, {**edges, "color": values[row, column]}, {"line_alpha": 0})
