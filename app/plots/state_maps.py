"""The whole matrix and all its states, and one state as λ is turned up."""

import numpy as np

from wbrm_core import Region
from wbrm_core.doors.one_state import FAINTEST_KEPT, CouplingScan

from ..drawing.chart import Axis, Chart, Heatmap, Line, Points, Rules
from .pictures import Picture, StateMap
from .state import LEVEL, region_layers, weight_axis

_COUPLING = r"Coupling $\lambda$"


def _axes(picture: Picture, x: str, y: str) -> tuple[Axis, Axis]:
    """Rows run downwards, as in print."""
    across, down = picture.x_edges, picture.y_edges
    return Axis(x, limits=(across[0], across[-1])), Axis(y, limits=(down[-1], down[0]))


def _weights(picture: Picture) -> Heatmap:
    limits = (np.log10(FAINTEST_KEPT), 0.0)
    cells = picture.x_edges, picture.y_edges, picture.values
    return Heatmap("weights", *cells, limits, raster=True, label=r"$\log_{10}|C|^2$")


def matrix_chart(picture: Picture, region: Region | None) -> Chart:
    """With the block of the chosen state's NPT region outlined."""
    sizes = np.abs(picture.values[np.isfinite(picture.values)])
    strong = float(np.quantile(sizes[sizes > 0], 0.99)) if sizes.any() else 1.0
    ends = picture.x_edges[[0, -1]]
    x = y = np.zeros(0)
    if region:
        sides = np.array([region.p1 - 0.5, region.p2 + 0.5])
        x = sides[[0, 1, 1, 0, 0]]
        y = (picture.y_edges[[0, -1]] if picture.flat else sides)[[0, 0, 1, 1, 0]]
    # The page draws images in single precision, whose range a user's units may leave.
    power = 0 if 1e-20 < strong < 1e20 else round(np.log10(strong))
    symbol = r"$|\lambda V|$" if picture.moduli else r"$\lambda V$"
    unit, label = 10.0**power, symbol + (f" / 1e{power}" if power else "")
    values = picture.values
    if power or sizes.max(initial=0) > 1e15 * strong:
        values = values.clip(-1e15 * strong, 1e15 * strong) / unit
    cells = picture.x_edges, picture.y_edges, values, (-strong / unit, strong / unit)
    return Chart(
        "matrix",
        "The matrix" + (", along its diagonal" if picture.flat else ""),
        *_axes(picture, "Column $j$", "Row $i - j$" if picture.flat else "Row $i$"),
        (
            Heatmap("coupling", *cells, diverging=True, raster=True, label=label),
            Line("diagonal", ends, 0 * ends if picture.flat else ends, weight=0.5, label="$H_0$"),
            Line("NPT block", x, y, "dashed", role="npt", label="NPT region"),
        ),
    )


def map_chart(solved: StateMap, state: int) -> Chart:
    picture, count = solved.picture, len(solved.states)
    edges = solved.regions + np.array([-0.5, 0.5]) - solved.states[:, None] * picture.flat
    x = np.r_[solved.states, np.nan, solved.states]
    y = np.r_[edges[:, 0], np.nan, edges[:, 1]]
    which = "All states" if count == solved.n else f"{count:,} of {solved.n:,} states"
    return Chart(
        "map",
        f"{which}. Click one",
        *_axes(picture, r"State $\alpha$", r"Level $k - \alpha$" if picture.flat else LEVEL),
        (
            _weights(picture),
            Line("NPT edges", x, y, role="theory", weight=0.7, label="NPT edges"),
            Rules("chosen", [state], label=f"State {state}"),
        ),
    )


def _scan_axis(scan: CouplingScan) -> Axis:
    return Axis(_COUPLING, limits=(0.0, float(scan.lams[-1])))


def levels_chart(scan: CouplingScan, frame: int) -> Chart:
    lams = scan.lams[: len(scan.frames)]
    energies = np.array([solved.energies for solved in scan.frames]).T
    chosen = scan.states == scan.state
    gaps = np.full((len(energies) - 1, 1), np.nan)
    return Chart(
        "levels",
        "Energy levels",
        _scan_axis(scan),
        Axis(r"Energy $E_\alpha$"),
        (
            Line(
                "neighbours",
                np.tile(np.r_[lams, np.nan], len(gaps)),
                np.hstack([energies[~chosen], gaps]).ravel(),
                weight=0.6,
                label="Its neighbours",
            ),
            Line(
                "energy",
                lams,
                energies[chosen][0],
                weight=1.4,
                role="eigenfunction",
                label=f"State {scan.state}",
            ),
            Rules("shown coupling", [lams[frame]]),
            Points("shown energy", [lams[frame]], energies[chosen, frame], role="eigenfunction"),
        ),
    )


def spread_chart(scan: CouplingScan, picture: Picture, frame: int) -> Chart:
    lams = scan.lams[: len(scan.frames)]
    regions = [solved.weights.region for solved in scan.frames]
    edges = np.r_[[r.p1 - 0.5 for r in regions], np.nan, [r.p2 + 0.5 for r in regions]]
    levels = picture.y_edges
    return Chart(
        "spread",
        f"State {scan.state} spreads",
        _scan_axis(scan),
        Axis(LEVEL, limits=(levels[0], levels[-1])),
        (
            _weights(picture),
            Line("NPT edges", np.r_[lams, np.nan, lams], edges, role="theory", label="NPT edges"),
            Rules("shown coupling", [lams[frame]]),
        ),
    )


def frame_chart(scan: CouplingScan, picture: Picture, frame: int, log: bool) -> Chart:
    column = scan.frames[frame].weights
    weights = np.diff(column.cumulative) / np.diff(column.edges)
    # Each level is a step, so that a state on a single level can be seen.
    x, y = np.repeat(column.edges, 2), np.r_[0, np.repeat(weights, 2), 0]
    y = y.clip(FAINTEST_KEPT / 10) if log else y
    levels = picture.y_edges
    return Chart(
        "frame",
        rf"State {scan.state} at $\lambda$ = {scan.lams[frame]:.4g}",
        Axis(LEVEL, limits=(levels[0], levels[-1])),
        weight_axis(weights, log, FAINTEST_KEPT),
        (
            *region_layers(column.region, scan.b, scan.n),
            Line("state", x, y, role="eigenfunction", label=r"$|C_{\alpha k}|^2$"),
        ),
    )
