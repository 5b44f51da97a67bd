"""A hidden tab keeps what still holds, lets go of the rest, and draws it anew on its return."""

import gc
import weakref

import pytest

from tests.app.test_page_session import HandRunner
from tests.app.test_state_view import Bench
from wbrm_app.page.live import Live
from wbrm_app.page.parts.chart_pane import ChartFrame
from wbrm_app.page.session import Session
from wbrm_app.page.subjects.model_runs import ModelRuns
from wbrm_app.workers.limits import Limits
from wbrm_core.jobs.job import Task, alone


class Page:
    def __init__(self, **query):
        small = {"b": "2", "lam": "3", "n": "120", "realizations": "2"}
        self.session = Session(Bench(), small | query)
        self.view = self.session.tab(query["tab"])
        self.name = query["tab"]
        self.show()
        self.frames = [frame for frame in self.view.board.select(ChartFrame) if frame.drawing]

    def show(self):
        self.session.apply(tab=self.name)
        self.session.services.work()

    @property
    def data(self):
        return [(frame.drawing, frame.pictures) for frame in self.frames]


@pytest.mark.parametrize(
    "query",
    [
        {"tab": "explore"},
        {"tab": "state"},
        {"tab": "dynamics", "dynamics": "packet"},
        {"tab": "dynamics", "dynamics": "levels"},
    ],
    ids=lambda query: "-".join(query.values()),
)
def test_outdated_plots_are_released_and_come_back_right(query, monkeypatch):
    monkeypatch.setattr(ModelRuns, "sweep_lams", (0.2, 5.0))
    page = Page(**query)
    held = page.data
    page.session.apply(tab="paper")
    assert page.data == held != []
    page.session.apply(b=3)
    assert page.data == [("", {})] * len(held) and all(frame.stale for frame in page.frames)
    page.show()
    assert page.data == Page(**query, b="3").data
    assert not any(frame.stale or frame.note for frame in page.frames)


def test_a_finished_job_is_let_go():
    runner = HandRunner(Limits())
    live = Live(runner, lambda deliver: deliver(), lambda: None, lambda: None)
    live.follow("key", lambda: alone(Task(abs, (-2,))))
    live.start()
    job = weakref.ref(runner.job)
    runner.finish()
    runner.stop()
    live.start()
    gc.collect()
    assert live.value == 2 and job() is None and not live.running
