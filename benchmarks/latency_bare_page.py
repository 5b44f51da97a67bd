"""The baseline of `latency`: a slider and three HoloViews curves. Takes the port to serve on."""

import sys
from functools import partial
from typing import Any

import holoviews as hv
import numpy as np
import panel as pn

X = np.linspace(-100, 100, 200)


def curve(number: int, lam: float) -> hv.Curve:
    def name_source(plot: Any, _: Any) -> None:
        plot.handles["source"].name = "watched" if number == 0 else None

    return hv.Curve((X, np.exp(-((X / (number + 1 + lam)) ** 2)))).opts(
        width=430, height=300, shared_axes=False, hooks=[name_source]
    )


def page() -> pn.Column:
    slider = pn.widgets.FloatSlider(start=0, end=10, value=1)
    lam = slider.param.value_throttled
    plots = [hv.DynamicMap(pn.bind(partial(curve, number), lam=lam)) for number in range(3)]
    return pn.Column(slider, pn.Row(*plots))


if __name__ == "__main__":
    hv.extension("bokeh")
    # Plain canvas, like the dashboard: WebGL without a GPU would slow the baseline down.
    hv.renderer("bokeh").webgl = False
    port = int(sys.argv[1])
    pn.serve(page, port=port, address="127.0.0.1", websocket_origin=f"127.0.0.1:{port}", show=False)
