"""The page's live plots against the same plots as HoloViews DynamicMaps fed by streams.

`python -m benchmarks.dynamic_maps` serves the dashboard both ways, and the two take turns at the
latency benchmark. The DynamicMaps get every advantage: fixed layers, options set once, no legends
or ranges to compute, and one stream for each plot, which proved faster than one for each layer.
"""

import statistics
import sys
import time

import holoviews as hv
import panel as pn
from bokeh.models import Toolbar

from wbrm_app.drawing import interactive, live_figure
from wbrm_app.drawing.blank_figure import Structure
from wbrm_app.drawing.marks import Look, marks


class StreamedFigure(live_figure.LiveFigure):
    def __init__(self, chart):
        self.structure = Structure.of(chart)
        self.marks = marks(chart, Look())
        bare = {"apply_ranges": False, "show_legend": False, "default_tools": []}
        layers = [interactive._element(mark).opts(**_style(mark), **bare) for mark in self.marks]
        styled = hv.Overlay(layers).opts(
            logx=chart.x.log, logy=chart.y.log, title="", xlabel="", ylabel="", **bare
        )
        styled.opts(responsive=True, show_grid=True, shared_axes=False, toolbar=None)

        def overlay(data):
            elements = [interactive._element(mark) for mark in data]
            for element, layer in zip(elements, layers, strict=True):
                element.id = layer.id  # shares its options, which is quicker than to set them
            return hv.Overlay(elements, id=styled.id)

        self._pipe = hv.streams.Pipe(self.marks)
        dynamic_map = hv.DynamicMap(overlay, streams=[self._pipe])
        self._plot = hv.renderer("bokeh").get_plot(dynamic_map, doc=pn.state.curdoc)
        self.figure = self._plot.state
        self.figure.toolbar = Toolbar()
        self._renderers = list(self.figure.renderers)
        self._colour_bars = []
        self._corners = self._add_ranges(chart.equal_aspect)
        self._hovers = self._add_tools(chart)
        self._dress(Look())

    def update(self, chart, look):
        old, self.marks = self.marks, marks(chart, look)
        pairs = zip(self.marks, old, strict=True)
        if not all(live_figure._same(new.columns, before.columns) for new, before in pairs):
            self._pipe.send(self.marks)
        for mark, renderer in zip(self.marks, self._renderers, strict=True):
            renderer.name = mark.name
        self.figure.name = chart.name
        self._fit(chart)


def _style(mark):
    return interactive._styled(mark).opts.get("style", defaults=False).kwargs


def serve_with_streams():
    from wbrm_app.cli import main
    from wbrm_app.page.parts import chart_pane

    hv.renderer("bokeh").webgl = False
    chart_pane.LiveFigure = StreamedFigure
    main()


def compare():
    from playwright.sync_api import expect, sync_playwright

    from benchmarks.latency import OUR_CURVE, PLACES, seconds_to_paint
    from tests.browser.dashboard import LAPTOP, PATIENCE_MS, Dashboard, launch
    from tests.servers import DIRECT, running_server

    expect.set_options(timeout=5 * PATIENCE_MS)
    streamed = [sys.executable, "-c", f"import {__spec__.name} as m; m.serve_with_streams()"]
    with (
        running_server() as direct_server,
        running_server(program=streamed) as streamed_server,
        sync_playwright() as playwright,
        launch(playwright) as browser,
    ):
        servers = {"LiveFigure": direct_server, "DynamicMap": streamed_server}
        boards, latencies, builds = {}, {}, {}
        for name, server in servers.items():
            boards[name] = Dashboard(browser.new_page(viewport=LAPTOP), f"{server.url}?{QUERY}")
            boards[name].wait_until_done()
        for place in PLACES:
            for name, board in boards.items():
                slider = board.page.locator(".control-lam [type=range]")
                seconds = seconds_to_paint(board.page, slider, place, OUR_CURVE)
                latencies.setdefault(name, []).append(seconds)
                board.wait_until_done()
        for _ in range(3):
            for name, server in servers.items():
                start = time.perf_counter()
                DIRECT.open(f"{server.url}?{QUERY}").close()
                builds.setdefault(name, []).append(time.perf_counter() - start)
    for title, times in ("Releasing λ", latencies), ("Building a page", builds):
        direct, streams = map(statistics.median, times.values())
        print(f"{title}: {streams:.3f} s as DynamicMaps, {direct:.3f} s as today: ", end="")
        print(f"{streams / direct:.2f}×", times)


#: Few realizations keep the run short. The first curve comes after one, whatever their number.
QUERY = "realizations=10"

if __name__ == "__main__":
    compare()
