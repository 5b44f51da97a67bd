"""The computations behind the "One state" tab. Only what is looked at is computed."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from wbrm_core import Region
from wbrm_core.doors.jobs import Job, alone
from wbrm_core.doors.one_state import (
    CouplingScan,
    Expansion,
    PivotRun,
    Realization,
    StateDetail,
    all_states,
    eliminate,
    examine,
    expand,
    scan_coupling,
)

from ...plots.pictures import Picture, StateMap, matrix_picture, state_map, with_picture
from ...settings.state import StateSettings
from ..live import Live, clear
from ..session import Session
from ..tab import Jobs


class StateJobs:
    def __init__(self, session: Session) -> None:
        self.detail: Live[StateDetail] = session.live()
        self.picture: Live[Picture] = session.live()
        self.map: Live[StateMap] = session.live()
        self.expansion: Live[Expansion] = session.live()
        self.pivots: Live[list[PivotRun]] = session.live()
        self.scan: Live[tuple[CouplingScan, Picture]] = session.live()
        self.window: Region | None = None

    def of_view(self, view: str) -> Jobs:
        own: dict[str, Jobs] = {
            "matrix": {self.picture: "", self.map: "All states"},
            "series": {self.expansion: "Series"},
            "pivots": {self.pivots: "Elimination"},
            "coupling": {self.scan: "Couplings"},
        }
        return {self.detail: "", **own[view]}

    def clear(self) -> None:
        clear(self.detail, self.picture, self.map, self.expansion, self.pivots, self.scan)
        self.window = None

    def follow(self, of: Realization, state: int, settings: StateSettings) -> None:
        def once(function: Callable[..., Any], *args: Any) -> Callable[[], Job[Any]]:
            return lambda: alone(of.task(function, *args))

        def examining() -> Job[StateDetail]:
            seconds = of.solving_seconds() + of.search_seconds()
            return replace(alone(of.task(examine, state)), seconds=seconds)

        def mapping() -> Job[StateMap]:
            return all_states(of).then(lambda solved: state_map(of.n, solved))

        def scanning() -> Job[Any]:
            return scan_coupling(of, state).then(with_picture)

        self.detail.follow((of, state), examining)
        self.picture.follow(of, once(matrix_picture))
        self.map.follow(of, mapping)
        self.scan.follow((of, state), scanning)
        if detail := self.detail.value:
            region = detail.region
            self.window = detail.fit(region.p1 + settings.dp1, region.p2 + settings.dp2)
            self.expansion.follow((detail, self.window), once(expand, detail, self.window))
            self.pivots.follow(detail, once(eliminate, detail))
        else:
            self.window = None
            clear(self.expansion, self.pivots)
