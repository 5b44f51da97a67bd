"""The Dynamics tab's logic, with runners that work only when the test lets them."""

import json
import shlex

import numpy as np
import pytest
from typer.testing import CliRunner

import wbrm_core as wbrm
from tests.app.test_page_session import HandServices, reopen
from wbrm_app.cli import cli
from wbrm_app.drawing.export import export
from wbrm_app.page.dynamics import texts
from wbrm_app.page.session import Session
from wbrm_app.page.shell import Shell
from wbrm_app.page.subjects.model_runs import ModelRuns
from wbrm_app.settings.page import DYNAMICS_PLOTS
from wbrm_core.runs.dynamics.quench import times_for
from wbrm_core.runs.pipeline import Run

SMALL = {"tab": "dynamics", "b": "2", "lam": "3", "n": "120", "realizations": "2"}
FULL_MATRIX = {"b": "19", "lam": "100", "n": "20", "realizations": "1"}
LIPKIN = {"subject": "matrix", "model": "lipkin", "model_particles": "40", "model_lam": "2"}
CHAIN = {"subject": "matrix", "model": "xxz", "model_sites": "8", "model_lam": "1"}
CHAINS = {"subject": "matrix", "model": "xxz", "model_sites": "6", "model_realizations": "3"}


@pytest.fixture(autouse=True)
def short_sweep(monkeypatch):
    monkeypatch.setattr(ModelRuns, "sweep_lams", (0.2, 5.0))


class Tab:
    def __init__(self, query=None, **limits):
        self.session = Session(HandServices(**limits), SMALL | (query or {}))
        self.view = self.session.tab("dynamics")
        self.session.refresh()

    @property
    def busy(self):
        return [runner for runner in self.session.services.runners if runner.job]

    @property
    def shown(self):
        return self.view.board.shown

    def finish(self, **changes):
        assert self.session.apply(**changes)
        done = []
        while waiting := [runner for runner in self.busy if runner.job not in done]:
            done.append(waiting[0].job)
            waiting[0].finish()
        return self

    def layer(self, chart, name):
        (layer,) = (each for each in self.view.panes[chart].chart.layers if each.name == name)
        return layer


def test_the_plots_hold_the_librarys_numbers_for_a_wider_ensemble():
    tab = Tab({"symmetry": "unitary", "decay": "1", "breit_wigner": "1", "eta": "0.5"}).finish()
    model = wbrm.Model(2, 3, 120, symmetry="unitary", decay=1)
    quench, result = wbrm.quench(model, times_for(model), 2), wbrm.simulate(model, 2)
    assert tab.layer("survival", "survival").y.tolist() == quench.survival.tolist()
    marker = tab.layer("survival", "1/(N_p + 2ηb)")
    assert marker.at == pytest.approx([1 / result.predicted_width(0.5)])
    assert "paper's ensemble" in marker.label
    assert "flat band" in tab.layer("survival", "Breit–Wigner").label
    tab.finish(dynamics="packet", moment=100)
    assert tab.layer("profile", "profile").y.max() == quench.packet[-1].max()
    assert np.ptp(tab.layer("packet", "NPT edges").at) == pytest.approx(result.np_mean)
    tab.finish(dynamics="levels")
    density = wbrm.level_statistics(model, 2).ratio_density
    assert tab.layer("ratios", "measured").y.tolist() == density.tolist()
    variance = tab.finish(dynamics="long_range").layer("number-variance", "measured").y
    assert variance.tolist() == wbrm.level_statistics(model, 2).number_variance.tolist()
    assert {point.model.variant for point in tab.view.jobs.gap_ratios.value.values()} == {
        model.variant
    }


@pytest.mark.parametrize(
    "query",
    [
        {"lam": "0"},
        LIPKIN,
        CHAIN | {"start": "neel"},
        pytest.param(FULL_MATRIX, marks=pytest.mark.slow),
    ],
)
def test_every_view_has_a_verdict_and_exports_at_the_extremes(query):
    tab = Tab(query | {"semicircle": "1", "breit_wigner": "1"}, max_n=400)
    for view in DYNAMICS_PLOTS:
        tab.finish(dynamics=view)
        assert tab.shown["verdict"] and "nan" not in repr(tab.shown).lower()
        for name in tab.shown["plots"]:
            assert b"nan" not in export(tab.view.panes[name].chart, "csv")


def test_only_the_open_view_computes_and_a_stop_holds():
    tab = Tab()
    kinds = {runner.job.plan.kind for runner in tab.busy}
    assert kinds == {"quench", "run"}
    tab.view.stop()
    assert not tab.busy
    tab.view.resume()
    assert len(tab.busy) == 2
    tab.view.refresh(visible=False)
    assert not tab.busy


def test_explore_neither_builds_the_tab_nor_computes_for_it():
    session = Session(HandServices(), SMALL | {"tab": "explore"})
    assert Shell(session).dynamics is None
    jobs = [runner.job for runner in session.services.runners if runner.job]
    assert [job.plan.kind for job in jobs if isinstance(job, Run)] == ["run"] and len(jobs) == 2


def test_the_verdict_on_the_decay_time_can_go_either_way():
    assert "region gives the decay" in Tab().finish().shown["verdict"]
    assert "misses" in Tab({"b": "8", "lam": "0.9"}).finish().shown["verdict"]
    assert "NPT region" not in Tab({"n": "20"}).finish().shown["verdict"]
    assert "does not fall" in Tab({"lam": "0.1"}).finish().shown["verdict"]


def test_the_predicted_time_is_in_view_at_weak_coupling():
    tab = Tab({"b": "8", "lam": "0.1"}).finish()
    low, high = tab.view.panes["survival"].chart.x.limits
    assert 0 < low < tab.layer("survival", "1/(N_p + 2ηb)").at[0] < high


def test_the_verdict_states_its_tolerance_and_is_withheld_where_the_band_is_too_wide():
    assert "tolerance of 10%, it passes from 0.9 to 3.65" in Tab().finish().shown["verdict"]
    assert "too wide" in Tab(CHAIN).finish().shown["verdict"]


def test_the_chain_starts_in_the_neel_state_and_no_other_subject_does():
    tab = Tab(CHAIN | {"start": "neel", "emin": "0"}).finish()
    assert tab.shown["plots"] == ["survival", "strength"] and "neel" in tab.view.settings_name
    python, command = tab.view.reproduce()
    exec(python.partition("hv.extension")[0], names := {})
    printed = json.loads(CliRunner().invoke(cli, [*shlex.split(command)[1:], "--json"]).stdout)
    shown = tab.layer("survival", "survival").y.tolist()
    assert names["found"].survival.tolist() == printed["survival"] == shown
    assert names["found"].sigma == pytest.approx(7**0.5 / 2) == tab.view.jobs.quench.value.sigma
    assert tab.finish(subject="model").shown["start"] == "levels"
    with pytest.raises(wbrm.InputError, match="cannot describe"):
        tab.view.reopen(wbrm.quench(wbrm.Model(1, 1, 20), [1], 1, initial=np.ones(20)), "q.wbrm")


def test_a_limit_on_n_that_leaves_no_sweep_is_named():
    tab = Tab({"b": "100", "lam": "0.1", "dynamics": "levels"}, max_n=400).finish()
    assert any("larger N than this server" in each for each in tab.shown["warnings"])


def test_times_that_end_early_do_not_deny_the_decay():
    assert "Later ones" in texts.survival_verdict(wbrm.quench(wbrm.Model(4, 3, 120), [1e-3], 1), 1)


def test_only_a_packet_with_room_to_spread_is_called_localized():
    full = np.random.default_rng(0).normal(size=(40, 40))
    clean_chain, narrow_band = np.eye(40, k=1), np.triu(wbrm.Model(1, 10, 200).sample().to_dense())
    for half, is_localized in (full, False), (clean_chain, False), (narrow_band, True):
        h = wbrm.Hamiltonian(half + half.T)
        assert ("localized states" in texts.packet_verdict(wbrm.quench(h, [1]), h)) == is_localized


@pytest.mark.parametrize("query", [{}, LIPKIN], ids=["model", "matrix"])
def test_the_servers_limit_on_work_is_explained(query):
    tab = Tab(query, max_work_seconds=1e-4).finish()
    assert "--max-work" in tab.shown["verdict"] and not tab.shown["waiting"]


def test_nothing_is_computed_beside_a_refused_quench():
    tab = Tab({"b": "100", "lam": "100", "n": "20000"})
    assert "over the limit of 2 GB" in tab.shown["verdict"] and not tab.busy
    assert tab.finish(b=2, lam=3, n=120).shown["numbers"]["predicted_time"]


def test_a_saved_quench_opens_at_its_own_times_and_grows():
    tab, model = Tab(), wbrm.Model(3, 1, 100, fill=0.5)
    reopen(tab.session, wbrm.quench(model, [0.5, 0, 2], 2))
    tab.finish(realizations=3)
    expected = wbrm.quench(model, [0, 0.5, 2], 3).survival
    assert tab.layer("survival", "survival").y == pytest.approx(expected)


@pytest.mark.parametrize(
    "query", [{"fill": "0.5"}, LIPKIN | {"emin": "0"}, CHAINS], ids=["model", "own", "average"]
)
def test_the_code_and_the_command_reproduce_the_view(query, monkeypatch):
    tab = Tab(query)
    for view, name in ("survival", "plateau"), ("levels", "gap_ratio"):
        python, command = tab.finish(dynamics=view).view.reproduce()
        exec(python.partition("hv.extension")[0], names := {})
        printed = json.loads(CliRunner().invoke(cli, [*shlex.split(command)[1:], "--json"]).stdout)
        expected = getattr(tab.view.jobs.main.value, name)
        assert [getattr(names["found"], name), printed[name]] == pytest.approx([expected] * 2)
