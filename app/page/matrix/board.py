"""The parts of the "Your matrix" tab that live in the browser."""

from typing import TYPE_CHECKING, Any

import param
from bokeh.models import CustomJSTickFormatter, LogAxis
from panel.custom import Child

from ..parts.chart_pane import ChartPane, Choice
from ..parts.component import Component, asset, script, styles
from . import texts

if TYPE_CHECKING:
    from ..session import Session


class MatrixBoard(Component):
    eigenfunction = Child()
    ldos = Child()
    sweep = Child()
    states = Child()
    about = param.Dict({}, doc="Plain texts on the matrix and its files.")
    fields = param.Dict({}, doc="The texts of the controls.")
    answered = param.Integer(doc="The serial number of the last entry that was taken or refused.")
    status = param.Dict({}, doc="See `MatrixJobs.status`.")
    numbers = param.Dict({}, doc="The cards' texts, and the warnings below them.")
    verdicts = param.Dict({}, doc="On the relation, at this λ and along the slider.")
    listing = param.Dict({}, doc="One page of the table of states.")

    _esm = script("numbers", "field", "matrix-controls", "matrix")
    _stylesheets = styles("numbers", "matrix")
    _constants = texts.CONSTANTS


def chart_pane(session: "Session", name: str, *options: Choice, beside: bool = False) -> ChartPane:
    pane = ChartPane(session, name, height=None, options=options, beside=beside)
    pane.on_figure(_shorten_ticks)
    return pane


def _shorten_ticks(figure: Any) -> None:
    """Energies come in any unit, and Bokeh's 1.000e-17 is too long to fit between two ticks."""
    for axis in figure.axis:
        if not isinstance(axis, LogAxis):
            axis.formatter = CustomJSTickFormatter(code=asset("scripts/matrix-ticks.js"))
