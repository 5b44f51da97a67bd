"""The options of the wider ensemble, from the address to the copied code and back."""

import json
import shlex
from urllib.parse import parse_qsl

import pytest
from typer.testing import CliRunner

import wbrm_core as wbrm
from tests.app.test_page_session import SMALL, messages, opened, reopen
from tests.app.test_state_view import Tab, assert_all_views_are_finite
from wbrm_app.cli import cli
from wbrm_app.page.subjects import model_runs
from wbrm_app.plots.ldos import ldos_chart
from wbrm_app.plots.sweep import sweep_chart
from wbrm_app.settings.page import pinned_run

OPTIONS = {"symmetry": "unitary", "decay": 0.5, "fill": 0.75, "levels": "poisson"}
QUERY = SMALL | {"n": "140"} | {name: str(value) for name, value in OPTIONS.items()}
MODEL = wbrm.Model(1, 2, 140, **OPTIONS)


@pytest.fixture(scope="module")
def result():
    return wbrm.simulate(MODEL, 4)


@pytest.fixture(scope="module")
def sweep():
    return wbrm.sweep(1, [5, 7], 2, **OPTIONS)


def labels(chart):
    return {layer.name: layer.label for layer in chart.layers}


def test_the_run_the_sweep_the_pin_and_one_state_follow_the_link():
    session, run, sweep = opened(QUERY)
    assert run.job.ensemble == session.tab("state").subject.model == MODEL
    assert sweep.job.result().variant == MODEL.variant
    run.finish()
    session.runs.toggle_pin()
    session.apply(symmetry="orthogonal")
    assert sweep.job.result().variant.symmetry == "orthogonal"
    assert OPTIONS.items() <= pinned_run(session.settings.pin).items()
    query = dict(parse_qsl(session.browser.query))
    assert "symmetry" not in query and query["fill"] == "0.75"


def test_a_bad_option_is_named_and_the_others_stay():
    session, *_ = opened(QUERY | {"fill": "2", "levels": "goe"})
    assert "The fill must" in messages(session) and "ladder, poisson" in messages(session)
    assert session.settings.model.variant.changes == {"symmetry": "unitary", "decay": 0.5}


def test_an_opened_file_sets_the_options_and_a_plain_one_clears_them(result, sweep):
    session, *_ = opened()
    reopen(session, result)
    assert session.settings.model == MODEL and session.runs.run.value is result
    reopen(session, wbrm.sweep(1, [5], 1))
    assert not session.settings.model.variant.changes
    reopen(session, sweep)
    assert session.settings.model.variant == MODEL.variant


def test_the_copied_code_and_commands_give_the_same_numbers(result, sweep, monkeypatch):
    monkeypatch.setattr(model_runs.ModelRuns, "sweep_lams", (5, 7))
    monkeypatch.setattr(model_runs, "SWEEP_REALIZATIONS", 2)
    python, commands = opened(QUERY)[0].explore.reproduce()
    lines, found = python.split("\n\n")[1], {"wbrm": wbrm}
    exec(lines, found)
    assert (found["result"].w_l, found["sweep"].points) == (result.w_l, sweep.points)
    run, swept = (
        json.loads(CliRunner().invoke(cli, shlex.split(f"{line} --json --workers 1")[1:]).stdout)
        for line in commands.splitlines()
    )
    assert all(run[name] == swept[name] == value for name, value in OPTIONS.items())
    assert (run["w_l"], swept["points"][0]["np_mean"]) == (result.w_l, sweep.points[0].np_mean)


def test_a_law_that_was_derived_for_another_ensemble_says_so(result, sweep):
    drawn = labels(ldos_chart(result, breit_wigner=True))
    assert "for a ladder" in drawn["Wigner's equation"] and "flat band" in drawn["Breit–Wigner"]
    for swept, says in (sweep, True), (wbrm.sweep(1, [5, 7], 2), False):
        assert ("paper's ensemble only" in str(labels(sweep_chart(swept)))) == says


def test_every_view_of_one_state_shows_the_chosen_ensemble():
    tab = Tab(b=3, lam=1, n=24, **OPTIONS)
    assert_all_views_are_finite(tab)
    assert all("symmetry = unitary" in chart.conditions for chart in tab.charts.values())
