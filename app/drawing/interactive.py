"""A chart as a HoloViews object, for notebooks."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np

from .axis_limits import axis_limits
from .chart import Chart, Heatmap
from .marks import Mark, marks
from .palette import colour, colour_map
from .typeset import plain


def to_holoviews(chart: Chart) -> hv.Overlay:
    """In a notebook, call `holoviews.extension("bokeh")` first."""
    drawn = [mark for mark in marks(chart) if not mark.is_empty]
    options: dict[str, Any] = {"data_aspect": 1} if chart.equal_aspect else {}
    for which, axis in ("x", chart.x), ("y", chart.y):
        options |= {f"{which}label": plain(axis.label), f"log{which}": axis.log}
        if limits := axis_limits(axis, which, drawn):  # type: ignore[arg-type]
            options[f"{which}lim"] = tuple(sorted(limits))
            options[f"invert_{which}axis"] = limits[0] > limits[1]
    title = "\n".join(map(plain, chart.full_title.splitlines()))
    return hv.Overlay([_styled(mark) for mark in drawn] or [hv.Curve([])]).opts(
        backend="bokeh",
        title=title.replace("{", "(").replace("}", ")"),  # a format string there
        frame_width=460,
        frame_height=None if chart.equal_aspect else 320,
        legend_position="right",
        show_grid=True,
        shared_axes=False,
        **options,
    )


def _styled(mark: Mark) -> hv.Element:
    options: dict[str, Any] = {
        key: colour(value) if key.endswith("_color") else value for key, value in mark.style.items()
    }
    if "line_dash" in options:  # HoloViews would take a pattern of lengths for a column of data
        options["line_dash"] = getattr(mark.layer, "dash", "solid")
    if mark.kind == "notes":
        options |= {"angle": np.degrees(options["angle"]), "text_font_size": "12px"}
    if isinstance(mark.layer, Heatmap):
        options |= {
            "cmap": list(colour_map(mark.layer.diverging)),
            "clim": mark.layer.limits,
            "colorbar": mark.layer.label is not None,
            "clabel": plain(mark.layer.label or ""),
        }
        if mark.kind == "cells":
            options["color"] = "value"
    elif mark.kind in ("line", "points"):
        options["tools"] = ["hover"]
    element = _element(mark)
    if mark.layer.label and mark.kind in ("line", "points", "band", "spans", "vrules", "hrules"):
        element = element.relabel(plain(mark.layer.label))
        options["show_legend"] = True
    return element.opts(backend="bokeh", **options)


def _element(mark: Mark) -> hv.Element:
    def columns(*keys: str) -> tuple[Any, ...]:
        return tuple(mark.columns[key] for key in keys)

    match mark.kind:
        case "line":
            return hv.Curve(columns("x", "y"))
        case "points":
            return hv.Scatter(columns("x", "y", "error"), "x", ["y", "error"])
        case "bars":
            return hv.Segments(columns("x0", "y0", "x1", "y1"))
        case "band":
            (x, _), (low, high) = (np.split(column, 2) for column in columns("x", "y"))
            return hv.Area((x, low, high[::-1]), "x", ["y", "high"])
        case "spans":
            return hv.VSpans(columns("x0", "x1"))
        case "vrules":
            return hv.VLines(mark.columns["x"])
        case "hrules":
            return hv.HLines(mark.columns["y"])
        case "notes":
            return hv.Labels(columns("x", "y", "text"), ["x", "y"], "text")
        case "image":
            image, x, y, width, height = (c[0] for c in columns("image", "x", "y", "dw", "dh"))
            return hv.Image(image[::-1], bounds=(x, y, x + width, y + height), vdims="value")
        case "cells":
            return hv.Rectangles(columns("left", "bottom", "right", "top", "color"), vdims="value")
