"""When the tab computes, with a runner that only records what it is asked to do."""

from types import SimpleNamespace

import pytest

from wbrm_app.page.session import Session
from wbrm_app.paper.catalogue import FIGURES
from wbrm_app.workers.limits import Limits
from wbrm_core import InputError


class Recorder:
    def __init__(self, limits):
        self.limits, self.jobs, self.running = limits, [], False

    def start(self, job, on_update, on_error, on_compiling):
        try:
            self.limits.check_job(job)
        except InputError as error:
            return on_error(str(error))
        self.jobs.append(job)
        self.running = True

    def stop(self):
        self.running = False


def open_tab(query, **limits):
    recorder, messages = Recorder(Limits(**limits)), []
    session = Session(
        SimpleNamespace(limits=recorder.limits, runner=lambda *_: recorder),
        {"tab": "paper"} | query,
    )
    session.notify, session.refresh = messages.append, lambda: None
    return session.tab("paper"), recorder, messages


def test_a_figure_computes_only_while_it_is_looked_at():
    view, runner, _ = open_tab({})
    view.turn_to("eta")
    assert not runner.jobs
    view.refresh(visible=True)
    assert runner.running
    view.refresh(visible=False)
    assert not runner.running
    view.refresh(visible=True)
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
    view.refresh(visible=True)
    assert cause in messages[0]
    assert view.board.figure["name"] == "eigenfunction"
    assert runner.running


def test_one_bad_setting_in_a_link_leaves_the_others():
    view, _, messages = open_tab({"figure_settings": "b:3,lam:x,n:200"})
    assert (view.figure.b, view.figure.n) == (3, 200)
    assert len(messages) == 1 and "link's lam" in messages[0]


def test_the_servers_limits_hold_here_too():
    view, runner, _ = open_tab({"figure_settings": "n:5000"}, max_n=1000)
    view.refresh(visible=True)
    assert not runner.jobs
    assert "limit of 1,000" in view.board.message


@pytest.mark.parametrize("name", FIGURES)
def test_no_figure_passes_by_the_limits_on_n_and_b_and_none_meets_them_by_default(name):
    figure = FIGURES[name]()
    Limits().check_job(figure.job())
    with pytest.raises(InputError, match="--max-n"):
        Limits(max_n=4).check_job(figure.job())
    if "b" in figure.controls():
        with pytest.raises(InputError, match="--max-b"):
            Limits(max_b=1).check_job(figure.changed({"b": 2}).job())
