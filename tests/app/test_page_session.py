"""A page's logic, with runners that work only when the test lets them."""

from urllib.parse import parse_qsl

import pytest
from hypothesis import given
from hypothesis import strategies as st

import wbrm_core as wbrm
from wbrm_app.page.live import Live
from wbrm_app.page.results_menu import ResultsMenu
from wbrm_app.page.session import Session
from wbrm_app.page.shell import Shell
from wbrm_app.page.subjects.model_runs import ModelRuns
from wbrm_app.settings.page import PRESETS, SETTING_NAMES
from wbrm_app.workers.limits import Limits
from wbrm_app.workers.runner import Status
from wbrm_core.jobs.job import Task

SMALL = {"b": "1", "lam": "2", "n": "100", "realizations": "4"}


class HandRunner:
    job = None

    def __init__(self, limits):
        self.limits = limits
        self.tasks_done = 0

    def start(self, job, on_update, on_error, on_compiling):
        self.job, self.on_update, self.on_error = job, on_update, on_error
        self.on_compiling = on_compiling

    def stop(self):
        self.job = None

    def finish(self):
        job = self.job
        try:
            self.limits.check_job(job)
        except wbrm.InputError as error:
            return self.on_error(str(error))
        for task in job.tasks():
            job.absorb(task())
            self.tasks_done += 1
        self.on_update(job.result(), Status(1.0, 0.0, done=True))


class HandServices:
    has_login = False

    def __init__(self, **limits):
        self.limits, self.runners = Limits(**limits), []

    def runner(self, owner, background):
        self.runners.append(HandRunner(self.limits))
        return self.runners[-1]


def opened(query=SMALL, **limits):
    """A session, and the runners of its run and its sweep."""
    session = Session(HandServices(**limits), query)
    session.runs, session.explore = session.shared(ModelRuns), session.tab("explore")
    session.refresh()
    return session, *session.services.runners[:2]


def reopen(session, saved, name="saved.wbrm"):
    session.shared(ResultsMenu).show_saved(name, saved)


def messages(session):
    return " ".join(text for _, text in session.browser.messages)


def test_a_result_goes_with_its_settings_and_only_b_and_the_seed_restart_the_sweep():
    session, run, sweep = opened()
    view = session.explore
    run.finish()
    sweep_job = sweep.job
    assert view.board.values
    session.apply(lam=3, n=120)
    assert session.runs.run.value is None and not view.board.values
    assert view.board.ldos.stale and not view.board.sweep.stale
    assert run.job.ensemble == wbrm.Model(1, 3, 120) and sweep.job is sweep_job
    session.apply(b=2)
    assert sweep.job.b == 2


def test_a_result_that_was_on_its_way_is_dropped_with_its_job():
    due, heard, inner = [], [], HandRunner(Limits())
    live = Live(inner, due.append, lambda: heard.append(live.value), lambda: None)
    live.follow("old", lambda: "old job")
    live.start()
    inner.on_update("old result", Status(1.0, 0.0, done=True))
    live.follow("new", lambda: "new job")
    live.start()
    due.pop()()
    assert not heard and live.running


def test_raising_the_count_adds_and_lowering_it_starts_again():
    session, run, _ = opened()
    run.finish()
    first, run.tasks_done = session.runs.run.value, 0
    session.apply(realizations=5)
    assert session.runs.run.value is first
    run.finish()
    assert (session.runs.run.value.realizations, run.tasks_done) == (5, 1)
    session.apply(realizations=2)
    assert session.runs.run.value is None
    run.finish()
    assert session.runs.run.value.w_l == wbrm.simulate(first.model, 2).w_l


def test_a_stop_holds_until_the_run_changes():
    session, run, sweep = opened()
    session.explore.stop()
    session.apply(scale="linear", tab="paper")
    session.apply(tab="explore")
    assert not run.job and not sweep.job and session.explore.status["state"] == "stopped"
    session.apply(lam=1)
    assert run.job and sweep.job


def test_the_lack_of_errors_is_told_once_no_more_realizations_are_coming():
    session, run, _ = opened()
    view = session.explore
    run.on_update(wbrm.simulate(session.settings.model, 1), Status(0.25, 1.0, done=False))
    assert "two realizations" not in str(view.board.warnings)
    session.explore.stop()
    assert "two realizations" in str(view.board.warnings)


def test_nothing_starts_behind_another_tab():
    session, run, sweep = opened(SMALL | {"tab": "paper"})
    assert not run.job and not sweep.job
    session.apply(tab="explore")
    assert run.job and sweep.job


def test_the_servers_limits_are_explained():
    session, run, _ = opened({"n": "2000", "realizations": "10000"}, max_n=1000, max_work_seconds=5)
    assert "--max-n" in messages(session) and session.settings.n == 500
    run.finish()
    assert "--max-work" in session.runs.run.error
    session.apply(realizations=1)
    run.finish()
    assert session.runs.run.value and not session.runs.run.error


def test_the_sweep_ends_at_the_limit_on_n_and_says_so():
    session, _, sweep = opened(max_n=300)
    sweep.finish()
    assert 200 < max(point.n for point in session.runs.sweep.value.points) <= 300
    assert "--max-n" in session.runs.sweep_warnings[0]
    reopen(session, wbrm.sweep(1, [1000], 1))
    sweep.finish()
    assert "--max-n" in session.runs.sweep.error


@pytest.mark.parametrize("precision", [None, 0.1])
def test_a_saved_sweep_keeps_its_precision_when_it_is_computed_anew(precision):
    session, _, sweep = opened()
    reopen(session, wbrm.sweep(1, [2], 4, precision=precision))
    session.apply(realizations=2)
    sweep.finish()
    assert session.runs.sweep.value.realizations == 2
    assert (
        session.runs.sweep.value.precision == session.runs.sweep_arguments["precision"] == precision
    )


@pytest.mark.parametrize(("b", "place"), [(1, "run"), (2, "pinned")])
def test_a_saved_run_stays_when_a_saved_sweep_is_opened(b, place):
    session, *_ = opened()
    run, sweep = wbrm.simulate(wbrm.Model(1, 3, 80), 3, seed=5), wbrm.sweep(b, [1.0], 2, seed=7)
    reopen(session, run)
    reopen(session, sweep)
    assert getattr(session.runs, place).value is run and session.runs.sweep.value is sweep


def test_the_code_gives_the_count_that_was_reached_and_the_pin():
    session, run, _ = opened(SMALL | {"eta": "0.5", "pin": "1,3,90,2,0"})
    reached = wbrm.simulate(session.settings.model, 3)
    run.on_update(reached, Status(0.75, 1.0, done=False))
    session.explore.stop()
    python, commands = session.explore.reproduce()
    exec(python.partition("lams =")[0], names := {})
    assert names["result"].w_l == reached.w_l and names["pinned"].model == wbrm.Model(1, 3, 90)
    assert "plot_ldos(result, eta=0.5, pinned=pinned)" in python
    assert "--realizations 3 --seed 0 --eta 0.5" in commands


def test_the_code_of_an_opened_run_that_has_no_regions_finds_none():
    session, *_ = opened()
    reopen(session, saved := wbrm.simulate(wbrm.Model(1, 2, 100), 2, regions="none"))
    python, commands = session.explore.reproduce()
    exec(python.partition("lams =")[0], names := {})
    assert names["result"].to_json() == saved.to_json() and "--regions none" in commands


def test_a_page_opens_within_limits_that_are_below_its_defaults():
    session, run, _ = opened({}, max_n=100, max_b=4)
    assert (run.job.ensemble.b, run.job.ensemble.n) == (4, 100)
    assert session.apply(lam=1)


def test_a_file_over_the_limit_is_refused_on_the_server():
    session, *_ = opened(max_upload_bytes=30)
    ResultsMenu(session)
    offer = {"action": "offer", "slot": "saved", "turn": 1, "name": "big", "size": 31}
    session.browser._handle_msg(offer)
    assert "over this server's limit" in messages(session)


def test_a_saved_run_beyond_the_sliders_is_refused_and_changes_nothing():
    session, run, _ = opened()
    run.finish()
    before = session.runs.run.value
    reopen(session, wbrm.simulate(wbrm.Model(1, 500, 50), 1))
    assert "from 0 to 100" in messages(session) and session.runs.run.value is before


@pytest.mark.parametrize("name", PRESETS)
def test_each_preset_has_a_large_enough_matrix(name):
    assert wbrm.Model(**PRESETS[name]).has_bulk


_TEXTS = st.one_of(
    st.text(max_size=12),
    st.floats().map(repr),
    st.integers(-5, 30_000).map(str),
    st.sampled_from(["", "1e999", "9" * 5000, "1,1,20,1,0", "30,1,20,1,0", "edges", "true"]),
)


@given(st.dictionaries(st.sampled_from(SETTING_NAMES), _TEXTS))
def test_any_address_opens_and_what_it_becomes_opens_the_same_view(query):
    first, *_ = opened(query)
    second, *_ = opened(dict(parse_qsl(first.browser.query)))
    assert not messages(second)
    for name in SETTING_NAMES:
        assert getattr(first.settings, name) == getattr(second.settings, name)


@pytest.mark.parametrize(("name", "kept"), [("ldos", "ldos"), ("survival", "survival"), ("x", "")])
def test_a_link_that_enlarges_no_known_plot_is_told_the_names(name, kept):
    session = Session(HandServices(), SMALL | {"enlarge": name})
    Shell(session)
    assert session.settings.enlarge == kept
    assert ("This tab has eigenfunction, ldos, sweep." in messages(session)) == (not kept)


def test_word_of_a_compilation_is_not_taken_for_a_tasks_output():
    session, *_ = opened()
    outputs = []
    session.compute(Task(abs, (-3,)), outputs.append)
    errand = session.services.runners[-1]
    errand.on_compiling()
    assert outputs == []
    errand.finish()
    assert outputs == [3]
