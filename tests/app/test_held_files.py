"""The files that a page would name as lost with its connection."""

import base64

import pytest

import wbrm_core as wbrm
from tests.app.test_page_session import opened
from wbrm_app.page.results_menu import ResultsMenu
from wbrm_app.page.subjects.choice import MatrixChoice
from wbrm_core.files.runs import dumps


def upload(session, slot, name, content):
    """Returns once the workers have read it."""
    send = session.browser._handle_msg
    send({"action": "offer", "slot": slot, "turn": 1, "name": name, "size": len(content)})
    before = [runner.job for runner in session.services.runners]
    send({"action": "piece", "slot": slot, "turn": 1, "piece": base64.b64encode(content).decode()})
    next(each for each in session.services.runners if each.job not in [None, *before]).finish()


def held(session):
    return [name for names in session.browser.files.values() for name in names]


@pytest.mark.parametrize(
    ("make", "kept_by", "dropped_by"),
    [
        (lambda: wbrm.simulate(wbrm.Model(2, 3, 100), 1), {"realizations": 5}, {"lam": 4}),
        (lambda: wbrm.sweep(2, [1.0], 1), {"lam": 4}, {"seed": 1}),
    ],
)
def test_a_saved_file_is_held_while_its_settings_are(make, kept_by, dropped_by):
    session, *_ = opened()
    ResultsMenu(session)
    upload(session, "saved", "mine.wbrm", dumps(make()))
    session.apply(**kept_by)
    assert held(session) == ["mine.wbrm"]
    session.apply(**dropped_by)
    assert held(session) == []


def test_a_matrix_and_its_v_are_held():
    session, *_ = opened({"tab": "matrix"})
    choice = session.shared(MatrixChoice)
    upload(session, "matrix", "h0.txt", b"1 0 0\n0 2 0\n0 0 3")
    upload(session, "v", "v.txt", b"0 1 0\n1 0 1\n0 1 0")
    assert held(session) == ["h0.txt", "v.txt"]
    choice.remove_v()
    session.refresh()
    assert held(session) == ["h0.txt"]
