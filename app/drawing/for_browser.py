"""A chart as the plain data from which the page's scripts build its Bokeh figure.

The server holds no figure, and a handout needs none. See assets/scripts/chart.
"""

import base64
from typing import Any

import numpy as np

from .axis_limits import axis_limits
from .chart import Chart, Heatmap, Line, Rules
from .legend import legend
from .marks import Mark, marks
from .palette import colour_map
from .typeset import plain, typeset


def drawing(chart: Chart) -> dict[str, Any]:
    """Ready for JSON. Marks without data are left out, and `place` is a mark's order among all."""
    every_mark = marks(chart)
    hovers = _hovers(every_mark)
    return {
        "name": chart.name,
        "x": {"log": chart.x.log, "limits": axis_limits(chart.x, "x", every_mark)},
        "y": {"log": chart.y.log, "limits": axis_limits(chart.y, "y", every_mark)},
        "equal_aspect": chart.equal_aspect,
        "texts": _texts(chart, every_mark),
        "marks": [
            {"place": place, "hover": hovers.get(mark.name), **_encoded_mark(mark)}
            for place, mark in enumerate(every_mark)
            if not mark.is_empty
        ],
    }


def _texts(chart: Chart, every_mark: list[Mark]) -> dict[str, str]:
    """HTML for what stands around the figure, and two plain labels for a screen reader."""
    heatmap_labels = (layer.label for layer in chart.layers if isinstance(layer, Heatmap))
    return {
        "title": typeset(chart.title),
        "x": typeset(chart.x.label),
        "y": typeset(chart.y.label),
        "value": typeset(next(heatmap_labels, None) or "value"),
        "legend": legend(every_mark),
        "name": plain(chart.title),
        "axes": f"{plain(chart.y.label)} against {plain(chart.x.label)}",
    }


def _hovers(every_mark: list[Mark]) -> dict[str, str]:
    """The marks that give their values when the pointer is "near" them, or anywhere "above"."""
    # Points that share their entry in the legend with a line only decorate that line.
    line_labels = {m.layer.label for m in every_mark if isinstance(m.layer, Line | Rules)} - {None}
    spots = [
        mark
        for mark in every_mark
        if mark.kind in ("points", "image", "cells") and mark.layer.label not in line_labels
    ]
    curves = [mark for mark in every_mark if mark.kind == "line" and mark.layer.role != "guide"]
    if all(mark.is_empty for mark in spots):
        # A thin line is hard to point at.
        return {mark.name: "above" for mark in curves[:1]}
    are_bare = all(m.kind == "points" and np.isnan(m.columns["error"]).all() for m in spots)
    return {mark.name: "near" for mark in (spots + curves if are_bare else spots)}


def _encoded_mark(mark: Mark) -> dict[str, Any]:
    columns = {key: _encoded_column(key, column) for key, column in mark.columns.items()}
    encoded = {"name": mark.name, "kind": mark.kind, "style": mark.style, "columns": columns}
    if not isinstance(layer := mark.layer, Heatmap):
        return encoded
    low, high = map(float, layer.limits)
    colours = {"palette": colour_map(layer.diverging), "low": low, "high": high}
    return encoded | {"colours": colours, "has_colour_bar": layer.label is not None}


def _encoded_column(key: str, column: Any) -> Any:
    if key == "text":
        return column
    if key == "image":
        # Most pixels of a band are blank, so a bit for each says whether it has a value.
        pixels, filled = column[0], ~np.isnan(column[0])
        return {
            "shape": list(pixels.shape),
            "filled": _base64(np.packbits(filled, bitorder="little"), "u1"),
            "values": _base64(pixels[filled], "<f4"),
        }
    return _base64(column, "<f8")


def _base64(values: Any, dtype: str) -> str:
    """Unlike JSON's numbers, this keeps NaN, and is quick to write and to read."""
    return base64.b64encode(np.asarray(values, dtype).tobytes()).decode()
