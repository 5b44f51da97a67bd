"""⟨N_p⟩ and w_L of one family against λ, and where w_L ≈ N_p + 2ηb holds."""

import numpy as np

from wbrm_core import FamilySweep
from wbrm_core.arrays import Floats
from wbrm_core.theory.verdict import LOOSE, ROUGHLY

from ..drawing.chart import Axis, Band, Chart, Line, Marker, Points, Rules, Spans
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
    scales = [getattr(point, f"in_{units}") for point in points]
    lams = np.array([point.lam for point in points])
    rows = [(s.np_mean, s.np_err, s.w_l, s.predicted_width(eta)) for s in scales]
    np_mean, np_err, w_l, predicted = np.reshape(rows, (-1, 4)).T
    verdicts = np.array([point.verdict(units, eta) for point in points], str)
    low, high = (1 - LOOSE) * predicted, (1 + LOOSE) * predicted

    prediction = rf"$N_p + 2\eta b$ ± {LOOSE:.0%}, at $\eta$ = {eta:g}"
    widths = r"$\langle N_p\rangle$"
    sampled = f"{widths} of a sample, not proved narrowest"
    proved = np.array([point.proved for point in points], bool)
    squares = (
        Points(name, lams[at], np_mean[at], np_err[at], "square", hollow, role="npt", label=text)
        for name, at, hollow, text in (
            ("N_p", proved, False, widths),
            ("N_p, not proved narrowest", ~proved, True, sampled),
        )
    )
    marks = (
        Points(
            f"w_L, {name}", lams[at], w_l[at], None, marker, hollow, 1.4, role="ldos", label=text
        )
        for name, (marker, hollow, text) in _MARKS.items()
        for at in [verdicts == name]
    )
    current = [] if lam is None else [lam]
    layers = (
        Spans("holds", *_stretches(lams, verdicts == "holds"), role="npt", label="Relation holds"),
        Band("tolerance", lams, low, high, role="shoulder", label=prediction),
        Line("N_p + 2ηb", lams, predicted, "dashed", 0.7, role="shoulder", label=prediction),
        Line("N_p line", lams, np_mean, weight=0.6, role="npt"),
        *squares,
        Line("w_L", lams, w_l, weight=0.6, role="ldos"),
        *marks,
        Rules("current λ", current, dash="solid", label=rf"Current $\lambda$ = {lam or 0:g}"),
    )
    ends = [0, *lams, lam or 0, max_lam or 0]
    x_limits = (1.03 * min(ends), 1.03 * max(ends)) if any(ends) else None
    top = np.nanmax([0, *high, *w_l, *np_mean])
    y = Axis(f"Width in {units}", limits=(0, rounded_up(1.05 * top)) if top else None)
    return Chart("matrix-sweep", _title(verdicts), Axis(r"$\lambda$", limits=x_limits), y, layers)


def _title(verdicts: np.ndarray) -> str:
    if not len(verdicts):
        return r"Widths against $\lambda$"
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
