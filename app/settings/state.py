"""What a visitor can set in the "One state" tab."""

from typing import Any

import param

VIEWS = {
    "matrix": "Matrix",
    "series": "Series",
    "pivots": "Elimination",
    "coupling": "Turn up λ",
}
#: The plots of each view, in their order on the page.
PLOTS = {
    "matrix": ("matrix", "map", "state"),
    "series": ("window", "spectrum", "errors"),
    "pivots": ("pivots", "shape"),
    "coupling": ("levels", "spread", "frame"),
}
_FAR = 1_000_000


class StateSettings(param.Parameterized):
    """Each name is also a key of the page's address, and a control that a lesson can set."""

    view: Any = param.Selector(objects=list(VIEWS), label="The view", doc="The view on show.")
    state = param.Integer(
        None,
        bounds=(1, None),
        label="The state",
        doc="The state's number, from the lowest energy. Left out, the middle one.",
    )
    dp1 = param.Integer(
        0,
        bounds=(-_FAR, _FAR),
        label="dp1",
        doc="Added to the NPT region's p₁, to give the window's.",
    )
    dp2 = param.Integer(
        0,
        bounds=(-_FAR, _FAR),
        label="dp2",
        doc="Added to the NPT region's p₂, to give the window's.",
    )
    order = param.Integer(
        None,
        bounds=(0, _FAR),
        label="The order",
        doc="The order of the series. Left out, the last. Above 20, the nearest that was kept.",
    )
    scan = param.Integer(
        100, bounds=(0, 100), label="The scan", doc="How far λ is turned up, in percent."
    )


STATE_SETTINGS = tuple(name for name in StateSettings.param if name != "name")
