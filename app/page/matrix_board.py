"""The parts of the "Your matrix" tab that live in the browser."""

from typing import TYPE_CHECKING, Any

import param
from bokeh.models import CustomJSTickFormatter, LogAxis
from panel.custom import Child

from wbrm_core.files.readers.matrices import SUFFIXES

from . import matrix_texts as texts
from .chart_pane import ChartPane, Choice
from .component import Component, asset, script, styles

if TYPE_CHECKING:
    from .session import Session


class MatrixBoard(Component):
    eigenfunction = Child()
    ldos = Child()
    states = Child()
    about = param.Dict({}, doc="Plain texts on the matrix.")
    fields = param.Dict({}, doc="The texts of the controls.")
    refusals = param.Integer(doc="Raised to put the fields back after a refused entry.")
    status = param.Dict({}, doc="See `MatrixJobs.status`.")
    numbers = param.Dict({})
    listing = param.Dict({}, doc="One page of the table of states.")

    _esm = script("matrix")
    _stylesheets = styles("matrix")
    _constants = {**texts.CONSTANTS, "suffixes": SUFFIXES}  # noqa: RUF012


def chart_pane(session: "Session", name: str, *options: Choice) -> ChartPane:
    pane = ChartPane(session, name, height=None, options=options)
    pane.on_figure(_shorten_ticks)
    return pane


def _shorten_ticks(figure: Any) -> None:
    """Energies come in any unit, and Bokeh's 1.000e-17 is too long to fit between two ticks."""
    for axis in figure.axis:
        if not isinstance(axis, LogAxis):
            axis.formatter = CustomJSTickFormatter(code=asset("scripts/matrix-ticks.js"))
