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

    view: Any = param.Selector(objects=list(VIEWS), label="The view")
    state = param.Integer(None, bounds=(1, None), label="The state", doc="None for the middle.")
    dp1 = param.Integer(0, bounds=(-_FAR, _FAR), label="dp1", doc="Window's p1 − NPT region's.")
    dp2 = param.Integer(0, bounds=(-_FAR, _FAR), label="dp2", doc="Window's p2 − NPT region's.")
    order = param.Integer(None, bounds=(0, _FAR), label="The order", doc="None for the last.")
    scan = param.Integer(100, bounds=(0, 100), label="The scan", doc="Percent of the way up λ.")


STATE_SETTINGS = tuple(name for name in StateSettings.param if name != "name")
