"""⟨N_p⟩ against λ, with the paper's two fitted laws and our prediction with no fit."""

import math
from dataclasses import dataclass

import numpy as np

from wbrm_core import Fit, Model, Result, SweepResult, mean_field_np
from wbrm_core.doors.models import MAX_LAM, PAPER, Floats, Variant
from wbrm_core.doors.theory import STRONG_FROM, WEAK_UP_TO

from ..drawing.chart import Axis, Chart, Line, Points, Role, Rules
from ..drawing.formatting import with_error
from .parts import fit_lines, rounded_up

REGIMES = ("all", "weak", "strong")
#: The same for every view, so that each value is solved for once.
_MEAN_FIELD_LAMS = np.geomspace(0.5, MAX_LAM, 85)
_SYMBOLS = {"beta": r"$\beta$"}


@dataclass(frozen=True)
class _Law:
    name: str
    formula: str
    #: How its parameter `c` is written.
    factor: str
    role: Role


_WEAK = _Law(
    "erfc fit", r"$1 + C\sqrt{\pi/\beta}\,\mathrm{erfc}(\sqrt{\beta}/\lambda)$", "$C$", "weak"
)
_STRONG = _Law("λ√lnλ fit", r"$C′\lambda\sqrt{\ln\lambda}$", "$C′$", "strong")


def sweep_chart(
    sweep: SweepResult | None,
    regime: str = "all",
    lam: float | None = None,
    pinned: Result | None = None,
    model: Model | None = None,
) -> Chart:
    """Log axes hold both regimes, and linear ones enlarge either. `lam` is marked.

    `model` gives b and the options while there is no sweep yet.
    """
    log = regime == "all"
    points = sweep.points if sweep else ()
    lams, mean, error = np.reshape([(p.lam, p.np_mean, p.np_err) for p in points], (-1, 3)).T
    x_limits = _lam_limits(lams, regime, lam)
    grid = (np.geomspace if log else np.linspace)(*x_limits, 200)
    in_view = (lams >= x_limits[0]) & (lams <= x_limits[1])
    y_limits = None
    if in_view.any():
        top = max(mean[in_view].max(), np.nan_to_num(pinned.np_mean) if pinned and log else 0)
        y_limits = (0.7, rounded_up(1.6 * top)) if log else (0, rounded_up(1.15 * top))
    marked = [] if lam is None else [lam]
    ensemble = sweep or model
    b, variant = (ensemble.b, ensemble.variant) if ensemble else (0, PAPER)
    options = variant.described()
    origin = "\nDerived for the paper's ensemble only" if options else ""
    weak, weak_beyond = _fitted(_WEAK, sweep.erfc_fit if sweep else None, grid, origin)
    strong, strong_beyond = _fitted(_STRONG, sweep.log_fit if sweep else None, grid, origin)
    layers = (
        Rules("current λ", marked, dash="solid", label=rf"Current $\lambda$ = {lam or 0:g}"),
        *(weak, strong, weak_beyond, strong_beyond),
        _mean_field(b, variant, x_limits),
        Points("simulation", lams, mean, error, role="npt", label=_count(sweep)),
        _pinned_point(pinned),
    )
    return Chart(
        "sweep",
        "Width of the NPT region" + (f" at $b$ = {b}{options}" if b else ""),
        Axis(r"$\lambda$", log, x_limits),
        Axis(r"$\langle N_p\rangle$", log, y_limits),
        layers,
    )


def nearest_lam(sweep: SweepResult, x: float, regime: str) -> float:
    """The point that a click at λ = `x` means."""
    lams = np.array([point.lam for point in sweep.points])
    place = np.log if regime == "all" else np.asarray
    return float(lams[np.argmin(np.abs(place(np.maximum(lams, 1e-9)) - place(x)))])


def _lam_limits(lams: Floats, regime: str, lam: float | None) -> tuple[float, float]:
    if regime == "weak":
        return 0, 1.3 * WEAK_UP_TO
    # The page marks a λ, and keeps its axis still while the points come in.
    known = np.append(lams, [] if lam is None else [0.2, lam, 100])
    known = known[known > 0] if (known > 0).any() else np.ones(1)
    if regime == "strong":
        return 0, 1.04 * max(known.max(), STRONG_FROM)
    return known.min() / 1.2, known.max() * 1.2


def _mean_field(b: int, variant: Variant, limits: tuple[float, float]) -> Line:
    """Where it applies: on a ladder of levels, for windows wider than the band."""
    in_view = (limits[0] / 1.2 < _MEAN_FIELD_LAMS) & (limits[1] * 1.2 > _MEAN_FIELD_LAMS)
    lams = _MEAN_FIELD_LAMS[in_view] if b and variant.levels == "ladder" else np.empty(0)
    widths = np.array([mean_field_np(b, lam, variant.decay, variant.fill) for lam in lams])
    label = "Our prediction for large $b$\nA mean-field limit, with no fit"
    return Line("mean field", lams[widths > b], widths[widths > b], role="theory", label=label)


def _fitted(law: _Law, fit: Fit | None, grid: Floats, origin: str) -> tuple[Line, Line]:
    label = _described(law, fit) + origin if fit else ""
    return fit_lines(law.name, fit, grid, law.role, label, "A law beyond its fitted range")


def _described(law: _Law, fit: Fit) -> str:
    values = ", ".join(
        f"{_SYMBOLS.get(name, law.factor)} = {with_error(value, fit.errors[name])}"
        for name, value in fit.parameters.items()
    )
    chi2 = fit.chi2_per_dof
    goodness = rf"$\chi^2$/dof = {chi2:.{int(chi2 < 10)}f}, " if math.isfinite(chi2) else ""
    span = rf"{fit.lam_min:g} ≤ $\lambda$ ≤ {fit.lam_max:g}"
    return f"{law.formula}\n{values}\n{span}: {goodness}at worst {fit.worst_deviation:.0%} off"


def _count(sweep: SweepResult | None) -> str:
    counts = sorted({point.realizations for point in sweep.points}) if sweep else []
    span = " to ".join(map(str, dict.fromkeys(counts[:1] + counts[-1:])))
    label = f"Simulation, {span} {'realization' if counts == [1] else 'realizations'}"
    if sweep and sweep.precision:
        label += f"\nA point stops early at an error of {100 * sweep.precision:g}%"
    return label


def _pinned_point(pinned: Result | None) -> Points:
    rows = [(pinned.model.lam, pinned.np_mean, pinned.np_err)] if pinned else []
    label = f"Pinned: $b$ = {pinned.model.b}{pinned.model.variant.described()}" if pinned else None
    lam, mean, error = np.reshape(rows, (-1, 3)).T
    return Points("pinned", lam, mean, error, "square", hollow=True, size=1.6, label=label)
