"""A handout's grid, limits and command. tests/browser/test_handout_file.py opens one."""

import re
import shlex
import subprocess

import pytest

import wbrm_core as wbrm
from tests.app.test_page_session import opened
from tests.servers import WBRM
from wbrm_app.page.explore.handout_export import HandoutExport
from wbrm_app.settings.handout import Handout
from wbrm_core.ensembles.variant import Variant

TYPED = {"title": "Week 3", "b": "1", "lam": "4, 2 2", "realizations": "2"}
OF_PAGE = {"n": 100, "seed": 0, "eta": 1}


def exporting(query=None, **limits):
    """An export, what it has shown, and the runner of its grid."""
    session, *_ = opened({"n": "100", **(query or {})}, **limits)
    shown = []
    return HandoutExport(session, shown.append), shown, session.services.runners[-2]


def test_the_grid_is_sorted_and_each_point_has_a_bulk():
    handout = Handout.of(
        **TYPED | {"b": "8,1", "lam": "20 2"}, **OF_PAGE, variant=Variant(fill=0.5)
    )
    assert (handout.bs, handout.lams) == ((1, 8), (2, 20))
    assert handout.model(1, 2) == wbrm.Model(1, 2, 100, fill=0.5)
    assert handout.model(8, 20).has_bulk


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ({"b": ""}, "List 1 to 150 values of b"),
        ({"b": "1.5"}, "whole number"),
        ({"lam": "2,nan"}, "λ"),
        ({"lam": "0,5 1,5"}, "decimals with a point"),
        ({"lam": "2,5"}, "decimals with a point"),
        ({"lam": "101"}, "100"),
        ({"realizations": "0"}, "Realizations"),
        ({"title": "x" * 121}, "Shorten"),
        (dict.fromkeys(["b", "lam"], " ".join(map(str, range(1, 14)))), "13 × 13"),
    ],
)
def test_bad_choices_are_refused_in_words(typed, words):
    handouts, shown, runner = exporting()
    handouts.start(**TYPED | typed)
    assert shown[-1]["state"] == "refused" and words in shown[-1]["text"]
    assert runner.job is None


@pytest.mark.parametrize(
    ("limit", "flag"),
    [
        ({"max_n": 150}, "--max-n"),
        ({"max_b": 4}, "--max-b"),
        ({"max_work_seconds": 1}, "--max-work"),
    ],
)
def test_the_servers_limits_apply_before_any_work(limit, flag):
    handouts, shown, runner = exporting(**limit)
    handouts.start(**TYPED | {"b": "1, 8", "lam": "10", "realizations": "100"})
    runner.finish()
    assert shown[-1]["state"] == "refused" and flag in shown[-1]["text"]
    assert runner.tasks_done == 0


def test_a_stopped_export_goes_on_with_the_pages_ensemble():
    handouts, shown, runner = exporting({"symmetry": "unitary", "seed": "3"}, max_n=150)
    handouts.start(**TYPED)
    job = runner.job
    handouts.stop()
    assert runner.job is None and shown[-1]["state"] == "stopped"
    handouts.start(**TYPED)
    assert runner.job is job
    runner.finish()
    assert shown[-1]["text"] == "Drawing…"
    computed = job.result()
    expected = wbrm.simulate(wbrm.Model(1, 4, 100, "unitary"), 2, seed=3)
    assert computed[1, 4].w_l == expected.w_l
    assert computed[1].variant.symmetry == "unitary"
    assert max(point.n for point in computed[1].points) <= 150


@pytest.mark.parametrize("name", ["run.wbrm", "nowhere/handout.html"])
def test_a_bad_destination_is_refused_before_any_work(command, name):
    # --workers 0 would be refused in other words.
    assert name.split("/")[0] in command.refusal("export --workers 0 --out", name)


@pytest.mark.slow
@pytest.mark.timeout(900)
def test_the_default_handout_is_under_10_mb_and_says_how_to_make_it(tmp_path):
    subprocess.run([*WBRM, "export", "--out", "default.html"], cwd=tmp_path, check=True)
    page = (tmp_path / "default.html").read_text("utf-8")
    assert len(page.encode()) < 10e6
    command = shlex.split(re.search("<code>(wbrm export.*?)</code>", page)[1])
    assert command[2:6] == ["--b", "1,2,4,8,16", "--lam", "0.5,1,2,3,5,7,10,15,20"]
