import base64
import json
from dataclasses import replace

import holoviews as hv
import numpy as np
import pytest

from wbrm_app.drawing.chart import Axis, Band, Chart, Heatmap, Line, Notes, Points, Rules, Spans
from wbrm_app.drawing.for_browser import drawing
from wbrm_app.drawing.interactive import to_holoviews
from wbrm_app.drawing.legend import legend
from wbrm_app.drawing.marks import marks

X = [1.0, 2.0, 3.0]
LAYERS = (
    Heatmap("image", X, X, [[1, 2], [3, 4]], (0, 5), raster=True, label="height"),
    Heatmap("cells", X, X, [[1, np.nan], [3, 4]], (0, 5), diverging=True),
    Spans("spans", [1], [2], label="spans"),
    Band("band", X, [1, 1, 1], [2, 3, 4]),
    Line("line", X, [3, 0, 5], dash="dashed", label="line"),
    Points("points", X, X, [0.1, 0.2, 9], marker="cross"),
    Rules("upright", [2]),
    Rules("level", [2], vertical=False),
    Notes("notes", [2], [2], ("here",), upright=True),
)
CHART = Chart("all", "Every {layer}", Axis("$x$"), Axis("$y$"), LAYERS)


def as_sent(chart):
    content = json.loads(json.dumps(drawing(chart), allow_nan=False))
    return content | {"marks": {mark["name"]: mark for mark in content["marks"]}}


def column(content, mark, name):
    return np.frombuffer(base64.b64decode(content["marks"][mark]["columns"][name]))


def test_each_layer_with_data_is_sent_in_its_place():
    content = as_sent(replace(CHART, layers=(Line("empty", [], []), *LAYERS)))
    assert {name: (mark["place"], mark["kind"]) for name, mark in content["marks"].items()} == {
        **{"image": (1, "image"), "cells": (2, "cells"), "spans": (3, "spans")},
        **{"band": (4, "band"), "line": (5, "line"), "points error": (6, "bars")},
        **{"points": (7, "points"), "upright": (8, "vrules"), "level": (9, "hrules")},
        "notes": (10, "notes"),
    }


def test_a_log_axis_gets_no_zero():
    content = as_sent(replace(CHART, y=Axis("", log=True, limits=(0, 5)), layers=LAYERS[2:]))
    np.testing.assert_equal(column(content, "line", "y"), [3, np.nan, 5])
    assert (column(content, "points error", "y0") > 0).all()
    assert content["y"]["limits"][0] > 0


def test_points_that_only_decorate_a_line_or_a_rule_have_no_tooltip():
    layers = (
        Line("curve", X, X, role="npt"),
        Rules("window", [1, 2], label="Window"),
        Points("handles", [1, 2], [1, 1], label="Window"),
    )
    sent = as_sent(replace(CHART, layers=layers))["marks"]
    assert [mark["hover"] for mark in sent.values()] == ["above", None, None]


def test_the_legend_lists_what_is_drawn_and_keeps_text_as_text():
    layers = Line("a", X, X, label="<img src=x>"), Line("b", [], [], label="absent")
    markup = legend(marks(replace(CHART, layers=layers)))
    assert "&lt;img" in markup and "<img" not in markup and "absent" not in markup


@pytest.mark.parametrize("layers", [LAYERS, ()])
def test_a_chart_renders_through_holoviews(layers):
    figure = hv.render(to_holoviews(replace(CHART, layers=layers)), backend="bokeh")
    assert len(figure.renderers) == len(layers) + 1
