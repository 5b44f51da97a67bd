"""When the tab computes, with a runner that only records what it is asked to do."""

from types import SimpleNamespace

import pytest

from wbrm_app.page.paper import PaperView
from wbrm_app.page.session import Session
from wbrm_app.workers.limits import Limits


class Recorder:
    def __init__(self):
        self.jobs, self.running = [], False

    def start(self, job, on_update, on_error):
        self.jobs.append(job)
        self.running = True

    def stop(self):
        self.running = False


def open_tab(query, **limits):
    recorder, messages = Recorder(), []
    session = Session(SimpleNamespace(limits=Limits(**limits)), query)
    session.runner, session.notify = lambda: recorder, messages.append
    return PaperView(session), recorder, messages


def test_a_figure_computes_only_while_it_is_looked_at():
    view, runner, _ = open_tab({})
    view.turn_to("eta")
    assert not runner.jobs
    view.set_visible(True)
    assert runner.running
    view.set_visible(False)
    assert not runner.running
    view.set_visible(True)
    first, resumed = runner.jobs
    assert resumed is first


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({"figure": "nothing"}, "The figure must be one of"),
        ({"figure_settings": "lam:nan"}, "λ must be"),
        ({"figure_settings": "<script>"}, "settings are b, lam, n"),
    ],
)
def test_a_bad_address_gets_a_message_and_the_first_figure(query, cause):
    view, runner, messages = open_tab(query)
    view.set_visible(True)
    assert cause in messages[0]
    assert view.__panel__().figure["name"] == "eigenfunction"
    assert runner.running


def test_the_servers_limits_hold_here_too():
    view, runner, _ = open_tab({"figure_settings": "n:5000"}, max_n=1000)
    view.set_visible(True)
    assert not runner.jobs
    assert "limit of 1,000" in view.__panel__().message
