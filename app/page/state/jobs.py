"""The computations behind the "One state" tab. Only what is looked at is computed."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from wbrm_core import Region
from wbrm_core.jobs.job import Job, alone
from wbrm_core.one_matrix.one_state.all_states import all_states
from wbrm_core.one_matrix.one_state.expansion import Expansion, expand
from wbrm_core.one_matrix.one_state.realization import Realization
from wbrm_core.one_matrix.one_state.scan import CouplingScan, scan_coupling
from wbrm_core.one_matrix.one_state.state import PivotRun, StateDetail, eliminate, examine

from ...plots.pictures import Picture, StateMap, matrix_picture, state_map, with_picture
from ...settings.state import StateSettings
from ..live import Live

if TYPE_CHECKING:
    from ..session import Session


class StateJobs:
    def __init__(self, session: "Session", on_change: Callable[[], None]) -> None:
        self.detail: Live[StateDetail] = session.live(on_change)
        self.picture: Live[Picture] = session.live(on_change)
        self.map: Live[StateMap] = session.live(on_change)
        self.expansion: Live[Expansion] = session.live(on_change)
        self.pivots: Live[list[PivotRun]] = session.live(on_change)
        self.scan: Live[tuple[CouplingScan, Picture]] = session.live(on_change)
        self.window: Region | None = None

    def of_view(self, view: str) -> list[Live[Any]]:
        own: dict[str, list[Live[Any]]] = {
            "matrix": [self.picture, self.map],
            "series": [self.expansion],
            "pivots": [self.pivots],
            "coupling": [self.scan],
        }
        return [self.detail, *own[view]]

    def follow(self, of: Realization, state: int, settings: StateSettings, visible: bool) -> None:
        """Drop what no longer holds, and start what the view needs."""
        view = settings.view if visible else None

        def once(function: Callable[..., Any], *args: Any) -> Callable[[], Job[Any]]:
            return lambda: alone(of.task(function, *args))

        def examining() -> Job[StateDetail]:
            seconds = of.solving_seconds() + of.search_seconds()
            return replace(alone(of.task(examine, state)), seconds=seconds)

        def mapping() -> Job[StateMap]:
            return all_states(of).then(lambda solved: state_map(of.n, solved))

        def scanning() -> Job[Any]:
            return scan_coupling(of, state).then(with_picture)

        self.detail.follow((of, state), examining, visible)
        self.picture.follow(of, once(matrix_picture), view == "matrix")
        self.map.follow(of, mapping, view == "matrix")
        self.scan.follow((of, state), scanning, view == "coupling")

        detail, self.window = self.detail.value, None
        if detail:
            region = detail.region
            self.window = detail.fit(region.p1 + settings.dp1, region.p2 + settings.dp2)
        else:
            view = None
        series = once(expand, detail, self.window)
        self.expansion.follow((detail, self.window), series, view == "series")
        self.pivots.follow(detail, once(eliminate, detail), view == "pivots")
