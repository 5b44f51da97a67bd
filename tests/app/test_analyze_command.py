import csv
import json
import signal
import subprocess
import sys
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import wbrm_core as wbrm
from wbrm_core.jobs.job import Task
from wbrm_core.runs.spectrum import regions_job

COMMAND = import_module("wbrm_app.commands.analyze")


@pytest.fixture
def wbrm_analyze(command):
    return partial(command, "analyze")


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "[b]é h.txt"
    np.savetxt(path, wbrm.lipkin(16).to_dense(), header="Lipkin", comments="")
    return path


def test_json_and_csv_hold_the_librarys_numbers(file, tmp_path):
    table = tmp_path / "states.csv"
    options = ["--json", "--emin", "-1", "--emax", "12", "--csv", table]
    command = [sys.executable, "-m", "wbrm_app", "analyze", file, *options]
    data = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    expected = wbrm.analyze(wbrm.lipkin(16), (-1, 12))
    assert (data["n"], data["b"]) == (45, expected.hamiltonian.b)
    for key, values in (("energy", expected.energies), ("p1", expected.p1), ("p2", expected.p2)):
        assert [state[key] for state in data["states"]] == pytest.approx(values)
    assert data["in_energy"]["w_l"] == pytest.approx(expected.in_energy.w_l)
    assert data["warnings"][0].startswith("Skipped line 1")
    rows = csv.DictReader(table.read_text().splitlines())
    assert [{key: float(text) for key, text in row.items()} for row in rows] == data["states"]


def test_workers_give_the_same_numbers(wbrm_analyze, file, monkeypatch):
    alone = wbrm_analyze(file, "--json")
    monkeypatch.setattr(import_module("wbrm_app.commands.runner"), "WORTH_WORKERS_SECONDS", 0)
    assert wbrm_analyze(file, "--json", "--workers", 1) == alone


def test_the_tables_are_for_reading(wbrm_analyze, file):
    code, out, _ = wbrm_analyze(file)
    assert code == 0
    assert "n=45, b=" in out and "In energy" in out and "One row in 2 is listed" in out


def test_one_number_gives_valid_json(wbrm_analyze, file):
    file.write_text("7")
    data = json.loads(wbrm_analyze(file, "--json")[1], parse_constant=pytest.fail)
    assert (data["n"], data["b"], data["eta"], data["states"][0]["energy"]) == (1, 0, None, 7)


def test_bad_input_is_one_line_on_standard_error_and_loses_nothing(wbrm_analyze, file, tmp_path):
    before = file.read_bytes()
    (lopsided := tmp_path / "lopsided.csv").write_text("1,2\n3,4")
    for arguments, message in (
        ([lopsided], "row 1, column 2"),
        ([tmp_path / "none.mtx"], "Cannot read"),
        ([file, "--emin", 99], "No state"),
        ([file, "--emax", "nan"], "finite"),
        ([file, "--csv", file], "own file"),
        ([file, "--csv", tmp_path / "no" / "x.csv"], "Cannot write"),
        ([file, "--workers", 0], "--workers"),
    ):
        code, out, error = wbrm_analyze(*arguments, "--json")
        assert (code, out, error.count("\n")) == (2, "", 1)
        assert message in error
    assert file.read_bytes() == before


def test_the_flags_settle_a_file_with_two_readings(wbrm_analyze, file):
    file.write_text("H\n1 1 2\n1 2 2\n2 2 5\nS\n1.5 0\n0 2.5")
    for flags, missing in (([], "--name"), (["--name", "H"], "--layout")):
        code, _, err = wbrm_analyze(file, *flags)
        assert code and missing in err
    for layout, n in (("table", 3), ("list", 2)):
        _, out, _ = wbrm_analyze(file, "--name", "H", "--layout", layout, "--json")
        assert json.loads(out)["n"] == n


def test_the_cost_comes_first_and_is_called_an_estimate(wbrm_analyze, file, monkeypatch):
    monkeypatch.setattr(COMMAND, "without_regions", lambda *_: sys.exit(7))
    code, out, error = wbrm_analyze("--model", "xxz", "--param", "sites=12")
    assert (code, out) == (7, "")
    assert error.startswith("Estimated time") and "--quick" in error and "--no-regions" in error
    assert "--quick" not in wbrm_analyze(file)[2]


def test_the_quick_way_is_marked_and_energies_can_come_alone(wbrm_analyze, file):
    quick = json.loads(wbrm_analyze(file, "--quick", "--json")[1])
    assert not quick["proved"] and quick["in_levels"]["np_err"] is not None
    assert {state["proved"] for state in quick["states"]} == {False, None}
    assert "not proved" in wbrm_analyze(file, "--quick")[1]
    bare = json.loads(wbrm_analyze(file, "--no-regions", "--json")[1])
    assert bare["in_levels"]["np_mean"] is None and bare["loc_length"] == quick["loc_length"]
    out = wbrm_analyze(file, "--no-regions")[1]
    assert "w_L" in out and "p₁" not in out and "nan" not in out
    assert wbrm_analyze(file, "--quick", "--no-regions")[0] == 2


def test_a_long_search_shows_a_first_look_and_keeps_what_it_found_when_stopped(
    wbrm_analyze, file, tmp_path, monkeypatch
):
    def stopped_after_two_tasks(spectrum):
        job = regions_job(replace(spectrum, matrix=replace(spectrum.matrix, task_seconds=0)))
        job.planned[2] = Task(signal.default_int_handler, (signal.SIGINT, None))
        return job

    monkeypatch.setattr(COMMAND, "chosen_search", lambda _, regions="quick": regions)
    monkeypatch.setattr("wbrm_core.one_matrix.analysis.regions_job", stopped_after_two_tasks)
    code, out, error = wbrm_analyze(file, "--csv", "part.csv", "--out", "part.wbrm")
    assert "was stopped" in repr(wbrm.load("part.wbrm"))
    assert code == 130 and "A first look" in error and "w_L" in error and "was stopped" in out
    rows = list(csv.DictReader((tmp_path / "part.csv").read_text().splitlines()))
    assert (len(rows), sum(bool(row["p1"]) for row in rows)) == (45, 2)


def test_widths_in_energy_lead_where_many_levels_are_equal(wbrm_analyze):
    out = wbrm_analyze(Path(__file__).parents[1] / "data/ties/dicke_rounded.npy", "--no-regions")[1]
    assert out.index("In energy") < out.index("In levels") and "Many levels" in out
