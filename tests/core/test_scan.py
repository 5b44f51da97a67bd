import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import loky
import numpy as np
import pytest

import wbrm_core as wbrm
from wbrm_core.sweeps import scan_points

ROOT = Path(__file__).parents[2]
GRID = {"sites": [20, 30], "field": [1, 4.0]}


def chain(sites, field):
    hopping = np.eye(sites, k=1) + np.eye(sites, k=-1)
    return lambda rng: hopping + np.diag(rng.uniform(-field, field, sites))


def one_chain(sites, field):
    return chain(sites, field)(np.random.default_rng(0))


def family(sites, field):
    return wbrm.Family(one_chain(sites, field))


def families(sites, field):
    return lambda rng: wbrm.Family(chain(sites, field)(rng))


def first_site(sites, field):
    return np.eye(sites)[0]


def own_measurement(draw, realizations):
    return wbrm.level_statistics(draw, 2 * realizations)


COUNTED = {"realizations": 3, "seed": 5}
CASES = {
    "simulate": (wbrm.simulate, chain, COUNTED),
    "model": (wbrm.simulate, lambda sites, field: wbrm.Model(2, field, 3 * sites), COUNTED),
    "quench": (wbrm.quench, chain, COUNTED | {"times": [0, 1]}),
    "one state": (wbrm.quench, chain, COUNTED | {"times": [0, 1], "initial": first_site}),
    "one matrix": (wbrm.level_statistics, one_chain, COUNTED),
    "share": (wbrm.level_statistics, chain, COUNTED | {"share": (0.4, 0.6)}),
    "analyze": (wbrm.analyze, one_chain, {"regions": "none"}),
    "estimate": (wbrm.estimate, one_chain, {"energy": 0}),
    "estimates": (wbrm.estimate_ensemble, chain, COUNTED | {"energy": 0}),
    "family": (wbrm.sweep_family, family, {"lams": [0.5, 1]}),
    "families": (wbrm.sweep_family, families, COUNTED | {"lams": [0.5, 1]}),
    "sweep": (wbrm.sweep, lambda sites, field: sites // 10, COUNTED | {"lams": [1, 2]}),
    "own": (own_measurement, chain, {"realizations": 3}),
}


@pytest.mark.parametrize("case", CASES)
def test_each_row_equals_the_direct_call_also_when_resumed(case, tmp_path):
    (measure, source, keywords), out = CASES[case], tmp_path / "scan.wbrm"
    fewer = keywords | ({"realizations": 2} if "realizations" in keywords else {})
    wbrm.scan(measure, source, {"sites": 20, "field": 1}, out=out, **fewer)
    table = wbrm.scan(measure, source, {"sites": 20, "field": [1, 4.0]}, out=out, **keywords)
    assert not table.warnings and wbrm.load(out).to_json() == table.to_json()
    frame = table.to_frame()
    assert list(frame)[:2] == ["sites", "field"] and frame["refused"].isna().all()
    for point in table.points:
        given = {k: v(**point.parameters) if callable(v) else v for k, v in keywords.items()}
        direct = measure(source(**point.parameters), **given)
        assert point.result.to_json() == direct.to_json()
        own = direct.to_frame("points" if "points" in direct.tables else "values")
        rows = frame[frame["field"] == point.parameters["field"]]
        assert rows[list(own)].to_csv(index=False) == own.to_csv(index=False)


def test_the_curves_of_all_points_stand_in_one_table():
    table = wbrm.scan(partial(wbrm.quench, times=[0, 1, 2]), chain, GRID, 2)
    frame = table.to_frame("survival")
    assert list(frame)[:5] == ["sites", "field", "time", "survival", "survival_err"]
    assert list(frame["survival"][-3:]) == list(table.points[-1].result.survival)
    assert table.settings == {
        "measurement": "quench",
        "realizations": 2,
        "seed": 0,
        "times": (0, 1, 2),
    }


def test_a_later_call_computes_only_what_is_new_and_keeps_the_rest(tmp_path, monkeypatch):
    def watched(task):
        indices.extend(next(argument for argument in task.args if isinstance(argument, range)))
        return attempt(task)

    attempt, indices, out = scan_points._attempt, [], tmp_path / "scan.wbrm"
    scan = partial(wbrm.scan, wbrm.level_statistics, chain, out=out)
    scan({"sites": 20, "field": [1, 2]}, 3)
    monkeypatch.setattr(scan_points, "_attempt", watched)
    scan({"field": [1.0, 2], "sites": 20}, 3)
    assert not indices
    table = scan({"sites": 20, "field": [2, 3]}, 5)
    assert sorted(indices) == sorted([3, 4, 1, 2, 3, 4])
    assert table["field"] == [2, 3]
    saved = wbrm.load(out)
    assert dict(zip(saved["field"], saved["realizations"], strict=True)) == {1: 3, 2: 5, 3: 5}


def test_a_refused_point_is_a_row_with_its_reason():
    def source(kind):
        if kind == "=no":
            raise ValueError("<b>not this one")
        if kind == "late":  # the size changes at some later realization
            return lambda rng: chain(20 + (rng.random() < 0.2), 1)(rng)
        return chain(20, 1) if kind == "good" else np.ones((2, 3))

    table = wbrm.scan(
        wbrm.level_statistics, source, {"kind": ["=no", "oblong", "late", "good"]}, 30
    )
    first, second, third, fourth = table["refused"]
    assert first == "ValueError: <b>not this one" and "square" in second and "one size" in third
    assert fourth is None and table["gap_ratio"][:3] == [None] * 3
    assert table["gap_ratio"][3] == wbrm.level_statistics(chain(20, 1), 30).gap_ratio
    assert table.warnings[0].code == "points_refused" and "not this one" in repr(table)
    assert "<b>not" not in table._repr_html_() and "\n'=no," in table.to_csv()


def test_a_sweep_in_a_scan_stops_at_its_precision():
    given = {"lams": [0.01], "realizations": 50_000, "precision": 0.1}
    table = wbrm.scan(wbrm.sweep, lambda b: b, {"b": 1}, **given)
    assert table["realizations"] == [16] and not table.warnings


def test_a_parameter_keeps_its_column_if_the_result_has_a_key_of_that_name():
    table = wbrm.scan(wbrm.level_statistics, lambda n: chain(10 * n, 1), {"n": [2, 3]}, 2)
    assert (table["n"], table["result_n"]) == ([2, 3], [20, 30])
    with pytest.raises(wbrm.InputError, match=r"no column 'r'\. Choose from n, result_n"):
        table["r"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"source": lambda sites, field: chain(sites, 1.001 * field)}, "other matrices"),
        (
            {"source": lambda sites, field: chain(sites, 2), "grid": GRID | {"field": 9}},
            "other mat",
        ),
        ({"seed": 1}, "seed now has another value"),
        ({"times": [0, 2]}, "times now has another value"),
        ({"energy_range": (-1, 1)}, "energy_range now has another value"),
        ({"realizations": 1}, "already holds 2"),
        ({"source": partial(chain, 20), "grid": {"field": 1}}, "quench over sites, field"),
    ],
)
def test_a_file_of_another_scan_is_left_alone(changes, words, tmp_path):
    out = tmp_path / "scan.wbrm"
    given = {"source": chain, "grid": {"sites": 20, "field": 1}, "realizations": 2, "times": [0, 1]}
    wbrm.scan(wbrm.quench, **given, out=out)
    before = out.read_bytes()
    with pytest.raises(wbrm.InputError, match=f"{words}.*left as it is"):
        wbrm.scan(wbrm.quench, **(given | changes), out=out)
    assert out.read_bytes() == before
    with pytest.raises(wbrm.InputError, match="call scan again"):
        wbrm.load(out, chain)
    forced = wbrm.scan(wbrm.quench, **(given | changes), out=out, force=True)
    assert wbrm.load(out).to_json() == forced.to_json()
    assert forced.to_json() == wbrm.scan(wbrm.quench, **(given | changes)).to_json()


def test_a_ket_that_can_be_called_is_a_keyword_like_any_other():
    ket = pytest.importorskip("qutip").basis(20, 0)
    given = {"grid": {"sites": 20, "field": 1}, "realizations": 2, "times": [0, 1]}
    tables = [wbrm.scan(wbrm.quench, chain, **given, initial=each) for each in (ket, first_site)]
    assert tables[0].to_csv("survival") == tables[1].to_csv("survival")


def test_an_error_that_ends_the_scan_names_its_point():
    with pytest.raises(ZeroDivisionError, match="ended the scan at field=0"):
        wbrm.scan(wbrm.analyze, lambda field: one_chain(8, 1 / field), {"field": [1, 0]})


def test_a_curve_that_no_point_supports_is_an_empty_table():
    table = wbrm.scan(wbrm.level_statistics, chain, {"sites": 8, "field": 1}, 2)
    assert table.to_csv("form_factor").split() == ["sites,field,taus,form_factor,form_factor_err"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"grid": [1, 2]}, "grid must be a dict"),
        ({"grid": {"sites": [], "field": 1}}, "has 0"),
        ({"grid": {"sites": range(200), "field": range(200)}}, "has 40,000"),
        ({"grid": {"sites": [np.nan], "field": 1}}, "values of sites"),
        ({"grid": {"size": 20, "field": 1}}, "cannot call chain"),
        ({"measure": wbrm.quench}, "cannot call quench.*times"),
        ({"measure": wbrm.analyze, "realizations": 3}, "For an average, scan simulate"),
        ({"measure": lambda draw: 1.0}, "gave a float"),
        ({"realizations": 0}, "realizations"),
        ({"source": np.eye(3)}, "a function that makes"),
    ],
)
def test_a_wrong_call_is_refused_as_a_whole(changes, words):
    with pytest.raises(wbrm.InputError, match=words):
        wbrm.scan(**({"measure": wbrm.simulate, "source": chain, "grid": GRID} | changes))


def test_small_points_are_under_way_at_the_same_time():
    def waits_for_another(sites, field):
        meeting.wait()
        return one_chain(sites, field)

    meeting = threading.Barrier(2, timeout=20)
    with ThreadPoolExecutor(2) as executor:
        table = wbrm.scan(wbrm.analyze, waits_for_another, GRID, executor=executor)
    assert table["sites"] == [20, 20, 30, 30]


KILLED = """
import sys, time, numpy as np, wbrm_core as wbrm
from tests.core.test_scan import GRID, chain
from wbrm_core.files import checkpoint
checkpoint.SAVE_EVERY_SECONDS = 0
def slow(sites, field):
    return lambda rng: time.sleep(0.01) or chain(sites, field)(rng)
wbrm.scan(wbrm.level_statistics, slow, GRID, 100, out=sys.argv[1])
"""


@pytest.mark.slow
def test_a_killed_scan_goes_on_in_other_processes(tmp_path):
    out = tmp_path / "scan.wbrm"
    with subprocess.Popen([sys.executable, "-c", KILLED, out], cwd=ROOT) as process:
        try:
            while not out.exists() or max(filter(None, wbrm.load(out)["realizations"])) < 3:
                assert process.poll() is None
                time.sleep(0.05)
        finally:
            process.kill()
    assert wbrm.load(out).warnings[0].code == "unfinished"
    scan = partial(wbrm.scan, wbrm.level_statistics, chain, GRID, 100)
    with loky.ProcessPoolExecutor(2) as executor:
        assert scan(out=out, executor=executor).to_json() == scan().to_json()
