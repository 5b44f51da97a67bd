"""Pure functions from results to charts.

The names here are public. Each draws on the Matplotlib axes `ax`, and returns them. Without `ax`
it returns a HoloViews object: in a notebook, call `holoviews.extension("bokeh")` first.

A function that has several plots takes a list of axes, in the order of its first line. It leaves
out a plot that has no axes, or None in their place.
"""

import math
from typing import Any

from wbrm_core import (
    Analysis,
    Estimation,
    FamilySweep,
    InputError,
    LevelStatistics,
    MeanEstimation,
    Quench,
    Result,
    Scan,
    SweepResult,
)
from wbrm_core.doors.models import real_number
from wbrm_core.doors.theory import RegionSize, wigner_curve

from ..drawing.chart import Chart
from .eigenfunction import CENTRES, SCALES, eigenfunction_chart
from .estimation import estimation_chart, mean_estimation_chart
from .family import family_chart, width_ratio_chart
from .ldos import ldos_chart
from .matrix import UNITS, band_profile_chart, matrix_charts
from .scan import scan_chart
from .sweep import REGIMES, sweep_chart

__all__ = [
    "plot_band_profile",
    "plot_eigenfunction",
    "plot_estimate",
    "plot_family",
    "plot_ldos",
    "plot_level_statistics",
    "plot_long_range",
    "plot_matrix",
    "plot_quench",
    "plot_scan",
    "plot_sweep",
]


def plot_eigenfunction(
    result: Result,
    *,
    scale: str = "log",
    centre: str = "energy",
    pinned: Result | None = None,
    ax: Any = None,
) -> Any:
    """The averaged eigenfunction Π(ε) (Eq. 16), with its NPT region and shoulders.

    Parameters
    ----------
    result : Result
    scale : {"log", "linear"}
    centre : {"energy", "centroid", "edges"}
        How the states are lined up before averaging.
    pinned : Result, optional
        An earlier result of a `Model`, drawn in grey for comparison.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    holoviews.Overlay, or `ax`

    Examples
    --------
    >>> from wbrm_app.plots import plot_eigenfunction
    >>> type(plot_eigenfunction(wbrm.simulate(wbrm.Model(b=2, lam=2, n=100), 2))).__name__
    'Overlay'
    """
    _check_source(result, Result, "simulate")
    _check_choice("scale", scale, SCALES)
    _check_choice("centre", centre, tuple(CENTRES))
    return drawn(ax, eigenfunction_chart(result, scale, centre, _checked_pin(pinned)))


def plot_ldos(
    result: Result,
    *,
    eta: float = 1.0,
    wigner: bool = False,
    breit_wigner: bool = False,
    semicircle: bool = False,
    pinned: Result | None = None,
    ax: Any = None,
) -> Any:
    """The LDOS ρ_L(ε) (Eq. 18), and its half-width against ⟨N_p⟩ + 2ηb (Eq. 19).

    Parameters
    ----------
    result : Result
    eta : float
        The η of the prediction.
    wigner, breit_wigner, semicircle : bool
        Laws to draw over it. They need the result of a `Model`.
    pinned : Result, optional
        An earlier result of a `Model`, drawn in grey for comparison.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    holoviews.Overlay, or `ax`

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
    laws = solution, breit_wigner, semicircle
    return drawn(ax, ldos_chart(result, real_number("eta", eta), *laws, _checked_pin(pinned)))


def plot_sweep(
    sweep: SweepResult, *, regime: str = "all", pinned: Result | None = None, ax: Any = None
) -> Any:
    """⟨N_p⟩(λ), with the two fitted laws (Eqs. 31 and 46).

    Parameters
    ----------
    sweep : SweepResult
    regime : {"all", "weak", "strong"}
        The range of λ to show.
    pinned : Result, optional
        An earlier result of a `Model`, drawn in grey for comparison.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    holoviews.Overlay, or `ax`

    Examples
    --------
    >>> from wbrm_app.plots import plot_sweep
    >>> type(plot_sweep(wbrm.sweep(1, [10, 100], 2))).__name__
    'Overlay'
    """
    _check_source(sweep, SweepResult, "sweep")
    _check_choice("regime", regime, REGIMES)
    return drawn(ax, sweep_chart(sweep, regime, pinned=_checked_pin(pinned)))


def plot_matrix(
    analysis: Analysis | Result,
    *,
    units: str = "levels",
    scale: str = "log",
    eta: float = 1.0,
    ax: Any = None,
) -> Any:
    """Π and ρ_L of one matrix (Eqs. 16 and 18), and each state's N_p and L.

    Parameters
    ----------
    analysis : Analysis or Result
        A Result of many matrices has no plot of single states.
    units : {"levels", "energy"}
    scale : {"log", "linear"}
        Of Π.
    eta : float
        The η of the prediction.
    ax : matplotlib.axes.Axes or a list of them, optional

    Returns
    -------
    holoviews.Layout, or `ax`

    Examples
    --------
    >>> from wbrm_app.plots import plot_matrix
    >>> type(plot_matrix(wbrm.analyze(wbrm.lipkin(8)))).__name__
    'Layout'
    """
    if not isinstance(analysis, Result):
        _check_source(analysis, Analysis, "analyze() or simulate")
    _check_choice("units", units, UNITS)
    _check_choice("scale", scale, SCALES)
    return drawn(ax, *matrix_charts(analysis, units, scale, real_number("eta", eta)))


def plot_family(
    sweep: FamilySweep,
    *,
    units: str = "levels",
    eta: float = 1.0,
    ratio: bool = False,
    ax: Any = None,
) -> Any:
    """⟨N_p⟩ and w_L against λ, and where w_L lies within 10% of ⟨N_p⟩ + 2ηb (Eq. 19).

    Parameters
    ----------
    sweep : FamilySweep
    units : {"levels", "energy"}
    eta : float
        The η of the prediction.
    ratio : bool
        Draw w_L/⟨N_p⟩ instead, which has a meaning at any band width.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    holoviews.Overlay, or `ax`

    Examples
    --------
    >>> from wbrm_app.plots import plot_family
    >>> type(plot_family(wbrm.sweep_family(wbrm.builtin("lipkin", particles=8), [1, 2]))).__name__
    'Overlay'
    """
    _check_source(sweep, FamilySweep, "sweep_family")
    _check_choice("units", units, UNITS)
    if ratio:
        return drawn(ax, width_ratio_chart(sweep, units))
    return drawn(ax, family_chart(sweep, units, real_number("eta", eta)))


def plot_band_profile(result: Analysis | Result, *, ax: Any = None) -> Any:
    """The mean of |λV_ij|² against the distance |i − j|, which shows what sets the band width b.

    Parameters
    ----------
    result : Analysis or Result
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    holoviews.Overlay, or `ax`

    Examples
    --------
    >>> from wbrm_app.plots import plot_band_profile
    >>> type(plot_band_profile(wbrm.analyze(wbrm.lipkin(8)))).__name__
    'Overlay'
    """
    if not isinstance(result, Result):
        _check_source(result, Analysis, "simulate() or analyze")
    if result.band_profile is None:
        raise InputError("This run is from a file that has no band profile. Compute it anew.")
    return drawn(ax, band_profile_chart(result))


def plot_quench(
    quench: Quench, result: Result | None = None, *, eta: float = 1.0, ax: Any = None
) -> Any:
    """The survival probability F(t), the packet's map, and its spread δE(t).

    For an initial state its strength function, with both fits, comes second.

    Parameters
    ----------
    quench : Quench
    result : Result, optional
        Of `simulate` on the same source. It adds the NPT region, and the time 1/(N_p + 2ηb).
    eta : float
        The η of that time.
    ax : matplotlib.axes.Axes or a list of them, optional

    Returns
    -------
    holoviews.Layout, or `ax`

    Examples
    --------
    >>> from wbrm_app.plots import plot_quench
    >>> len(plot_quench(wbrm.quench(wbrm.Model(b=2, lam=2, n=100), [0, 0.1, 1], 2)))
    3
    """
    from .dynamics import packet_chart, spread_chart, strength_chart, survival_chart

    _check_source(quench, Quench, "quench")
    size, time = None, math.nan
    if result is not None:
        _check_source(result, Result, "simulate")
        size = RegionSize.of(result.in_levels, result.in_energy)
        time = size.decay_time(real_number("eta", eta))
    charts = [survival_chart(quench, time)]
    if quench.strength:
        charts.append(strength_chart(quench))
    if "spread" in quench.curves:
        charts += packet_chart(quench, size), spread_chart(quench)
    return drawn(ax, *charts)


def plot_level_statistics(statistics: LevelStatistics, *, ax: Any = None) -> Any:
    """The distributions of spacings and of gap ratios, against Poisson, GOE and GUE.

    Parameters
    ----------
    statistics : LevelStatistics
    ax : matplotlib.axes.Axes or a list of them, optional

    Returns
    -------
    holoviews.Layout, or `ax`

    Examples
    --------
    >>> from wbrm_app.plots import plot_level_statistics
    >>> len(plot_level_statistics(wbrm.level_statistics(wbrm.Model(b=2, lam=2, n=100), 2)))
    2
    """
    from .levels import ratio_chart, spacing_chart

    _check_source(statistics, LevelStatistics, "level_statistics")
    return drawn(ax, spacing_chart(statistics), ratio_chart(statistics))


def plot_long_range(statistics: LevelStatistics, *, ax: Any = None) -> Any:
    """The number variance Σ²(ℓ) and the form factor K(τ), against Poisson, GOE and GUE.

    Parameters
    ----------
    statistics : LevelStatistics
    ax : matplotlib.axes.Axes or a list of them, optional

    Returns
    -------
    holoviews.Layout, or `ax`

    Examples
    --------
    >>> from wbrm_app.plots import plot_long_range
    >>> len(plot_long_range(wbrm.level_statistics(wbrm.Model(b=2, lam=2, n=200), 2)))
    2
    """
    from .levels import form_factor_chart, number_variance_chart

    _check_source(statistics, LevelStatistics, "level_statistics")
    return drawn(ax, number_variance_chart(statistics), form_factor_chart(statistics))


def plot_estimate(
    estimation: Estimation | MeanEstimation,
    *,
    units: str | None = None,
    eta: float = 1.0,
    ax: Any = None,
) -> Any:
    """The LDOS near one energy, and its half-width against N_p + 2ηb (Eq. 19).

    Parameters
    ----------
    estimation : Estimation or MeanEstimation
    units : {"levels", "energy"}, optional
        By default levels, but energy for an initial state, whose fitted curves are drawn in energy.
    eta : float
        The η of the prediction.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    holoviews.Overlay, or `ax`

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from wbrm_app.plots import plot_estimate
    >>> estimation = wbrm.estimate(wbrm.Model(b=2, lam=2, n=200).sample(), 100.5)
    >>> plot_estimate(estimation, ax=Figure().subplots()).has_data()
    True
    """
    is_mean = isinstance(estimation, MeanEstimation)
    if not is_mean:
        _check_source(estimation, Estimation, "estimate")
    if units is None:
        units = "energy" if "initial" in estimation.settings else "levels"
    _check_choice("units", units, UNITS)
    chart: Any = mean_estimation_chart if is_mean else estimation_chart
    return drawn(ax, chart(estimation, units, real_number("eta", eta)))


def plot_scan(table: Scan, quantity: str, x: str | None = None, *, ax: Any = None) -> Any:
    """One quantity against one parameter, with a curve for each value of the other parameters.

    Parameters
    ----------
    table : Scan
    quantity : str
        Its column, such as "gap_ratio" or "w_l_in_energy".
    x : str, optional
        By default the last parameter that varies. In a scan of sweeps, that is "lam".
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    holoviews.Overlay, or `ax`

    Examples
    --------
    >>> from wbrm_app.plots import plot_scan
    >>> table = wbrm.scan(wbrm.level_statistics, wbrm.Model, {"b": [1, 2], "lam": [0.5, 2]}, 2)
    >>> type(plot_scan(table, "gap_ratio")).__name__
    'Overlay'
    """
    _check_source(table, Scan, "scan")
    return drawn(ax, scan_chart(table, quantity, x))


def drawn(ax: Any, *charts: Chart) -> Any:
    """Each library is imported only when it is asked for."""
    if ax is not None:
        from ..drawing.printing import to_axes

        to_axes(charts, ax)
        return ax
    from holoviews import Layout

    from ..drawing.interactive import to_holoviews

    first, *others = map(to_holoviews, charts)
    return Layout([first, *others]).opts(shared_axes=False).cols(1) if others else first


def _check_source(value: object, kind: type, function: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"This plot takes the result of {function}(), not {type(value).__name__}.")


def _checked_pin(pinned: Result | None) -> Result | None:
    if pinned is not None and not (isinstance(pinned, Result) and pinned.model):
        raise InputError("pinned must be the result of simulate() for a Model.")
    return pinned


def _check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")
