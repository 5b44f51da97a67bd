"""Pure functions from results to charts.

The names here are public. They give the dashboard's plots as HoloViews objects: in a notebook,
call `holoviews.extension("bokeh")` first.
"""

import math
from typing import TYPE_CHECKING

from wbrm_core import (
    Analysis,
    FamilySweep,
    InputError,
    LevelStatistics,
    Quench,
    Result,
    SweepResult,
)
from wbrm_core.errors import real_number
from wbrm_core.theory.decay import RegionSize
from wbrm_core.theory.ldos import wigner_curve

from ..drawing.chart import Chart
from .eigenfunction import CENTRES, SCALES, eigenfunction_chart
from .family import family_chart
from .ldos import ldos_chart
from .matrix import UNITS, matrix_charts
from .sweep import REGIMES, sweep_chart

if TYPE_CHECKING:
    from holoviews import Layout, Overlay

__all__ = [
    "plot_eigenfunction",
    "plot_family",
    "plot_ldos",
    "plot_level_statistics",
    "plot_matrix",
    "plot_quench",
    "plot_sweep",
]


def plot_eigenfunction(result: Result, *, scale: str = "log", centre: str = "energy") -> "Overlay":
    """The averaged eigenfunction Π(ε) (Eq. 16), with its NPT region and shoulders.

    Parameters
    ----------
    result : Result
    scale : {"log", "linear"}
    centre : {"energy", "centroid", "edges"}
        How the states are lined up before averaging.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> from wbrm_app.plots import plot_eigenfunction
    >>> type(plot_eigenfunction(wbrm.simulate(wbrm.Model(b=2, lam=2, n=100), 2))).__name__
    'Overlay'
    """
    _check_source(result, Result, "simulate")
    _check_choice("scale", scale, SCALES)
    _check_choice("centre", centre, tuple(CENTRES))
    return _drawn(eigenfunction_chart(result, scale, centre))


def plot_ldos(
    result: Result,
    *,
    eta: float = 1.0,
    wigner: bool = False,
    breit_wigner: bool = False,
    semicircle: bool = False,
) -> "Overlay":
    """The LDOS ρ_L(ε) (Eq. 18), and its half-width against ⟨N_p⟩ + 2ηb (Eq. 19).

    Parameters
    ----------
    result : Result
    eta : float
        The η of the prediction.
    wigner, breit_wigner, semicircle : bool
        Laws to draw over it. They need the result of a `Model`.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> from wbrm_app.plots import plot_ldos
    >>> type(plot_ldos(wbrm.simulate(wbrm.Model(b=2, lam=2, n=100), 2))).__name__
    'Overlay'
    """
    _check_source(result, Result, "simulate")
    if result.model is None and (wigner or breit_wigner or semicircle):
        raise InputError("These laws are those of a Model. Leave them off for other ensembles.")
    model = result.model
    solution = wigner_curve(model.b, model.lam, model.variant) if wigner else None
    return _drawn(ldos_chart(result, real_number("eta", eta), solution, breit_wigner, semicircle))


def plot_sweep(sweep: SweepResult, *, regime: str = "all") -> "Overlay":
    """⟨N_p⟩(λ), with the two fitted laws (Eqs. 31 and 46).

    Parameters
    ----------
    sweep : SweepResult
    regime : {"all", "weak", "strong"}
        The range of λ to show.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> from wbrm_app.plots import plot_sweep
    >>> type(plot_sweep(wbrm.sweep(1, [10, 100], 2))).__name__
    'Overlay'
    """
    _check_source(sweep, SweepResult, "sweep")
    _check_choice("regime", regime, REGIMES)
    return _drawn(sweep_chart(sweep, regime))


def plot_matrix(
    analysis: Analysis, *, units: str = "levels", scale: str = "log", eta: float = 1.0
) -> "Layout":
    """Π and ρ_L of one matrix (Eqs. 16 and 18), and each state's N_p and L.

    Parameters
    ----------
    analysis : Analysis
    units : {"levels", "energy"}
    scale : {"log", "linear"}
        Of Π.
    eta : float
        The η of the prediction.

    Returns
    -------
    holoviews.Layout

    Examples
    --------
    >>> from wbrm_app.plots import plot_matrix
    >>> type(plot_matrix(wbrm.analyze(wbrm.lipkin(8)))).__name__
    'Layout'
    """
    _check_source(analysis, Analysis, "analyze")
    _check_choice("units", units, UNITS)
    _check_choice("scale", scale, SCALES)
    return _stacked(*matrix_charts(analysis, units, scale, real_number("eta", eta)))


def plot_family(sweep: FamilySweep, *, units: str = "levels", eta: float = 1.0) -> "Overlay":
    """⟨N_p⟩ and w_L against λ, and where w_L lies within 10% of ⟨N_p⟩ + 2ηb (Eq. 19).

    Parameters
    ----------
    sweep : FamilySweep
    units : {"levels", "energy"}
    eta : float
        The η of the prediction.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> from wbrm_app.plots import plot_family
    >>> type(plot_family(wbrm.sweep_family(wbrm.builtin("lipkin", particles=8), [1, 2]))).__name__
    'Overlay'
    """
    _check_source(sweep, FamilySweep, "sweep_family")
    _check_choice("units", units, UNITS)
    return _drawn(family_chart(sweep, units, real_number("eta", eta)))


def plot_quench(quench: Quench, result: Result | None = None, *, eta: float = 1.0) -> "Layout":
    """The survival probability F(t), the packet's map, and its spread δE(t).

    Parameters
    ----------
    quench : Quench
    result : Result, optional
        Of `simulate` on the same source. It adds the NPT region, and the time 1/(N_p + 2ηb).
    eta : float
        The η of that time.

    Returns
    -------
    holoviews.Layout

    Examples
    --------
    >>> from wbrm_app.plots import plot_quench
    >>> len(plot_quench(wbrm.quench(wbrm.Model(b=2, lam=2, n=100), [0, 0.1, 1], 2)))
    3
    """
    from .dynamics import packet_chart, spread_chart, survival_chart

    _check_source(quench, Quench, "quench")
    size, time = None, math.nan
    if result is not None:
        _check_source(result, Result, "simulate")
        size = RegionSize.of(result.in_levels, result.in_energy)
        time = size.decay_time(real_number("eta", eta))
    return _stacked(survival_chart(quench, time), packet_chart(quench, size), spread_chart(quench))


def plot_level_statistics(statistics: LevelStatistics) -> "Layout":
    """The distributions of spacings and of gap ratios, against Poisson, GOE and GUE.

    Parameters
    ----------
    statistics : LevelStatistics

    Returns
    -------
    holoviews.Layout

    Examples
    --------
    >>> from wbrm_app.plots import plot_level_statistics
    >>> len(plot_level_statistics(wbrm.level_statistics(wbrm.Model(b=2, lam=2, n=100), 2)))
    2
    """
    from .levels import ratio_chart, spacing_chart

    _check_source(statistics, LevelStatistics, "level_statistics")
    return _stacked(spacing_chart(statistics), ratio_chart(statistics))


def _stacked(*charts: Chart) -> "Layout":
    from holoviews import Layout

    return Layout(list(map(_drawn, charts))).opts(shared_axes=False).cols(1)


def _drawn(chart: Chart) -> "Overlay":
    from ..drawing.interactive import to_holoviews

    return to_holoviews(chart)


def _check_source(value: object, kind: type, function: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"This plot takes the result of {function}(), not {type(value).__name__}.")


def _check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")
