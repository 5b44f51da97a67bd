"""A chart's data as CSV: one row a point, and the layer's name in the column `series`."""

import csv
import io
import math
import re
from collections.abc import Iterator
from itertools import repeat

import numpy as np
from numpy.typing import ArrayLike

from wbrm_core.doors.results import as_text

from .chart import Band, Chart, Heatmap, Layer, Line, Notes, Points, Rules, Spans

_COLUMNS = ("x", "y", "error", "x_low", "x_high", "y_low", "y_high", "value", "text")


def to_csv(chart: Chart) -> str:
    """Only columns that some layer fills appear. The first row also names the axes."""
    tables = {layer.name: _columns(layer) for layer in chart.layers}
    used = [name for name in _COLUMNS if any(name in table for table in tables.values())]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["series", *used, "x_axis", "y_axis"])
    axes = [as_text(_without_tex(axis.label)) for axis in (chart.x, chart.y)]
    for name, table in tables.items():
        for row in _rows(table, used):
            writer.writerow([as_text(name), *row, *axes])
            axes = ["", ""]
    return text.getvalue()


def _rows(table: dict[str, list[str]], used: list[str]) -> Iterator[tuple[str, ...]]:
    if table:
        yield from zip(*(table.get(name, repeat("")) for name in used), strict=False)


def _columns(layer: Layer) -> dict[str, list[str]]:
    match layer:
        case Points() if layer.error is not None:
            return _numbers(x=layer.x, y=layer.y, error=layer.error)
        case Line() | Points():
            return _numbers(x=layer.x, y=layer.y)
        case Band():
            return _numbers(x=layer.x, y_low=layer.low, y_high=layer.high)
        case Spans():
            return _numbers(x_low=layer.left, x_high=layer.right)
        case Rules():
            return _numbers(x=layer.at) if layer.vertical else _numbers(y=layer.at)
        case Notes() if layer.text:
            return _numbers(x=layer.x, y=layer.y) | {"text": [as_text(t) for t in layer.text]}
        case Heatmap():
            x, y = np.meshgrid(layer.x_edges, layer.y_edges)
            return _numbers(
                x_low=x[1:, :-1], x_high=x[1:, 1:], y_low=y[:-1, 1:], y_high=y[1:, 1:]
            ) | _numbers(value=layer.values)
    return {}


def _numbers(**columns: ArrayLike) -> dict[str, list[str]]:
    """Every digit is kept. NaN becomes an empty cell."""
    return {
        name: ["" if math.isnan(v) else repr(v) for v in np.ravel(values).astype(float).tolist()]
        for name, values in columns.items()
        if np.size(values)
    }


def _without_tex(label: str) -> str:
    label = re.sub(r"\\langle ?", "<", re.sub(r" ?\\rangle", ">", label))
    label = re.sub(r"\\[,;]", " ", label.replace("varepsilon", "epsilon"))
    return re.sub(r"\\mathrm|[$\\{}]", "", label)
