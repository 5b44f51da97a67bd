"""The "One state" tab and the lessons, with tasks run on the spot and no browser."""

import io
import re
from dataclasses import fields

import numpy as np
import pytest

from wbrm_app.drawing.export import export
from wbrm_app.drawing.formatting import radius_text
from wbrm_app.page.lessons import LessonPanel
from wbrm_app.page.session import Session
from wbrm_app.page.subjects.choice import MatrixChoice
from wbrm_app.settings.state import PLOTS
from wbrm_app.workers.limits import Limits
from wbrm_app.workers.runner import Status
from wbrm_core import InputError, Model, Region, basis_state, builtin, eigenstates
from wbrm_core.jobs.job import complete


class Bench:
    """Stands in for the server. Started jobs wait until `work` is called."""

    limits = Limits()

    def __init__(self):
        self.runners, self.tasks = [], []

    def runner(self, owner, background=False):
        self.runners.append(Waiter())
        return self.runners[-1]

    def work(self, failure=None):
        while runner := next((runner for runner in self.runners if runner.running), None):
            job, on_update, on_error, _ = runner.started
            runner.stop()
            self.tasks += job.tasks()
            try:
                self.limits.check_job(job)
                result = failure or complete(job)
            except InputError as error:
                on_error(str(error))
            else:
                on_error(failure) if failure else on_update(result, Status(1.0, 0.0, done=True))


class Waiter:
    started = None

    @property
    def running(self):
        return self.started is not None

    def start(self, *job_and_callbacks):
        self.started = job_and_callbacks

    def stop(self):
        self.started = None

    def finish(self):
        job, on_update, *_ = self.started
        self.stop()
        on_update(complete(job), Status(1.0, 0.0, done=True))


class Tab:
    def __init__(self, **query):
        self.bench = Bench()
        self.session = Session(self.bench, {name: str(value) for name, value in query.items()})
        self.view = self.session.tab("state")
        self.session.apply(tab="state")
        self.bench.work()

    @property
    def shown(self):
        return self.view.board.shown

    @property
    def verdict(self):
        return re.sub("<.*?>", "", self.shown["verdict"])

    @property
    def messages(self):
        return [text for _, text in self.session.browser.messages]

    @property
    def charts(self):
        return {name: self.view.panes[name].chart for name in PLOTS[self.shown["view"]]}

    def upload(self, matrix, state, name="mine.npy"):
        np.save(content := io.BytesIO(), matrix)
        self.session.shared(MatrixChoice).take("matrix", name, content.getvalue())
        self.session.apply(subject="matrix")
        self.bench.work()
        self.command("state", state)

    def command(self, name, value=None):
        message = {"action": "command", "name": name, "value": value, "serial": 1}
        self.view.board._handle_msg(message)
        self.bench.work()


def columns(layer):
    names = {"x", "y", "left", "right", "at"} & {field.name for field in fields(layer)}
    return [np.asarray(getattr(layer, name), float) for name in names]


def assert_all_views_are_finite(tab):
    for view in PLOTS:
        tab.command("view", view)
        assert tab.verdict
        assert not re.search(r"\b(nan|inf)\b", tab.verdict)
        for chart in tab.charts.values():
            assert np.isfinite([*(chart.x.limits or ()), *(chart.y.limits or ())]).all()
            # Elsewhere NaN parts the pieces of a line.
            for column in (column for layer in chart.layers for column in columns(layer)):
                assert np.isfinite(column).all() if view == "series" else not np.isinf(column).any()


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    "query",
    [
        {"b": 20, "lam": 100, "n": 100, "dp1": 9999, "dp2": -9999},
        {"b": 1, "lam": 100, "n": 300, "dp1": 1},
        {"b": 3, "lam": 0, "n": 20, "state": 1},
        {"b": 19, "lam": 1e-300, "n": 20, "state": 20, "dp1": -9999},
    ],
)
def test_extreme_settings_put_no_nan_on_the_page(query):
    assert_all_views_are_finite(Tab(**query))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    "matrix",
    [
        np.eye(1),
        np.zeros((3, 3)),
        np.diag([3.0, 1, 2]),
        np.ones((5, 5)),
        1e-30 * Model(2, 1, 20).sample().to_dense(),
        np.diag(np.arange(12.0)) + 1e60 * (np.eye(12, k=1) + np.eye(12, k=-1)),
    ],
)
def test_any_state_of_a_users_matrix_opens_and_stays_private(matrix):
    tab = Tab(n=20, b=2)
    tab.bench.tasks.clear()
    tab.upload(matrix, len(matrix))
    assert (tab.shown["own"], tab.shown["state"]) == ("mine.npy at λ = 1", len(matrix))
    assert tab.view.jobs.detail.value.energy == pytest.approx(np.linalg.eigvalsh(matrix)[-1])
    tab.command("view", "series")
    tab.command("p1", len(matrix))
    assert_all_views_are_finite(tab)
    assert tab.bench.tasks
    assert all(task.private for task in tab.bench.tasks)


def test_an_upload_stays_under_its_own_slider_and_gives_way_to_a_changed_file_of_its_name():
    tab, h = Tab(n=20, b=2), Model(1, 1, 6).sample().to_dense()
    tab.upload(h, 2)
    tab.session.shared(MatrixChoice).change(model_lam=0)
    tab.session.apply(lam=1)
    tab.bench.work()
    assert tab.view.jobs.detail.value.energy == pytest.approx(np.diag(h)[1])
    tab.upload(h + 10 * np.eye(6), 2)
    assert tab.view.jobs.detail.value.energy == pytest.approx(np.diag(h)[1] + 10)


def test_a_built_in_models_state_names_its_main_component():
    tab = Tab(subject="matrix", model="xxz", model_sites=6, model_lam=0.1, state=7)
    label = re.search(r"\|([01]+)⟩", tab.verdict)[1]
    vector = eigenstates(builtin("xxz", sites=6).at(0.1), 7, 7).input_vectors[:, 0]
    assert abs(basis_state("xxz", label, sites=6) @ vector) == abs(vector).max()


def test_the_window_moves_holds_the_energy_and_snaps_back():
    tab = Tab(b=4, lam=2, n=100, state=52, view="series")
    region, core = (getattr(tab.view.jobs.detail.value, name) for name in ("region", "core"))
    assert tab.verdict.startswith("Converges")
    tab.command("p2", region.p2 - 1)
    assert tab.verdict.startswith("Diverges")
    assert "dp2=-1" in tab.session.browser.query
    tab.command("p1", 100)
    assert tab.view.jobs.expansion.value.window == Region(core.p1, region.p2 - 1)
    assert f"The window is {core.p1} to {region.p2 - 1}, the nearest" in tab.messages[-1]
    tab.command("snap")
    assert tab.shown["window"] == [region.p1, region.p2]


def test_a_borderline_window_is_not_called_convergent():
    tab = Tab(b=1, lam=100, n=1000, view="series")
    for state in range(480, 520):
        tab.command("state", state)
        tab.command("p1", tab.shown["window"][0] + 1)
        assert not tab.verdict.startswith("Converges")
        if tab.verdict.startswith("Does not converge"):
            return
    pytest.fail("No borderline window was met")


@pytest.mark.parametrize("radius", [0.5, 0.9996, 1.0004, 1 - 3e-9, 1 + 3e-9, 1e40])
def test_the_printed_radius_lies_on_the_right_side_of_one(radius):
    assert np.sign(float(radius_text(radius)) - 1) == np.sign(radius - 1)


def test_the_player_steps_within_its_ends():
    tab = Tab(b=4, lam=2, n=100, view="series", order=0)
    for by, caption in (-1, "Order 0"), (1, "Order 1"), (1, "Order 2"), (-1, "Order 1"):
        tab.command("step", by)
        assert tab.shown["playback"][2] == caption
    tab.command("view", "coupling")
    for position, caption in (25, "λ = 0.5"), (999, "λ = 2"):
        tab.command("seek", position)
        assert tab.shown["playback"][2] == caption


@pytest.mark.parametrize("value", ["0", "101", "", "2.5", "<b>"])
def test_a_bad_entry_is_refused_and_changes_nothing(value):
    tab = Tab(b=4, lam=2, n=100, view="series")
    before = tab.shown | {"heard": 1}
    for name in "state", "p1", "p2":
        tab.command(name, value)
        assert tab.shown == before
    assert sum("whole number from 1 to 100" in text for text in tab.messages) == 3


def test_a_bad_address_is_refused_and_the_tab_opens():
    tab = Tab(n=100, state=101, view="x", scan=-1)
    assert len(tab.messages) == 3
    assert (tab.shown["state"], tab.shown["view"]) == (50, "matrix")
    assert "state=101" not in tab.session.browser.query


def test_a_new_matrix_hides_the_plots_at_once_and_a_failure_is_said():
    tab = Tab(b=4, lam=2, n=100)
    tab.session.apply(lam=3)
    assert not any(tab.charts.values())
    assert not tab.verdict
    tab.bench.work(failure="Too large.")
    assert (tab.verdict, tab.shown["busy"]) == ("Too large.", False)


def test_a_hidden_tab_computes_nothing():
    tab = Tab(b=4, lam=2, n=100)
    tab.session.apply(tab="explore", lam=3)
    assert not tab.view.jobs.detail.running and tab.view.jobs.detail.value is None


@pytest.mark.parametrize("view", PLOTS)
def test_every_plot_can_be_downloaded(view):
    for chart in Tab(b=2, lam=2, n=30, view=view).charts.values():
        assert export(chart, "csv").count(b"\n") > 10
        assert b"<svg" in export(chart, "svg")


def test_the_python_lines_give_the_numbers_on_show(tmp_path, monkeypatch):
    tab = Tab(b=4, lam=2.5, n=100, seed=3, view="series", dp1=1)
    monkeypatch.chdir(tmp_path)
    np.save("it's.npy", mine := Model(2, 1, 30).sample().to_dense()[::-1, ::-1])
    for subject in "model", "built-in", "upload":
        if subject == "built-in":
            tab.session.apply(subject="matrix")
            tab.bench.work()
        elif subject == "upload":
            tab.upload(mine, 9, "it's.npy")
        found, names = tab.view.jobs, {}
        exec(tab.view.reproduce()[0], names)
        assert names["region"] == found.detail.value.region
        np.testing.assert_allclose(names["errors"], found.expansion.value.errors[1:], 1e-6, 1e-13)


def opened(**query):
    session = Session(Bench(), {name: str(value) for name, value in query.items()})
    session.shared(LessonPanel)
    return session


def test_a_steps_link_sets_its_controls_unless_the_address_says_otherwise():
    session = opened(lesson="perturbation", step=5, lam=3)
    assert (session.settings.b, session.settings.lam, session.settings.tab) == (4, 3, "state")
    assert session.tab("state").settings.dp2 == -1

    session.tab("state").settings.dp2 = 0
    again = opened(**dict(pair.split("=") for pair in session.browser.query.split("&")))
    assert again.tab("state").settings.dp2 == 0
    assert again.browser.query == session.browser.query


def test_going_back_undoes_a_step_and_the_last_leads_on():
    session = opened(lesson="two-laws", step=3)
    panel, before = session.shared(LessonPanel), session.settings.param.values()
    panel.turn(1)
    assert session.settings.pin == "1,10,1000,50,0"
    panel.turn(-1)
    assert session.settings.param.values() == before
    for _ in range(4):
        panel.turn(1)
    assert (panel.bookmark.lesson, panel.bookmark.step) == ("localization", 1)


@pytest.mark.parametrize(
    ("query", "said", "key"),
    [
        ({"lesson": "<b>"}, "no lesson called '<b>'", None),
        ({"lesson": "matrix", "step": 99}, "steps 1 to 5", "matrix/1"),
        ({"lesson": "matrix", "step": "x"}, "whole number", "matrix/1"),
    ],
)
def test_a_bad_link_is_explained(query, said, key):
    session = opened(**query)
    assert said in session.browser.messages[0][1]
    assert session.shared(LessonPanel).__panel__().step.get("key") == key
