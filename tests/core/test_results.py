"""What every kind of result has in common."""

import csv
import io
import json
import pickle
from functools import cache, partial

import numpy as np
import pytest

import wbrm_core as wbrm
from wbrm_core.ensembles.disorder import Disordered
from wbrm_core.ensembles.physical import BuiltIn
from wbrm_core.files import runs
from wbrm_core.quantities import quantities_of
from wbrm_core.results.base import BaseResult
from wbrm_core.results.writers import csv_text

MODEL = wbrm.Model(2, 1.5, 80)
CHAIN = Disordered(BuiltIn.of("xxz", sites=6, field=2))


def draw(rng, strength=1.0):
    v = np.triu(np.tril(rng.normal(size=(40, 40)), 3), 1)
    return np.diag(0.5 * np.arange(40)) + strength * (v + v.T)


def families(rng, strength=1.0):
    return wbrm.Family(draw(rng, strength))


def matrix():
    return draw(np.random.default_rng(0))


def turned():
    """Complex, and with an H₀ that is not diagonal."""
    twist = 1j * np.triu(matrix(), 1)
    return wbrm.Family(matrix(), twist + twist.conj().T)


MAKERS = {
    "run": lambda: wbrm.simulate(MODEL, 3),
    "run, drawn": lambda: wbrm.simulate(draw, 3),
    "run, one matrix": lambda: wbrm.simulate(matrix()),
    "sweep": lambda: wbrm.sweep(1, [0.8, 1, 2, 5, 10], 3),
    "quench": lambda: wbrm.quench(MODEL, np.linspace(0, 1, 30), 3),
    "quench, one matrix": lambda: wbrm.quench(matrix(), [0, 1]),
    "quench, one state": lambda: wbrm.quench(draw, [0, 1], 2, initial=np.arange(40) * 1j),
    "level_statistics": lambda: wbrm.level_statistics(draw, 3),
    "level_statistics, one matrix": lambda: wbrm.level_statistics(matrix()),
    "analysis": lambda: wbrm.analyze(turned().at(1)),
    "analysis, sparse": lambda: wbrm.analyze(wbrm.builtin("xxz", sites=6).at(1), regions="quick"),
    "analysis, no regions": lambda: wbrm.analyze(MODEL.sample(), regions="none"),
    "family_sweep": lambda: wbrm.sweep_family(wbrm.Family(matrix()), [0.1, 1]),
    "family_sweep, drawn": lambda: wbrm.sweep_family(families, [0.1, 1], realizations=2),
    "run, built in": lambda: wbrm.simulate(CHAIN.at(1), 2, regions="quick", share=(0.4, 0.6)),
    "scan": lambda: wbrm.scan(wbrm.simulate, wbrm.Model, {"b": [2, 99], "lam": 1, "n": 60}, 2),
    "estimation": lambda: wbrm.estimate(matrix(), 10),
    "estimation, one state": lambda: wbrm.estimate(matrix(), initial=np.ones(40)),
    "mean_estimation": lambda: wbrm.estimate_ensemble(draw, None, 2, initial=np.ones(40)),
}
each_result = pytest.mark.parametrize("name", MAKERS)


@cache
def made(name):
    return MAKERS[name]()


def test_every_kind_is_tried():
    assert {made(name).kind for name in MAKERS} == set(BaseResult.kinds)


@each_result
def test_a_saved_result_is_whole_and_can_be_saved_again(name, tmp_path):
    result, path = made(name), tmp_path / "result.wbrm"
    wbrm.save(result, path)
    opened = wbrm.load(path)
    for copy in opened, runs.loads(runs.dumps(opened)), pickle.loads(pickle.dumps(opened)):
        assert type(copy) is type(result) and repr(copy) == repr(result)
        assert copy.to_json() == result.to_json()
        assert all(copy.to_csv(table) == result.to_csv(table) for table in result.tables)
    with np.load(path, allow_pickle=False) as members:
        header = json.loads(members["run.json"])
    assert header["software"] == f"wbrm {wbrm.__version__}"
    assert all(header[key] == result.to_json()[key] for key in result.settings)


@each_result
def test_every_form_has_the_values_and_the_warnings(name):
    result = made(name)
    data = json.loads(json.dumps(result.to_json(), allow_nan=False))
    frame, rows = result.to_frame(), list(csv.DictReader(io.StringIO(result.to_csv())))
    assert list(frame) == list(rows[0]) and len(frame) == len(rows)
    for before, column in zip(frame, list(frame)[1:], strict=False):
        if column.endswith("_err"):
            assert column == ("np_err" if before == "np_mean" else f"{before}_err")
    row = result.row()
    for key, value in result.values.items():
        np.testing.assert_equal(row[key], value.value)
        assert value.text in repr(result) and value.text in result._repr_html_()
        scale = data["in_energy"] if value.scale == "energy" else data
        assert scale[value.quantity.key] == (None if np.isnan(value.value) else value.value)
    assert data["warning_codes"] == [caution.code for caution in result.warnings]
    assert all(caution in repr(result) for caution in result.warnings)
    assert len(repr(result).splitlines()) < 30


def test_every_quantity_is_reported_by_the_kinds_that_it_names():
    found = {kind: set() for kind in BaseResult.kinds}
    for result in map(made, MAKERS):
        for record in result, *getattr(result, "points", ()):
            if result.kind != "scan":
                found[result.kind] |= {*record.values, *record.curves}
    for kind, keys in found.items():
        assert {quantity.key for quantity in quantities_of(kind)} <= keys, kind


def test_the_repr_says_that_n_is_too_small():
    result = wbrm.simulate(wbrm.Model(8, 5, 60), 2)
    assert result.warnings[0].code == "small_n" and result.warnings[0] in repr(result)
    assert f"{result.loc_length:.0f}" in repr(result) and "±" in repr(result)


def test_a_file_names_the_built_in_model_that_made_it():
    settings = runs.loads(runs.dumps(made("run, built in"))).settings
    assert "xxz (sites = 6" in settings["ensemble"]
    assert (settings["lam"], settings["regions"], settings["share"]) == (1, "quick", (0.4, 0.6))


def test_a_sweep_shows_the_warnings_of_its_points():
    swept = made("family_sweep")
    warned = [caution for point in swept.points for caution in point.warnings]
    assert warned and warned[0] in repr(swept)


def test_text_stays_text_in_a_table_and_numbers_stay_numbers():
    text = csv_text({"=name": ["=1+1", "a,\nb", None], "x": [-1.5, np.float64(0.1), np.nan]})
    assert text == "'=name,x\n'=1+1,-1.5\n\"a, b\",0.1\n,\n"


def test_an_unknown_table_is_refused_with_those_that_there_are():
    with pytest.raises(wbrm.InputError, match=r"no table 'x'.*values, ldos"):
        made("run").to_frame("x")


def test_a_loaded_analysis_holds_its_matrix():
    analysis = made("analysis")
    opened = runs.loads(runs.dumps(analysis))
    assert opened.over((5, 15)).to_json() == analysis.over((5, 15)).to_json()
    vectors = (wbrm.eigenstates(each.hamiltonian).input_vectors for each in (opened, analysis))
    assert np.array_equal(*vectors)


MEASUREMENTS = {
    "simulate": (wbrm.simulate, draw),
    "quench": (partial(wbrm.quench, times=[0, 1]), draw),
    "one state": (partial(wbrm.quench, times=[0, 1], initial=np.ones(40)), draw),
    "level_statistics": (wbrm.level_statistics, draw),
    "sweep_family": (partial(wbrm.sweep_family, lams=[0.5, 1]), families),
    "estimate_ensemble": (partial(wbrm.estimate_ensemble, energy=10), draw),
}


@pytest.mark.parametrize("name", MEASUREMENTS)
def test_a_file_and_the_function_go_on_like_an_unbroken_run(name, tmp_path):
    (measure, source), path = MEASUREMENTS[name], tmp_path / "run.wbrm"
    wbrm.save(measure(source, realizations=2), path)
    assert wbrm.load(path, source).refine(4).to_json() == measure(source, realizations=4).to_json()
    with pytest.raises(wbrm.InputError, match=r"load\(path, draw\)"):
        wbrm.load(path).refine(4)
    with pytest.raises(wbrm.InputError, match="other matrices"):
        wbrm.load(path, partial(source, strength=1.00001))


def test_a_function_whose_variable_has_changed_is_noticed(tmp_path):
    def reads_a_variable(rng):
        return draw(rng, strength)

    strength = 1.0
    result = wbrm.level_statistics(reads_a_variable, 2)
    strength = -1.0
    wbrm.save(result, tmp_path / "run.wbrm")
    for go_on in result.job, lambda: wbrm.load(tmp_path / "run.wbrm", reads_a_variable):
        with pytest.raises(wbrm.InputError, match="other matrices"):
            go_on()


def test_a_page_refuses_a_kind_that_it_cannot_show():
    with pytest.raises(wbrm.InputError, match="result of analyze"):
        runs.loads(runs.dumps(made("analysis")), kinds=["run"])
