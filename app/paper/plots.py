"""A figure of the paper in a notebook or a script. The name here is public."""

from typing import Any

import param

from wbrm_core.doors.jobs import complete

from ..plots import drawn
from ..settings.values import checked
from .catalogue import FIGURES

__all__ = ["plot_figure"]

_NAME: Any = param.Selector(objects=list(FIGURES), label="The figure")


def plot_figure(name: str, /, *, ax: Any = None, **settings: float) -> Any:
    """Compute a figure of the Paper tab, and plot it with the authors' values.

    Parameters
    ----------
    name : str
        As the key ``figure`` of the page's address has it.
    ax : matplotlib.axes.Axes or a list of them, optional
    **settings
        The figure's controls, such as `b`, `lam` and `realizations`.

    Returns
    -------
    A HoloViews object, or `ax`

    Examples
    --------
    >>> from wbrm_app.paper.plots import plot_figure
    >>> plot = plot_figure("eigenfunction", b=2, lam=2, n=120, realizations=2)
    """
    figure = FIGURES[checked(_NAME, name)]().changed(settings)
    return drawn(ax, *complete(figure.job()).charts)
