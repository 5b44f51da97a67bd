import csv
import json
import subprocess
import sys
from importlib import import_module

import numpy as np
import pytest

import wbrm_core as wbrm
from wbrm_app.cli import main


@pytest.fixture
def wbrm_analyze(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["wbrm", "analyze", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code or 0, *capsys.readouterr()

    return run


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
    monkeypatch.setattr(import_module("wbrm_app.commands.analyze"), "WORTH_WORKERS_SECONDS", 0)
    assert wbrm_analyze(file, "--json", "--workers", 1) == alone


def test_the_tables_are_for_reading(wbrm_analyze, file):
    code, out, _ = wbrm_analyze(file)
    assert code == 0
    assert "N = 45, b = " in out and "in energy" in out and "One state in 2 is listed" in out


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
