from dataclasses import replace

import holoviews as hv
import numpy as np
import pytest
from bokeh.document import Document

from wbrm_app.drawing.chart import Axis, Band, Chart, Heatmap, Line, Notes, Points, Rules, Spans
from wbrm_app.drawing.interactive import to_holoviews
from wbrm_app.drawing.legend import legend
from wbrm_app.drawing.live_figure import LiveFigure
from wbrm_app.drawing.marks import Look, marks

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


def drawn(chart, look=None):
    live = LiveFigure(chart)
    live.update(chart, look or Look())
    return live


def renderer(live, name):
    return live.figure.select_one({"name": name})


def test_each_layer_gets_its_glyph_and_every_column_that_it_reads():
    live = drawn(CHART)
    glyphs = {r.name: type(r.glyph).__name__ for r in live.figure.renderers}
    assert glyphs == {
        **{"image": "Image", "cells": "Quad", "spans": "VStrip", "band": "Patch", "line": "Line"},
        **{"points error": "Segment", "points": "Scatter", "upright": "VSpan", "level": "HSpan"},
        **{"notes": "Text", "corners": "Scatter"},
    }
    for part in live.figure.renderers:
        for spec in part.glyph.dataspecs():
            value = part.glyph.lookup(spec).get_value(part.glyph)
            column = getattr(value, "field", None)
            assert column is None or column in part.data_source.data, (part.name, spec)


def test_pages_share_no_model():
    first, second = drawn(CHART), drawn(CHART, Look(dark=True))
    assert not first.figure.references() & second.figure.references()
    assert first.figure.background_fill_color != second.figure.background_fill_color


def test_an_update_sends_only_what_changed():
    live, document, changes = drawn(CHART), Document(), []
    document.add_root(live.figure)
    document.on_change(changes.append)
    moved = [replace(layer, y=[3, 2, 5]) if layer.name == "line" else layer for layer in LAYERS]
    live.update(replace(CHART, layers=tuple(moved)), Look())
    assert [change.model for change in changes] == [renderer(live, "line").data_source]


def test_a_log_axis_gets_no_zero():
    live = drawn(replace(CHART, y=Axis("", log=True, limits=(0, 5)), layers=LAYERS[2:]))
    np.testing.assert_equal(renderer(live, "line").data_source.data["y"], [3, np.nan, 5])
    assert (renderer(live, "points error").data_source.data["y0"] > 0).all()
    assert live.figure.ygrid[0].ticker is live.figure.yaxis[0].ticker
    assert renderer(live, "corners").data_source.data["y"][0] > 0


def test_the_legend_lists_what_is_drawn_and_keeps_text_as_text():
    layers = Line("a", X, X, label="<img src=x>"), Line("b", [], [], label="absent")
    markup = legend(marks(replace(CHART, layers=layers), Look()))
    assert "&lt;img" in markup and "<img" not in markup and "absent" not in markup


@pytest.mark.parametrize("layers", [LAYERS, ()])
def test_a_chart_renders_through_holoviews(layers):
    figure = hv.render(to_holoviews(replace(CHART, layers=layers)), backend="bokeh")
    assert len(figure.renderers) == len(layers) + 1
