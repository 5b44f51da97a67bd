"""The computations behind the "One state" tab. Only what is looked at is computed."""

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from wbrm_core import Region
from wbrm_core.one_state.all_states import StateMap, matrix_picture, state_map
from wbrm_core.one_state.expansion import Expansion, expand
from wbrm_core.one_state.realization import Subject, task_on
from wbrm_core.one_state.scan import Growth, growth
from wbrm_core.one_state.state import PivotRun, Specimen, eliminate, examine
from wbrm_core.one_state.weights import Picture
from wbrm_core.runs.jobs import Batch, Job

from ..settings.state import StateSettings

if TYPE_CHECKING:
    from ..workers.runner import Status
    from .session import Session

ValueT = TypeVar("ValueT")


class Finding(Generic[ValueT]):
    """The answer to the latest question, or None while there is none."""

    def __init__(self, session: "Session", on_change: Callable[[], None]) -> None:
        self.value: ValueT | None = None
        self.error = ""
        self._runner = session.runner()
        self._on_change = on_change
        self._question: Hashable = None
        self._job: Job[Any] | None = None
        self._done = False

    @property
    def busy(self) -> bool:
        return self._runner.running

    def ask(self, question: Hashable, job: Callable[[], Job[Any]], wanted: bool) -> None:
        """Work on `job()` while it is wanted. A `Batch` stands for its one output."""
        if question != self._question:
            self._runner.stop()
            self.value, self.error = None, ""
            self._question, self._job, self._done = question, None, False
        if not wanted:
            self._runner.stop()
        elif not (self._done or self.busy):
            self._job = self._job or job()
            self._runner.start(self._job, self._receive, self._fail)

    def _receive(self, result: Any, status: "Status") -> None:
        self.value = result[0] if isinstance(self._job, Batch) else result
        self._done = status.done
        self._on_change()

    def _fail(self, message: str) -> None:
        self.error, self._done = message, True
        self._on_change()


class Findings:
    def __init__(self, session: "Session", on_change: Callable[[], None]) -> None:
        self.specimen = Finding[Specimen](session, on_change)
        self.picture = Finding[Picture](session, on_change)
        self.map = Finding[StateMap](session, on_change)
        self.expansion = Finding[Expansion](session, on_change)
        self.pivots = Finding[list[PivotRun]](session, on_change)
        self.growth = Finding[Growth](session, on_change)
        self.window: Region | None = None

    def of_view(self, view: str) -> list[Finding[Any]]:
        own: dict[str, list[Finding[Any]]] = {
            "matrix": [self.picture, self.map],
            "series": [self.expansion],
            "pivots": [self.pivots],
            "coupling": [self.growth],
        }
        return [self.specimen, *own[view]]

    def follow(self, subject: Subject, state: int, settings: StateSettings, visible: bool) -> None:
        """Drop what no longer holds, and start what the view needs."""
        view = settings.view if visible else None

        def once(function: Callable[..., Any], *args: Any) -> Callable[[], Batch]:
            return lambda: Batch([task_on(subject, function, *args)])

        self.specimen.ask((subject, state), once(examine, state), visible)
        self.picture.ask(subject, once(matrix_picture), view == "matrix")
        self.map.ask(subject, lambda: state_map(subject), view == "matrix")
        self.growth.ask((subject, state), lambda: growth(subject, state), view == "coupling")

        specimen, self.window = self.specimen.value, None
        if specimen:
            region = specimen.region
            self.window = specimen.fit(region.p1 + settings.dp1, region.p2 + settings.dp2)
        else:
            view = None
        series = once(expand, specimen, self.window)
        self.expansion.ask((specimen, self.window), series, view == "series")
        self.pivots.ask(specimen, once(eliminate, specimen), view == "pivots")
