"""What each view of the "One state" tab shows, given what has been found so far."""

from dataclasses import dataclass, field, replace

from wbrm_core.doors.one_state import Expansion

from ...drawing.chart import Chart
from ...plots.state import error_chart, pivot_chart, spectrum_chart, state_chart, window_chart
from ...plots.state_maps import frame_chart, levels_chart, map_chart, matrix_chart, spread_chart
from ...settings.state import StateSettings
from .jobs import StateJobs
from .verdicts import pivot_verdict, scan_verdict, series_verdict, state_verdict


@dataclass(frozen=True)
class Playback:
    """The frames that the player steps through, as values of one setting."""

    setting: str
    values: list[int]
    position: int
    caption: str


@dataclass
class Scene:
    """Charts that are not ready are left out."""

    charts: dict[str, Chart] = field(default_factory=dict)
    verdict: str = ""
    playback: Playback | None = None


def matrix_scene(found: StateJobs, state: int, log: bool) -> Scene:
    scene, detail = Scene(), found.detail.value
    if picture := found.picture.value:
        scene.charts["matrix"] = matrix_chart(picture, detail.region if detail else None)
    if solved := found.map.value:
        scene.charts["map"] = map_chart(solved, state)
    if detail:
        scene.charts["state"] = state_chart(detail, log)
        scene.verdict = state_verdict(detail)
    return scene


def series_scene(found: StateJobs, settings: StateSettings, last: Expansion | None) -> Scene:
    """While a dragged window is being expanded, it moves over the `last` expansion's sum."""
    detail, window, expansion = found.detail.value, found.window, found.expansion.value or last
    if not (detail and window and expansion):
        return Scene()
    frame = expansion.frame(settings.order)
    scene = Scene({"window": window_chart(detail, window, expansion, frame)})
    if found.expansion.value:
        for chart in spectrum_chart(expansion), error_chart(expansion, frame):
            scene.charts[chart.name] = chart
        scene.verdict = series_verdict(detail, expansion)
        orders = expansion.orders.tolist()
        scene.playback = Playback("order", orders, frame, f"Order {orders[frame]:,}")
    return scene


def pivot_scene(found: StateJobs) -> Scene:
    detail, runs = found.detail.value, found.pivots.value
    if not (detail and runs):
        return Scene()
    shape = replace(state_chart(detail, log=True), name="shape")
    charts = {"pivots": pivot_chart(detail, runs), "shape": shape}
    return Scene(charts, pivot_verdict(detail, runs))


def coupling_scene(found: StateJobs, settings: StateSettings, log: bool) -> Scene:
    if not found.scan.value:
        return Scene()
    scan, picture = found.scan.value
    frame = scan.frame(settings.scan)
    charts = {
        "levels": levels_chart(scan, frame),
        "spread": spread_chart(scan, picture, frame),
        "frame": frame_chart(scan, picture, frame, log),
    }
    percents = list(range(0, 101, 100 // (len(scan.lams) - 1)))
    playback = Playback("scan", percents, frame, f"λ = {scan.lams[frame]:.4g}")
    return Scene(charts, scan_verdict(scan, frame), playback)
