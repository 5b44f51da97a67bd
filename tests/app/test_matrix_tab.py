import re
import shlex
from urllib.parse import parse_qsl

import numpy as np
import pytest
from numpy.linalg import eigvalsh

import wbrm_core as wbrm
from tests.app.test_state_view import Bench
from wbrm_app.drawing.export import export
from wbrm_app.page.controls import Controls
from wbrm_app.page.matrix import jobs as matrix_jobs
from wbrm_app.page.matrix import tab as matrix_tab
from wbrm_app.page.matrix import texts as matrix_texts
from wbrm_app.page.results_menu import ResultsMenu
from wbrm_app.page.session import Session
from wbrm_app.page.subjects.notice import FileNotice
from wbrm_app.plots.matrix import UNITS, matrix_charts
from wbrm_app.workers.limits import Limits
from wbrm_core.ensembles.physical import BuiltIn
from wbrm_core.files.runs import dumps
from wbrm_core.npt.quick import NOT_PROVED

EXAMPLE = wbrm.lipkin(12).to_dense()
ODD_MATRICES = {
    "one number": [[0.0]],
    "diagonal": np.diag([1.0, 1, 5]),
    "no diagonal": np.ones((6, 6)) - np.eye(6),
    "tiny": EXAMPLE * 1e-200,
    "huge": EXAMPLE * 1e200,
    "shifted": EXAMPLE + 1e12 * np.eye(len(EXAMPLE)),
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", ODD_MATRICES)
def test_any_matrix_has_plots_with_usable_axes(name):
    analysis = wbrm.analyze(ODD_MATRICES[name])
    for units, scale in zip(UNITS, ("linear", "log"), strict=True):
        charts = matrix_charts(analysis, units, scale, 1.0)
        for low, high in (axis.limits for chart in charts[:2] for axis in (chart.x, chart.y)):
            assert -np.inf < low < high < np.inf
    assert all(export(chart, "png").startswith(b"\x89PNG") for chart in charts)


def test_the_table_tells_the_states_of_a_shifted_matrix_apart():
    analysis = wbrm.analyze(EXAMPLE + 1e9 * np.eye(len(EXAMPLE)))
    shown = [float(row[1]) for row in matrix_texts.table_cells(analysis, slice(None))]
    assert shown == pytest.approx(analysis.energies, rel=0, abs=1e-3)


class Tab:
    """The tab without a browser. Its jobs are run on the spot."""

    def __init__(self, limits=None, **query):
        self.bench = Bench()
        self.bench.limits = limits or Limits()
        self.session = Session(self.bench, {name: str(value) for name, value in query.items()})
        self.view, self.controls = self.session.tab("matrix"), Controls(self.session)
        self.choice, self.jobs, self.board = self.view.choice, self.view.jobs, self.view.board
        self.notice = FileNotice(self.session)
        self.session.apply(tab="matrix")
        self.bench.work()

    def act(self, action, **arguments):
        owner = {"set": self.controls, "remove_v": self.controls, "expect": self.notice}
        owner.get(action, self.board)._handle_msg({"action": action, **arguments})
        self.bench.work()

    def set(self, **values):
        self.act("set", values=values)

    def upload(self, path, slot="matrix"):
        self.choice.take(slot, path.name, path.read_bytes())
        self.session.refresh()
        self.bench.work()

    @property
    def errors(self):
        self.notice.describe()
        return " ".join(self.notice.shown["errors"] + self.jobs.errors)

    @property
    def messages(self):
        return " ".join(text for _, text in self.session.browser.messages)


def test_a_link_carries_a_built_in_model_and_its_settings():
    tab = Tab(model_particles=4)
    tab.set(model="bose-hubbard", model_sites="3", model_bosons="3")
    tab.set(model_lam="0.7", model_max_lam="2", model_field="0.5", emin="0", emax=None)
    again = Tab(**dict(parse_qsl(tab.session.browser.query)))
    family = wbrm.builtin("bose-hubbard", sites=3, bosons=3, field=0.5)
    assert again.jobs.analysis.energies == pytest.approx(eigvalsh(family.at(0.7).to_dense()))
    assert again.jobs.analysis.energy_range[0] == 0
    assert again.jobs.sweep.value.points[-1].lam == 2


def test_moving_the_slider_keeps_the_sweep_and_lands_on_its_points():
    tab = Tab(model_particles=8)
    sweep = tab.jobs.sweep.value
    assert {point.lam for point in sweep.points} <= set(tab.controls.matrix["stops"])
    tab.set(model_lam="2")
    assert tab.jobs.sweep.value is sweep
    (point,) = (point for point in sweep.points if point.lam == 2)
    assert point.in_energy.predicted_width() == tab.jobs.analysis.in_energy.predicted_width()


def test_two_uploads_with_a_reading_option_give_the_code_that_repeats_them(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    v = np.eye(4, k=1) * (1 + 2j) + np.eye(4, k=-1) * (1 - 2j)
    (levels := tmp_path / "-a b'; $(x).csv").write_text("My levels\n3\n1\n2\n5\n")
    np.savez(both := tmp_path / "both.npz", V=v, W=np.ones((4, 4)))
    tab = Tab(model_particles=2)
    tab.upload(levels)
    assert "My levels" in " ".join(tab.controls.matrix["notes"])
    tab.upload(both, "v")
    assert "'V', 'W'" in tab.errors and tab.notice.shown["names"] == ["V", "W"]
    tab.act("expect", options={"name": "V", "layout": ""})
    tab.bench.tasks.clear()
    tab.upload(both, "v")
    tab.set(model_lam="0.5")
    assert not tab.errors and all(task.private for task in tab.bench.tasks)
    assert tab.jobs.analysis.energies == pytest.approx(eigvalsh(np.diag([3, 1, 2, 5]) + 0.5 * v))

    python, commands = tab.view.reproduce()
    with pytest.warns(UserWarning, match="My levels|skipped 'W'"):
        exec(python[: python.index("hv.extension")], names := {})
    assert names["analysis"].in_levels.w_l == tab.jobs.analysis.in_levels.w_l
    words = ["wbrm", "analyze", f"./{levels.name}", "both.npz", "--v-name=V", "--lam", "0.5"]
    assert shlex.split(commands.splitlines()[0]) == words

    tab.act("open", state=2)
    assert tab.session.tab("state").realization.ensemble.sample().is_complex
    tab.session.apply(tab="matrix")
    tab.act("remove_v")
    assert tab.jobs.analysis.energies == pytest.approx([1, 2, 3, 5])


def test_a_costly_matrix_gets_a_marked_sample_first_and_exact_regions_on_request(monkeypatch):
    monkeypatch.setattr(matrix_jobs, "chosen_search", lambda h: "quick")
    monkeypatch.setattr(matrix_jobs, "even_lams", lambda last: (0.1,))
    tab = Tab(model_particles=24)
    quick = tab.jobs.analysis
    assert 0 < quick.searched < len(quick.energies) / 2
    assert "±" in tab.board.numbers["values"]["np_mean"]
    assert NOT_PROVED in tab.board.numbers["warnings"]
    assert {row[4][0] for row in tab.board.listing["rows"]} == {"≤", "–"}
    assert all("not proved" in c.full_title for c in matrix_charts(quick, "levels", "log", 1))
    assert 'regions="quick"' in tab.view.reproduce()[0]
    assert tab.board.offer.startswith("Exact regions: about")

    tab.act("exact")
    exact = tab.jobs.analysis
    assert exact.proved and exact.p1.all() and not tab.board.offer
    assert NOT_PROVED not in tab.board.numbers["warnings"]
    assert abs(quick.in_levels.np_mean - exact.in_levels.np_mean) < 3 * quick.in_levels.np_err
    tab.set(model_lam="0.2")
    assert not tab.jobs.analysis.proved


def test_the_limit_on_work_counts_every_coupling_of_the_sweep():
    """At λ = 0 the matrix under the slider is diagonal, and costs next to nothing."""
    tab = Tab(Limits(max_work_seconds=1), model="xxz", model_lam=0)
    assert tab.jobs.analysis and not tab.errors
    assert "--max-work" in tab.jobs.sweep_error and tab.jobs.sweep.value is None


def test_the_limit_on_work_counts_the_search_of_one_state():
    tab = Tab(Limits(max_work_seconds=1), model="xxz", model_sites=14, model_lam=1)
    state = tab.session.tab("state")
    tab.session.apply(tab="state", subject="matrix")
    job = state.jobs.detail._job
    assert job.seconds > 2 * state.realization.solving_seconds()
    with pytest.raises(wbrm.InputError, match="--max-work"):
        tab.bench.limits.check_job(job)


def test_a_refused_setting_changes_nothing():
    tab = Tab(model="xxz", model_sites=4, emin=100)
    assert "No state has an energy" in tab.messages and tab.jobs.analysis
    before = tab.jobs.analysis
    tab.set(model_sites="2.5", model_field="2")
    assert "sites" in tab.messages and tab.jobs.analysis is before
    assert "model_field" not in tab.session.browser.query


def test_the_servers_limits_apply_before_a_model_is_built():
    tab = Tab(Limits(max_n=100), model="xxz", model_sites=22)
    assert "N = 705,432 is over this page's limit of 100 rows" in tab.errors
    assert not tab.bench.tasks
    tab.set(model_sites="4")
    assert not tab.errors and tab.view.count == "All states analysed"


def test_all_states_stay_all_at_another_coupling():
    tab = Tab(model_particles=8)
    tab.set(all_states=True)
    tab.set(model_lam="3")
    assert tab.jobs.analysis.averaged == slice(0, 15)
    exec(tab.view.reproduce()[0].partition("lams =")[0], names := {})
    assert names["analysis"].loc_length == tab.jobs.analysis.loc_length


def test_an_empty_range_is_refused_and_the_last_good_one_stays():
    tab = Tab(model_particles=8, emin=2)
    tab.set(emin="500", emax="")
    assert "No state has an energy" in tab.messages and tab.jobs.energy_range[0] == 2


def test_a_link_to_two_files_asks_for_each_and_keeps_its_settings(tmp_path):
    np.save(h0 := tmp_path / "h0.npy", np.arange(6.0))
    np.save(v := tmp_path / "v.npy", np.ones((6, 6)))
    first = Tab(model_particles=2)
    first.upload(h0)
    first.upload(v, "v")
    first.set(model_lam="0.3", emin="1")
    link = dict(parse_qsl(first.session.browser.query))
    again, download = Tab(**link), {"action": "download", "suffix": "csv"}
    for path, slot in (h0, "matrix"), (v, "v"):
        assert again.errors == f"This view was of {path.name}: open it again."
        assert again.jobs.analysis is None
        again.view.panes["matrix-sweep"].__panel__()._handle_msg(download)
        ResultsMenu(again.session)._handle_msg({"action": "save", "what": "analysis"})
        assert again.messages == f"{again.errors} {again.errors}"
        assert set(again.board.numbers["values"].values()) == {"–"}
        again.session.browser.messages = []
        again.upload(path, slot)
    assert not again.errors and not again.messages and again.view.subject == first.view.subject

    np.save(v, np.eye(6))
    changed = Tab(**link)
    changed.upload(h0)
    changed.upload(v, "v")
    assert "not the same matrix" in changed.messages and changed.view.subject.lam == 0.3
    assert changed.view.subject != first.view.subject


def test_a_refusal_names_what_stays_on_show_and_a_matrix_beside_a_vector_is_taken(tmp_path):
    np.savez(good := tmp_path / "good.npz", H=EXAMPLE, energies=eigvalsh(EXAMPLE))
    (bad := tmp_path / "bad.txt").write_text("1 2\n3 x")
    tab = Tab(model_particles=2)
    tab.upload(good)
    assert tab.jobs.analysis.energies == pytest.approx(eigvalsh(EXAMPLE))
    assert "name='H'" in tab.view.subject.python
    tab.upload(bad)
    assert tab.errors.startswith("bad.txt was not") and "Still on show: good.npz" in tab.errors


@pytest.mark.parametrize("realizations", [1, 2])
def test_open_says_why_it_does_not_take_what_this_tab_saves(realizations):
    tab = Tab(model="xxz", model_sites=4, model_realizations=realizations)
    for saved in tab.view.savable.values():
        tab.session.browser.messages = []
        ResultsMenu(tab.session)._open("saved.wbrm", dumps(saved))
        tab.bench.work()
        assert re.match(r"saved.wbrm .* opens only .* random model.* wbrm_core.load", tab.messages)
    assert tab.session.settings.tab == "matrix"


def test_a_bad_parameter_in_a_link_leaves_the_good_ones():
    tab = Tab(model="xxz", model_sites=4, model_field=-1, model_delta=0.5)
    assert "field" in tab.messages
    assert tab.choice.origin.family == BuiltIn.of("xxz", sites=4, delta=0.5)


def test_realizations_average_over_the_fields_and_more_add_to_them(monkeypatch):
    for module in matrix_jobs, matrix_tab:
        monkeypatch.setattr(module, "even_lams", lambda last: (0.5, 1.0))
    tab = Tab(model="xxz", model_sites=6, model_seed=3, model_realizations=2)
    two = tab.jobs.result
    tab.controls._handle_msg({"action": "set", "values": {"model_realizations": "3"}})
    assert tab.jobs.result is two and tab.view.reproduce()[0].count(", realizations=2") == 2
    next(runner for runner in tab.bench.runners if runner.running).finish()
    counts = re.findall(r"realizations[= ](\d)", "".join(tab.view.reproduce()))
    assert counts == ["3", "2", "3", "2"]  # the sweep is behind the run
    tab.bench.work()
    exec(tab.view.reproduce()[0], names := {})
    assert tab.view.count == "3 of 3 realizations"
    assert tab.board.numbers["values"]["loc_length"] == names["analysis"].values["loc_length"].text
    assert tab.jobs.sweep.value.to_csv() == names["sweep"].to_csv()
    assert "too wide" in tab.controls.matrix["verdicts"]["text"]
    assert "predicted" in tab.board.numbers["hidden"]
    tab.set(model_field="0")
    assert tab.jobs.result is tab.jobs.analysis and not tab.controls.matrix["is_random"]
