"""What each view of the "One state" tab shows, given what has been found so far."""

from dataclasses import dataclass, field, replace

from wbrm_core.one_state.expansion import Expansion

from ..drawing.chart import Chart
from ..plots.state import error_chart, pivot_chart, spectrum_chart, state_chart, window_chart
from ..plots.state_maps import frame_chart, levels_chart, map_chart, matrix_chart, spread_chart
from ..settings.state import StateSettings
from .state_findings import Findings
from .state_verdicts import growth_verdict, pivot_verdict, series_verdict, state_verdict


@dataclass(frozen=True)
class Reel:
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
    reel: Reel | None = None


def matrix_scene(found: Findings, state: int, log: bool) -> Scene:
    scene, specimen = Scene(), found.specimen.value
    if picture := found.picture.value:
        scene.charts["matrix"] = matrix_chart(picture, specimen.region if specimen else None)
    if solved := found.map.value:
        scene.charts["map"] = map_chart(solved, state)
    if specimen:
        scene.charts["state"] = state_chart(specimen, log)
        scene.verdict = state_verdict(specimen)
    return scene


def series_scene(
    found: Findings, settings: StateSettings, last: Expansion | None, projector: bool
) -> Scene:
    """While a dragged window is being expanded, it moves over the `last` expansion's sum."""
    specimen, window, expansion = found.specimen.value, found.window, found.expansion.value or last
    if not (specimen and window and expansion):
        return Scene()
    frame = expansion.frame(settings.order)
    scene = Scene({"window": window_chart(specimen, window, expansion, frame)})
    if found.expansion.value:
        for chart in spectrum_chart(expansion), error_chart(expansion, frame):
            scene.charts[chart.name] = _without_legend(chart) if projector else chart
        scene.verdict = series_verdict(specimen, expansion)
        orders = expansion.orders.tolist()
        scene.reel = Reel("order", orders, frame, f"Order {orders[frame]:,}")
    return scene


def _without_legend(chart: Chart) -> Chart:
    """In large type, a legend would leave a small plot no room. Its title says enough."""
    return replace(chart, layers=tuple(replace(layer, label=None) for layer in chart.layers))


def pivot_scene(found: Findings) -> Scene:
    specimen, runs = found.specimen.value, found.pivots.value
    if not (specimen and runs):
        return Scene()
    shape = replace(state_chart(specimen, log=True), name="shape")
    charts = {"pivots": pivot_chart(specimen, runs), "shape": shape}
    return Scene(charts, pivot_verdict(specimen, runs))


def coupling_scene(found: Findings, settings: StateSettings, log: bool) -> Scene:
    if not (growth := found.growth.value):
        return Scene()
    frame = growth.frame(settings.scan)
    charts = {
        "levels": levels_chart(growth, frame),
        "spread": spread_chart(growth, frame),
        "frame": frame_chart(growth, frame, log),
    }
    percents = list(range(0, 101, 100 // (len(growth.lams) - 1)))
    reel = Reel("scan", percents, frame, f"λ = {growth.lams[frame]:.4g}")
    return Scene(charts, growth_verdict(growth, frame), reel)
