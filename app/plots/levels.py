"""Level statistics, against the laws for regular and for chaotic spectra."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from wbrm_core import LevelStatistics, SweepResult
from wbrm_core.doors.jobs import SWEEP_REALIZATIONS
from wbrm_core.doors.models import Floats
from wbrm_core.doors.theory import level_laws

from ..drawing.chart import Axis, Band, Chart, Dash, Line, Points, Role, Rules
from .parts import conditions, rounded_up
from .sweep import sweep_chart

_LAWS: dict[str, tuple[Role, Dash]] = {
    "Poisson": ("localization", "dashed"),
    "GOE": ("theory", "solid"),
    "GUE": ("strong", "dotted"),
}
_NONE = np.empty(0)
_SWEEP_LABEL = f"{SWEEP_REALIZATIONS} realizations"


def spacing_chart(found: LevelStatistics | None) -> Chart:
    """Without statistics, the chart has only the laws."""
    bins = (found.spacings, found.spacing_density, found.spacing_density_err) if found else None
    axes = Axis("Spacing $s$, in mean spacings", limits=(0, 4)), "$P(s)$"
    chart = _distribution(bins, found.count if found else 0, level_laws.spacing_density, *axes)
    return replace(chart, name="spacings", title="Level spacings", conditions=conditions(found))


def ratio_chart(found: LevelStatistics | None) -> Chart:
    bins = (found.ratios, found.ratio_density, found.ratio_density_err) if found else None
    axes = Axis("$r$ = smaller gap / larger gap", limits=(0, 1)), "$P(r)$"
    chart = _distribution(bins, found.count if found else 0, level_laws.ratio_density, *axes)
    return replace(chart, name="ratios", title="Gap ratios", conditions=conditions(found))


def number_variance_chart(found: LevelStatistics | None) -> Chart:
    layers = _against_laws(found, "lengths", "number_variance", np.geomspace(0.4, 25, 200))
    measured = np.asarray(layers[-1].y)
    # At whole lengths a ladder has next to no variance, and the axis does not follow it down.
    bottom = 1 / rounded_up(1.3 / max(measured.min(initial=0.25), 0.02))
    x = Axis(r"Length $\ell$, in mean spacings", True, (0.4, 25))
    y = Axis(r"$\Sigma^2(\ell)$", True, (bottom, rounded_up(1.3 * measured.max(initial=22))))
    title = _title("Number variance", found, "lengths")
    return Chart("number-variance", title, x, y, layers, conditions=conditions(found))


def form_factor_chart(found: LevelStatistics | None) -> Chart:
    layers = _against_laws(found, "taus", "form_factor", np.linspace(0, 2, 201))
    top = np.nanmax(np.asarray(layers[-1].y), initial=1.2)
    x = Axis(r"Time $\tau$, in Heisenberg times", limits=(0, 2.03))
    y = Axis(r"$K(\tau)$", limits=(0, rounded_up(1.1 * top)))
    title = _title("Spectral form factor", found, "taus")
    return Chart("form-factor", title, x, y, layers, conditions=conditions(found))


def _title(name: str, found: LevelStatistics | None, over: str) -> str:
    axis = getattr(found, over, None)
    return name if axis is None or len(axis) else f"{name}: too few levels"


def _against_laws(
    found: LevelStatistics | None, over: str, name: str, grid: Floats
) -> tuple[*tuple[Line, ...], Points]:
    """`name` is both the result's curve and its law. An older file lacks the curve."""
    x = y = error = _NONE
    if found and getattr(found, name) is not None:
        x, y, error = (getattr(found, key) for key in (over, name, f"{name}_err"))
    label = "One matrix, with unknown errors" if np.isnan(error).any() else "Measured"
    measured = Points("measured", x, y, error, size=0.7, role="eigenfunction", label=label)
    return *_law_lines(getattr(level_laws, name), grid), measured


def _law_lines(curve: Callable[[str, Floats], Floats], grid: Floats) -> list[Line]:
    return [
        Line(law, grid, curve(law, grid), dash, 1.0, role=role, label=law)
        for law, (role, dash) in _LAWS.items()
    ]


def gap_ratio_chart(points: Mapping[float, LevelStatistics] | None, lam: float) -> Chart:
    """⟨r⟩(λ), on the axis of `region_chart`. `lam` is marked."""
    points = points or {}
    rows = [(at, points[at].gap_ratio, points[at].gap_ratio_err) for at in sorted(points)]
    lams, mean, error = np.reshape(rows, (-1, 3)).T
    layers = (
        Rules("current λ", [lam] if lam else [], dash="solid"),
        *(
            Rules(law, [level_laws.MEAN_GAP_RATIO[law]], False, dash, role=role, label=law)
            for law, (role, dash) in _LAWS.items()
        ),
        Points("simulation", lams, mean, error, role="eigenfunction", label=_SWEEP_LABEL),
    )
    top = max(0.7, np.ceil(10 * np.nanmax(mean, initial=0) + 0.3) / 10)
    axes = sweep_chart(None, lam=lam).x, Axis(r"$\langle r\rangle$", limits=(0.34, top))
    models = [point.model for point in points.values()][:1]
    at_b = "".join(f" at $b$ = {model.b}{model.variant.described()}" for model in models)
    return Chart("gap-ratio", f"Mean gap ratio{at_b}", *axes, layers)


def region_chart(sweep: SweepResult | None, lam: float) -> Chart:
    """Explore's ⟨N_p⟩(λ), without its fits."""
    chart = sweep_chart(sweep, lam=lam)
    layers = tuple(each for each in chart.layers if each.name in ("current λ", "simulation"))
    return replace(chart, name="regions", layers=layers)


def _distribution(
    bins: tuple[Floats, Floats, Floats] | None,
    count: int,
    law_density: Callable[[str, Floats], Floats],
    x: Axis,
    y_label: str,
) -> Chart:
    middles, density, error = bins or (_NONE,) * 3
    label = "Measured"
    if count and np.isnan(error).all():
        error = level_laws.counting_error(density, count, 2 * middles[0])
        label = "Measured ± estimated counting error"
    low, high = x.limits or (0, 1)
    grid = np.linspace(low, high, 121)
    half_bin = middles[:1]
    steps = np.column_stack([middles - half_bin, middles + half_bin]).ravel()
    heights = np.repeat(density, 2)
    top = np.nanmax([*(density + np.nan_to_num(error)), law_density("Poisson", grid)[0]])
    layers = (
        Band("histogram", steps, 0 * heights, heights, role="eigenfunction", label=label),
        *_law_lines(law_density, grid),
        Points("measured", middles, density, error, size=0.6, role="eigenfunction", label=label),
    )
    return Chart("", "", x, Axis(y_label, limits=(0, rounded_up(1.04 * top))), layers)
