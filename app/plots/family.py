"""⟨N_p⟩ and w_L of a family against λ, and where w_L ≈ N_p + 2ηb holds."""

import math

import numpy as np

from wbrm_core import Averages, FamilySweep
from wbrm_core.doors.models import Floats
from wbrm_core.doors.theory import LOOSE, ROUGHLY

from ..drawing.chart import Axis, Band, Chart, Layer, Line, Marker, Points, Role, Rules, Spans
from .parts import rounded_up

VERDICT_WORDS = {
    "holds": "holds",
    "roughly": "holds roughly",
    "fails": "fails",
    "undecided": "is undecided",
}
#: The marker of w_L for each verdict, whether it is hollow, and its entry in the legend.
_MARKS: dict[str, tuple[Marker, bool, str]] = {
    "holds": ("circle", False, f"$w_L$ within {LOOSE:.0%}: holds"),
    "roughly": ("circle", True, f"$w_L$ within {ROUGHLY * LOOSE:.0%}: holds roughly"),
    "fails": ("cross", False, f"$w_L$ over {ROUGHLY * LOOSE:.0%} off: fails"),
    "undecided": ("diamond", True, "$w_L$: undecided"),
}


def family_chart(
    sweep: FamilySweep | None,
    units: str = "levels",
    eta: float = 1.0,
    lam: float | None = None,
    max_lam: float | None = None,
) -> Chart:
    """`lam` is marked, and `max_lam` keeps the axis still while the points come in."""
    points = sweep.points if sweep else ()
    scales: list[Averages] = [getattr(point, f"in_{units}") for point in points]
    lams = np.array([point.lam for point in points])
    rows = [(s.np_mean, s.np_err, s.w_l, s.w_l_err, s.predicted_width(eta)) for s in scales]
    np_mean, np_err, w_l, w_l_err, predicted = np.reshape(rows, (-1, 5)).T
    verdicts = np.array([point.verdict(units, eta) for point in points], str)
    # A prediction that does not fit into the matrix would only squeeze the two widths together.
    fits = np.array([scale.band_fits for scale in scales], bool)
    predicted = np.where(fits, predicted, np.nan)
    shown, low, high = np.isfinite(predicted), (1 - LOOSE) * predicted, (1 + LOOSE) * predicted

    prediction = rf"$N_p + 2\eta b$ ± {LOOSE:.0%}, at $\eta$ = {eta:g}"
    widths = r"$\langle N_p\rangle$"
    sampled = f"{widths} of a sample, not proved narrowest"
    regions = np.array([point.regions for point in points], str)
    squares = (
        Points(name, lams[at], np_mean[at], np_err[at], "square", hollow, role="npt", label=text)
        for name, at, hollow, text in (
            ("N_p", regions == "exact", False, widths),
            ("N_p, not proved narrowest", regions == "quick", True, sampled),
        )
    )
    marks = (
        Points(
            f"w_L, {name}",
            lams[at],
            w_l[at],
            w_l_err[at],
            marker,
            hollow,
            1.4,
            role="ldos",
            label=text,
        )
        for name, (marker, hollow, text) in _MARKS.items()
        for at in [verdicts == name]
    )
    averaged = np.array([point.realizations > 1 for point in points], bool)
    current = [] if lam is None else [lam]
    layers = (
        Spans("holds", *_stretches(lams, verdicts == "holds"), role="npt", label="Relation holds"),
        Band("tolerance", lams[shown], low[shown], high[shown], role="shoulder", label=prediction),
        _error_band("N_p error", lams, np_mean, np_err, averaged, "npt"),
        _error_band("w_L error", lams, w_l, w_l_err, averaged, "ldos"),
        Line(
            "N_p + 2ηb",
            lams[shown],
            predicted[shown],
            "dashed",
            0.7,
            role="shoulder",
            label=prediction,
        ),
        Line("N_p line", lams, np_mean, weight=0.6, role="npt"),
        *squares,
        Line("w_L", lams, w_l, weight=0.6, role="ldos"),
        *marks,
        Rules("current λ", current, dash="solid", label=rf"Current $\lambda$ = {lam or 0:g}"),
    )
    top = np.nanmax([0, *high, *w_l, *(w_l + w_l_err), *np_mean])
    y = Axis(f"Width in {units}", limits=(0, rounded_up(1.05 * top)) if top else None)
    x, title = _lam_axis([*lams, lam or 0, max_lam or 0]), _title(verdicts, scales)
    return _chart("matrix-sweep", title, x, y, layers, sweep)


def width_ratio_chart(
    sweep: FamilySweep | None, units: str = "levels", max_lam: float | None = None
) -> Chart:
    """w_L/⟨N_p⟩, which can be read where the band is too wide for the relation."""
    points = sweep.points if sweep else ()
    scales: list[Averages] = [getattr(point, f"in_{units}") for point in points]
    lams = np.array([point.lam for point in points])
    ratios, errors = np.reshape([(s.width_ratio, s.width_ratio_err) for s in scales], (-1, 2)).T
    averaged = np.array([point.realizations > 1 for point in points], bool)
    name, estimated = r"$w_L/\langle N_p\rangle$", any(p.regions == "quick" for p in points)
    label = f"{name}, with $N_p$ of a sample" if estimated else name
    layers = (
        Rules("equal widths", [1] if points else [], vertical=False, label="Equal widths"),
        _error_band("ratio error", lams, ratios, errors, averaged, "ldos"),
        Line("ratio line", lams, ratios, weight=0.6, role="ldos"),
        Points("w_L/N_p", lams, ratios, errors, role="ldos", label=label),
    )
    top = rounded_up(1.05 * np.nanmax([1.2, *ratios, *(ratios + errors)]))
    x, y = _lam_axis([*lams, max_lam or 0]), Axis(f"{name}, in {units}", limits=(0, top))
    return _chart("matrix-ratio", "The ratio of the two widths", x, y, layers, sweep)


def _error_band(
    name: str, lams: Floats, values: Floats, errors: Floats, averaged: np.ndarray, role: Role
) -> Band:
    """Only for averages over realizations, whose errors are correlated from one λ to the next."""
    at = averaged & np.isfinite(errors)
    return Band(name, lams[at], (values - errors)[at], (values + errors)[at], role=role)


def _lam_axis(lams: list[float]) -> Axis:
    limits = (1.03 * min(0, *lams), 1.03 * max(0, *lams)) if any(lams) else None
    return Axis(r"$\lambda$", limits=limits)


def _chart(
    name: str, title: str, x: Axis, y: Axis, layers: tuple[Layer, ...], sweep: FamilySweep | None
) -> Chart:
    """The count is in the title, because on the page a sweep lags behind the run beside it."""
    if sweep is None or sweep.realizations < 2:
        return Chart(name, title, x, y, layers)
    title += f" ({sweep.realizations:,} realizations)"
    return Chart(name, title, x, y, layers, conditions=f"$N$ = {sweep.n}")


def _title(verdicts: np.ndarray, scales: list[Averages]) -> str:
    ratios = [scale.width_ratio for scale in scales if math.isfinite(scale.width_ratio)]
    if not any(scale.np_mean >= 0 for scale in scales):
        return r"Widths against $\lambda$"
    if ratios and not any(scale.band_fits for scale in scales):
        ends = " to ".join(dict.fromkeys(f"{end:.2g}" for end in (min(ratios), max(ratios))))
        return rf"Band too wide for the relation: $w_L/\langle N_p\rangle$ = {ends}"
    counts = {name: np.count_nonzero(verdicts == name) for name in _MARKS}
    tally = ", ".join(f"{VERDICT_WORDS[name]} at {n}" for name, n in counts.items() if n)
    return rf"$w_L \approx N_p + 2\eta b$ {tally} of {len(verdicts)} couplings"


def _stretches(lams: Floats, chosen: np.ndarray) -> tuple[Floats, Floats]:
    """The two ends of each run of chosen points. A point reaches halfway to its neighbours."""
    if len(lams) < 2:
        return np.empty(0), np.empty(0)
    padded = np.pad(lams, 1, mode="reflect", reflect_type="odd")
    edges, steps = (padded[1:] + padded[:-1]) / 2, np.diff(np.r_[0, chosen, 0])
    return edges[steps > 0], edges[steps < 0]
