"""`sweep_family`: both sides of the paper's relation, and the verdict on them."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import wbrm_core as wbrm
from wbrm_core.runs import sample_sizes


def test_the_papers_relation_holds_for_its_own_matrix_at_strong_coupling_only():
    family = wbrm.Family(wbrm.Model(b=8, lam=1, n=400).sample())
    weak, strong = wbrm.sweep_family(family, [6.5, 0.2]).points
    assert (weak.verdict(), strong.verdict(), strong.verdict("energy")) == ("fails", *["holds"] * 2)
    assert strong.verdict(eta=4) == "fails"


def test_a_point_is_the_analysis_of_its_matrix_wherever_it_is_computed():
    family = wbrm.builtin("bose-hubbard", sites=3, bosons=5)
    with ThreadPoolExecutor(2) as executor:
        points = wbrm.sweep_family(family, [-0.5, 0.5], (4, 9), executor).points
    for point in points:
        analysis = wbrm.analyze(family.at(point.lam), (4, 9))
        assert (point.eta, point.loc_length) == (analysis.eta, analysis.loc_length)
        assert point.in_energy.predicted_width() == analysis.in_energy.predicted_width()


def test_only_costly_couplings_are_sampled_unless_asked(monkeypatch):
    monkeypatch.setattr(sample_sizes, "exact_effort", lambda h, *_: 1e3 if h.b else 0)
    family = wbrm.builtin("lipkin", particles=6)
    for regions, proved in ("auto", [True, False]), ("exact", [True] * 2), ("quick", [False] * 2):
        points = wbrm.sweep_family(family, [0, 1], regions=regions).points
        assert [point.proved for point in points] == proved


def test_a_coupling_whose_range_is_empty_is_left_out_and_named():
    swept = wbrm.sweep_family(wbrm.Family([0, 1], [[0, 1], [1, 0]]), [0.1, 5], (3, None))
    assert [point.lam for point in swept.points] == [5]
    assert swept.warnings[0].startswith("λ = 0.1 was left out. No state")


@pytest.mark.parametrize(
    "wrong",
    [{"lams": 1}, {"lams": []}, {"lams": [np.nan]}, {"regions": "some"}, {"family": np.eye(2)}],
)
def test_bad_input_is_refused(wrong):
    with pytest.raises(wbrm.InputError):
        wbrm.sweep_family(**{"family": wbrm.Family(np.eye(2)), "lams": [1]} | wrong)


@pytest.mark.parametrize(
    "family", [wbrm.Family([[1.0]]), wbrm.builtin("xxz", sites=4, field=0, delta=0)]
)
def test_there_is_no_verdict_where_h0_does_not_spread_the_levels(family):
    (point,) = wbrm.sweep_family(family, [1]).points
    assert point.verdict("levels") == point.verdict("energy") == "undecided"
