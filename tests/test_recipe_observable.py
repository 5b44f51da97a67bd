"""The manual's new observable, really added, appears wherever a quantity should."""

import math

import pytest

import wbrm_core as wbrm
from tests.recipes import Copy

PROGRAM = """
import json, wbrm_core as wbrm
from wbrm_app.lessons.numbers import filled_in

model = wbrm.Model(2, 3, 100)
result, family = wbrm.simulate(model, 2), wbrm.builtin("lipkin", particles=8)
wbrm.save(result, "new.wbrm")
old = wbrm.load("old.wbrm").refine(3)
print(json.dumps({
    "attributes": [result.entropy, result.entropy_err, result.loc_length],
    "text": result.values["entropy"].text,
    "repr": repr(result),
    "html": result._repr_html_(),
    "json": result.to_json(curves=False),
    "csv": result.to_csv(),
    "frame": result.to_frame()[["entropy", "entropy_err"]].values[0].tolist(),
    "lesson": filled_in("{{entropy}}", {"result": result}),
    "resumed": [wbrm.load("new.wbrm").refine(3).entropy, wbrm.simulate(model, 3).entropy],
    "old": [old.entropy, "entropy" in old.to_json(), old.realizations],
    "other kinds": [
        wbrm.analyze(family.at(1)).entropy,
        wbrm.sweep_family(family, [1]).to_frame()["entropy"][0],
        wbrm.scan(wbrm.analyze, family.at, {"lam": 1})["entropy"][0],
    ],
}))
"""


def test_an_observable_is_one_file_and_two_lines(tmp_path):
    copy = Copy(tmp_path, "An observable")
    wbrm.save(wbrm.simulate(wbrm.Model(2, 3, 100), 2), tmp_path / "old.wbrm")
    found = copy.run(PROGRAM)

    entropy, error, loc_length = found["attributes"]
    assert loc_length < math.exp(entropy) < 2 * loc_length and 0 < error < 0.1
    assert "±" in found["text"]
    assert all(found["text"] in found[form] for form in ("repr", "html", "lesson"))
    assert [found["json"]["entropy"], found["json"]["entropy_err"]] == [entropy, error]
    assert found["frame"] == [entropy, error]
    assert "entropy,entropy_err" in found["csv"] and f"{entropy},{error}" in found["csv"]
    assert found["resumed"][0] == found["resumed"][1] != entropy
    assert found["old"] == [None, False, 3]
    assert found["other kinds"] == pytest.approx([found["other kinds"][0]] * 3)

    table = copy.wbrm("run", "--b=2", "--lam=3", "--n=100", "--realizations=2", "--workers=1")
    assert found["text"] in table and "Shannon entropy" in table
    with pytest.raises(wbrm.InputError, match="observable 'entropy'"):
        wbrm.load(tmp_path / "new.wbrm")
