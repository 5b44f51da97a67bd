from itertools import islice

import numpy as np
import pytest

from wbrm_app.drawing.printing import to_figure
from wbrm_app.drawing.typeset import typeset
from wbrm_app.paper import published, studies
from wbrm_app.paper.catalogue import FIGURES, printed_figures
from wbrm_core import InputError, Model, simulate
from wbrm_core.ensembles.physical import MODELS
from wbrm_core.jobs.job import complete

CHEAP = {
    "weak": {"samples": 3000},
    "h": {"b": 8, "samples": 3000},
    "ladders": {"b": 12, "samples": 2000},
    "elimination": {"b": 4, "lam": 3},
    "very-strong": {"lam": 1000},
    "widths": {"b": 1},
    "eta": {"b": 1, "lam": 1.5},
    "ensembles": {"b": 4, "lam": 3},
    "models": {"n": 20, "points": 1},
    "mean-field": {"b": 8, "lam": 3},
    "map": {"b": 2, "lam": 1},
}


def cheap(name):
    controls = FIGURES[name].controls()
    fewest = (
        {"realizations": controls["realizations"].bounds[0]} if "realizations" in controls else {}
    )
    return FIGURES[name]().changed(fewest | CHEAP.get(name, {}))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", FIGURES)
def test_a_figure_draws_at_every_stage_and_is_judged_only_at_the_end(name):
    figure, stages = cheap(name), []
    complete(figure.job(), on_progress=lambda job: stages.append(job.result()))
    *early, last = stages
    assert not any(stage.claims for stage in early)
    assert last.claims or name == "blocks"
    assert 1 <= len(last.charts) <= 2  # the page has two panes
    texts = [figure.title, figure.caption, *(claim.cells()[0] for claim in last.claims)]
    for chart in last.charts:
        assert len({layer.name for layer in chart.layers}) == len(chart.layers)
        assert to_figure(chart).axes[0].has_data()
        texts += [chart.title, *(layer.label or "" for layer in chart.layers)]
    assert not [text for text in texts if "$" in typeset(text) or "\\" in typeset(text)]


def test_studies_run_together_give_their_own_numbers_across_a_stop():
    models = Model(2, 1, 200), Model(3, 2, 200)
    job = studies.together([studies.ensemble(model, 9, 4) for model in models], lambda r, _: r)
    ahead = list(islice(job.tasks(), 5))
    for task in ahead[:3]:
        job.absorb(task())
    assert 0 < job.progress < 1
    results = complete(job)
    assert job.progress == 1
    for model in models:
        assert results[studies.ensemble(model, 9, 4)].w_l == simulate(model, 9, 4).w_l


def test_the_authors_values_appear_only_at_their_settings_and_can_be_taken_off():
    figure = cheap("eigenfunction")
    theirs, other = (complete(f.job()).charts[0] for f in (figure, figure.changed({"b": 7})))
    assert published.is_in(theirs)
    assert not published.is_in(other)
    for layer in theirs.layers:
        kept = published.emptied(layer)
        assert np.size(kept.y) == 0 if layer.role == "published" else vars(kept) == vars(layer)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"b": "x"}, "b must"),
        ({"lam": "nan"}, "λ must"),
        ({"n": 5}, "settings are"),
        ({"b": 5, "m": 5}, "exceed"),
    ],
)
def test_bad_settings_are_named(values, cause):
    with pytest.raises(InputError, match=cause):
        FIGURES["blocks"]().changed(values)


def test_a_new_b_brings_a_block_size_that_fits():
    assert FIGURES["blocks"]().changed({"b": "8"}).m == 40


def test_a_click_on_the_map_names_the_model_of_its_cell():
    figure = FIGURES["map"]()
    settings = figure.model_at(4.6, 9)
    assert (settings["b"], settings["lam"]) == (8, 5)
    assert Model(**settings).has_bulk
    assert figure.model_at(100, 9) is None


def test_the_full_report_has_the_same_files_with_five_times_the_work():
    quick, full = printed_figures(quick=True), printed_figures(quick=False)
    assert list(quick.values()) == list(full.values())
    assert len({(figure.name, ending) for figure, ending in quick.items()}) == len(quick)
    assert [f.realizations for f in full if f.name == "widths"] == [
        5 * f.realizations for f in quick if f.name == "widths"
    ]


def test_other_ensembles_are_compared_at_equal_shell_radius():
    models = [study.arguments[0] for study in FIGURES["ensembles"](lam=3).studies()]
    assert len({model.variant for model in models}) == 5
    assert {round(model.shell_radius, 9) for model in models} == {8, 16, 24}
    assert all(model.has_bulk for model in models)


@pytest.mark.parametrize("n", [20, 400, 800])
def test_each_physical_model_is_as_large_as_is_allowed(n):
    models = [study.arguments[0] for study in FIGURES["models"](n=n).studies()]
    assert [model.name for model in models] == list(MODELS)
    assert all(n / 4 < model.n <= n for model in models)


@pytest.mark.parametrize(
    ("name", "settings", "claim", "reason"),
    [
        ("eta", {"lam": 2}, "peak", "still rising"),
        ("eta", {"b": 1, "lam": 7}, "weak coupling", "No point"),
        ("eigenfunction", {"n": 120}, "20 decades", "Raise N to 210"),
        ("eigenfunction", {"n": 210}, "20 decades", "ends before the tail"),
        ("eigenfunction", {"realizations": 2}, "no wider", "at least 8 realizations"),
        ("truncation", {"lam": 1, "realizations": 20}, "largest", "Raise λ to 10"),
        ("elimination", {"b": 4, "lam": 0.5, "realizations": 1}, "as printed", "No state"),
        ("models", {"n": 20, "points": 1}, "Lipkin", "too few states"),
        ("models", {"n": 70, "points": 1}, "XXZ", "too wide"),
        ("mean-field", {"b": 20, "lam": 3}, "b = 20", "Raise the largest λ"),
    ],
)
def test_settings_that_cannot_test_a_claim_leave_it_undecided(name, settings, claim, reason):
    few = {"realizations": 8} if "realizations" in FIGURES[name].controls() else {}
    claims = complete(FIGURES[name]().changed(few | settings).job()).claims
    found = next(each for each in claims if claim in each.statement)
    assert found.verdict == "undecided" and reason in found.why_undecided
    assert "−300" not in found.cells()[2]
