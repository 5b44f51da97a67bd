"""A quench: the survival probability, and the packet that spreads over the levels."""

import math

import numpy as np

from wbrm_core import Model, Quench
from wbrm_core.doors.models import PAPER, Floats, Ints
from wbrm_core.doors.results import quantiles
from wbrm_core.doors.theory import RegionSize, decay, golden_rule_width

from ..drawing.chart import Axis, Band, Chart, Heatmap, Layer, Line, Points, Role, Rules
from ..drawing.formatting import rounded
from .estimation import fit_lines
from .parts import NO_CURVE, conditions, region_spans, rounded_up

#: The map and the profile end at this probability.
FAINTEST = 1e-6
_TIME, _OFFSET = "Time $t$", "Level $j - k$, from the start"
_NONE = np.empty(0)


def survival_chart(
    quench: Quench | None,
    predicted_time: float = math.nan,
    log_time: bool = True,
    log: bool = True,
    semicircle: bool = False,
    breit_wigner: bool = False,
) -> Chart:
    """Without a quench, the chart has the same layers and no data in them."""
    times, survival, error = _by_time(quench, "survival", "survival_err")
    _, smooth, smooth_error = _by_time(quench, "smooth", "smooth_err")
    sigma = plateau = tau = math.nan
    x_limits, y_limits = (0.01 if log_time else 0.0, 10.0), (0.01 if log else 0.0, 1.04)
    grid = _NONE
    if quench:
        sigma, plateau, tau = quench.sigma, quench.plateau, quench.decay_time
        shown = 6 * np.fmax(tau, predicted_time)
        # Where F never falls that far, the whole story is a few beats between neighbours.
        x_limits = _time_limits(times, log_time, shown if tau > 0 else math.inf)
        # At weak coupling the predicted time comes before the first one that is measured.
        x_limits = float(np.fmin(x_limits[0], predicted_time / 1.3)), x_limits[1]
        grid = (np.geomspace if log_time else np.linspace)(*x_limits, 400)
        # A chosen state has no plateau, and the late part of its curve stands in.
        late = plateau if math.isfinite(plateau) else survival[len(survival) * 3 // 4 :].mean()
        floor = 10 ** math.floor(math.log10(late) - 0.7) if late > 0 else 0.1
        y_limits = (floor, floor**-0.04) if log else (0, 1.04)
    early = grid[sigma * grid < 0.95]
    model = quench.model if quench else None
    origin = "" if model and model.variant == PAPER else "\nDerived for the paper's ensemble"
    measured = "$F(t)$ ± error" if np.isfinite(error).any() else "$F(t)$"
    if quench and quench.strength and quench.realizations == 1:  # one state's is F itself
        smooth = smooth_error = _NONE
    layers = (
        *_measured("survival", times, survival, error, "eigenfunction", measured),
        *_measured(
            "from the LDOS",
            *(times[: len(smooth)], smooth, smooth_error, "ldos"),
            "Predicted by the LDOS\nIts Fourier transform, squared",
            weight=0.8,
        ),
        Line(
            "short times",
            *(early, decay.early_survival(sigma, early), "dashed", 0.7),
            role="theory",
            label=r"Short times: $1 - \sigma^2 t^2$",
        ),
        Rules(
            "plateau",
            *(_known(plateau), False, "dashdot"),
            role="localization",
            label=rf"Plateau $F_\infty$ = {rounded(plateau)}",
        ),
        Points(
            "decay time",
            *(_known(tau), [1 / math.e] * len(_known(tau))),
            marker="diamond",
            size=1.7,
            role="eigenfunction",
            label=rf"$F = 1/e$ at $\tau$ = {rounded(tau)}",
        ),
        Rules(
            "1/(N_p + 2ηb)",
            _known(predicted_time),
            role="shoulder",
            label=rf"$1/(N_p + 2\eta b)$ = {rounded(predicted_time)}{origin}",
        ),
        _breit_wigner(model if breit_wigner else None, grid),
        _semicircle(sigma, grid if semicircle and sigma > 0 else _NONE),
    )
    axes = Axis(_TIME, log_time, x_limits), Axis("$F(t)$", log, y_limits)
    return Chart("survival", "Survival probability", *axes, layers, conditions=conditions(quench))


def _breit_wigner(model: Model | None, grid: Floats) -> Line:
    width = golden_rule_width(model.lam, model.variant) if model else 0.0
    times = grid if width else _NONE
    origin = "\nDerived for a flat band" if model and model.decay else ""
    label = rf"Breit–Wigner: $e^{{-\Gamma t}}${origin}"
    survival = decay.exponential_decay(width, times)
    return Line("Breit–Wigner", times, survival, "dashdot", role="weak", label=label)


def _semicircle(sigma: float, times: Floats) -> Line:
    survival, label = decay.semicircle_decay(sigma, times), "Semicircle: $[2J_1(Rt)/Rt]^2$"
    return Line("semicircle", times, survival, "dotted", role="strong", label=label)


def strength_chart(quench: Quench | None) -> Chart:
    """Of a chosen state, with its two fits."""
    curve, fits, reach, label = NO_CURVE, [], 1.0, None
    if quench and quench.strength and quench.fits and quench.resolution:
        label = f"Measured, to a resolution of {rounded(quench.resolution)}"
        curve, fits = quench.strength, fit_lines(quench.fits)
        reach = 1.2 * np.abs(quantiles(curve.epsilon, curve.density, [0.002, 0.998])).max()
    layers = *_measured("strength", curve.epsilon, curve.density, curve.error, "ldos", label), *fits
    x = Axis(r"$\varepsilon = E - \langle H\rangle$", limits=(-reach, reach))
    y = Axis(r"$\rho(\varepsilon)$")
    return Chart("strength", "Strength function", x, y, layers, conditions=conditions(quench))


def spread_chart(quench: Quench | None, now: float = math.nan) -> Chart:
    times, spread, error = _by_time(quench, "spread", "spread_err")
    x_limits, y_limits = (0.01, 10.0), (0.1, 100.0)
    speed = saturation = filled = math.nan
    if quench:
        x_limits = _time_limits(times, log=True)
        speed, saturation, filled = quench.speed, quench.saturation, math.sqrt(2) * quench.sigma
        if (moved := spread[spread > 0]).size:
            y_limits = 1 / rounded_up(1.2 / moved.min()), rounded_up(1.8 * max(filled, moved.max()))
        else:  # a log axis has no place for a packet that stays put
            y_limits = -0.05, 1
    ballistic = times if math.isfinite(speed) else _NONE
    layers = (
        *_measured("spread", times, spread, error, "eigenfunction", None),
        Line(
            "ballistic",
            ballistic,
            speed * ballistic,
            "dashed",
            0.7,
            role="theory",
            label="Ballistic",
        ),
        Rules(
            "saturation",
            *(_known(saturation), False, "dashdot"),
            role="localization",
            label=f"Saturation: {rounded(saturation)}",
        ),
        Rules(
            "filled shell",
            *(_known(filled), False, "dotted"),
            role="ldos",
            label=rf"Filled shell, $\sqrt{{2}}\sigma$: {rounded(filled)}",
        ),
        Rules("now", _known(now), dash="solid"),
    )
    axes = Axis(_TIME, True, x_limits), Axis(r"$\delta E(t)$", y_limits[0] > 0, y_limits)
    return Chart("energy-spread", "Spread in energy", *axes, layers, conditions=conditions(quench))


def packet_chart(quench: Quench | None, size: RegionSize | None, now: float = math.nan) -> Chart:
    """Time runs upwards, in equal steps of its logarithm. A margin above shows the NPT region."""
    across, upward = np.array([-10.0, 10.0]), np.array([-2.0, 1.0])
    values = np.empty((0, 0))
    if quench and (later := np.flatnonzero(quench.packet_times > 0)).size:
        logs = np.log10(quench.packet_times[later])
        rows = np.linspace(logs.min(), logs.max(), len(logs))
        nearest = later[np.abs(np.subtract.outer(rows, logs)).argmin(axis=1)]
        packet = quench.packet[nearest]
        values = np.log10(np.where(packet >= FAINTEST, packet, math.nan))
        across, upward = _edges(quench.packet_offsets), _edges(rows)
    inner, outer = _region_ends(size if quench else None)
    label = r"$\log_{10} P_j(t)$"
    limits = math.log10(FAINTEST), 0.0
    layers = (
        *region_spans(inner, outer),
        Heatmap("probability", across, upward, values, limits, raster=True, label=label),
        # The region's own colours would be lost on the map's.
        Rules("NPT edges", inner, role="theory", dash="solid", label="NPT region"),
        Rules("shoulders' ends", outer, role="theory", label="Shoulders"),
        Rules("now", [math.log10(now)] if now > 0 else [], vertical=False, dash="solid"),
    )
    axes = (
        Axis(_OFFSET, limits=_offset_limits(quench)),
        Axis(r"$\log_{10} t$", limits=(upward[0], upward[-1] + 0.03 * np.ptp(upward))),
    )
    return Chart("packet", "The spreading packet", *axes, layers, conditions=conditions(quench))


def profile_chart(quench: Quench | None, size: RegionSize | None, row: int = 0) -> Chart:
    """One row of the packet's map."""
    offsets = probability = error = _NONE
    title = "Profile"
    if quench:
        offsets = quench.packet_offsets.astype(float)
        probability, error = quench.packet[row], quench.packet_err[row]
        title = f"Profile at $t$ = {quench.packet_times[row]:.3g}"
    # A zero would leave a gap on the log axis, and so hide a packet that has not moved.
    probability = np.maximum(probability, FAINTEST / 1e3)
    layers = (
        *region_spans(*_region_ends(size if quench else None)),
        *_measured("profile", offsets, probability, error, "eigenfunction", None),
    )
    axes = Axis(_OFFSET, limits=_offset_limits(quench)), Axis("$P_j(t)$", True, (FAINTEST, 2))
    return Chart("profile", title, *axes, layers, conditions=conditions(quench))


def packet_row(quench: Quench, percent: int) -> int:
    """The row of the packet that lies so far through its times."""
    order = quench.packet_times.argsort()
    return int(order[round(percent * (len(order) - 1) / 100)])


def _by_time(quench: Quench | None, *names: str) -> list[Floats]:
    """The times in ascending order, and these curves with them."""
    if quench is None:
        return [_NONE] * (1 + len(names))
    return [getattr(quench, name)[quench.times.argsort()] for name in ("times", *names)]


def _measured(
    name: str,
    x: Floats,
    y: Floats,
    error: Floats,
    role: Role,
    label: str | None,
    weight: float = 1.2,
) -> tuple[Layer, Layer]:
    return (
        Band(f"{name} ± error", x, y - error, y + error, role=role, label=label),
        Line(name, x, y, weight=weight, role=role, label=label),
    )


def _known(value: float) -> list[float]:
    return [value] if math.isfinite(value) else []


def _time_limits(times: Floats, log: bool, until: float = math.inf) -> tuple[float, float]:
    later = times[times > 0] if times.any() else np.ones(1)
    if log:
        return later[0] / 1.01, later[-1] * 1.01
    return 0, rounded_up(until) if until < later[-1] else later[-1]


def _edges(middles: Floats | Ints) -> Floats:
    """Of cells of equal size."""
    half = (middles[-1] - middles[0]) / max(len(middles) - 1, 1) / 2 or 0.5
    return np.linspace(middles[0] - half, middles[-1] + half, len(middles) + 1)


def _offset_limits(quench: Quench | None) -> tuple[float, float]:
    """A chosen state may lie near one end of the levels, and nothing is drawn beyond that end."""
    if quench is None:
        return -10.0, 10.0
    edges, filled = _edges(quench.packet_offsets), np.flatnonzero(quench.packet.any(axis=0))
    return (edges[filled[0]], edges[filled[-1] + 1]) if quench.strength else (edges[0], edges[-1])


def _region_ends(size: RegionSize | None) -> tuple[list[float], list[float]]:
    """Those of the NPT region of a state at the starting level, and those of its shoulders."""
    if size is None or math.isnan(size.levels):
        return [], []
    inner, outer = size.levels / 2, size.levels / 2 + size.b
    return [-inner, inner], [-outer, outer]
