"""The limits of a chart's axes."""

from typing import Literal

import numpy as np

from wbrm_core.doors.models import Floats

from .chart import Axis
from .marks import Mark

PADDING = 0.05


def axis_limits(
    axis: Axis, which: Literal["x", "y"], marks: list[Mark]
) -> tuple[float, float] | None:
    """The axis's own limits, or else those of the data. None if there are neither."""
    if axis.limits is not None and _usable(axis.limits, axis):
        return float(axis.limits[0]), float(axis.limits[1])
    values = np.concatenate([[], *(_places(mark, which, axis) for mark in marks)])
    values = values[np.isfinite(values) & ((values > 0) | (not axis.log))]
    if not values.size:
        return None
    scaled = np.log10(values) if axis.log else values
    low, high = scaled.min(), scaled.max()
    fills_plot = any(mark.kind in ("image", "cells") for mark in marks)
    margin = (0 if fills_plot else PADDING) * (high - low) if high > low else 0.5
    ends = np.array([low - margin, high + margin])
    start, end = 10 ** np.clip(ends, -300, 300) if axis.log else ends
    return float(start), float(end)


def _usable(limits: tuple[float, float], axis: Axis) -> bool:
    has_length = bool(np.isfinite(limits).all()) and limits[0] != limits[1]
    return has_length and (min(limits) > 0 or not axis.log)


def _places(mark: Mark, which: str, axis: Axis) -> Floats:
    columns = mark.columns
    if mark.kind == "image":
        size = columns["dw" if which == "x" else "dh"]
        return np.concatenate([columns[which], np.add(columns[which], size)])
    keys = (
        ("x", "x0", "x1", "left", "right") if which == "x" else ("y", "y0", "y1", "bottom", "top")
    )
    if axis.log and which == "y" and mark.kind in ("band", "bars"):
        # Their lower ends may stand for zero.
        return columns["y1"] if mark.kind == "bars" else columns["y"][len(columns["y"]) // 2 :]
    return np.concatenate([[], *(columns[key] for key in keys if key in columns)])
