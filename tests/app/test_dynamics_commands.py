"""`wbrm quench` and `wbrm level-statistics`, for the model and for one matrix."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pytest

import wbrm_core as wbrm
from wbrm_app.commands import runner

SMALL = "--b 2 --lam 1.5 --n 90 --symmetry unitary --decay 1 --fill 0.8 --levels poisson --seed 3"
MODEL = wbrm.Model(2, 1.5, 90, "unitary", 1, 0.8, "poisson")
MATRIX = wbrm.Model(3, 2, 40).sample().to_dense()


@pytest.fixture(autouse=True)
def file(command):
    np.save("h.npy", MATRIX)


def test_a_resumed_quench_prints_and_exports_the_librarys_numbers(command):
    line = f"quench {SMALL} --times 0:1:5 --out q.wbrm"
    assert "F(∞)" in command.text(f"{line} --realizations 2")
    printed = command.json(f"{line} --realizations 3 --csv q.csv")
    expected = wbrm.quench(MODEL, np.linspace(0, 1, 5), 3, seed=3)
    table = np.genfromtxt("q.csv", delimiter=",", names=True)
    for name in "survival", "survival_err", "spread", "spread_err":
        assert printed[name] == table[name].tolist() == getattr(expected, name).tolist()
    assert (printed["plateau"], printed["fill"]) == (expected.plateau, 0.8)
    for other in f"quench {SMALL} --times 0:1:6", f"level-statistics {SMALL}", f"run {SMALL}":
        assert "holds a quench at 5 times" in command.refusal(f"{other} --out q.wbrm")


def test_resumed_level_statistics_print_and_export_the_librarys_numbers(command):
    line = f"level-statistics {SMALL} --out s.wbrm"
    assert "0.5307" in command.text(f"{line} --realizations 2")
    printed = command.json(f"{line} --realizations 3 --csv s.csv")
    expected = wbrm.level_statistics(MODEL, 3, seed=3)
    assert printed["gap_ratio"] == expected.gap_ratio
    assert printed["gap_ratio_err"] == expected.gap_ratio_err
    density = np.loadtxt("s.csv", delimiter=",", skiprows=1, usecols=2).tolist()
    assert density == [*expected.spacing_density, *expected.ratio_density]


def test_both_take_a_file_or_a_built_in_model(command):
    printed = command.json("quench h.npy --log-times 0.1:10:3 --emin 20 --emax 20 --out q.wbrm")
    expected = wbrm.quench(MATRIX, [0.1, 1, 10], energy_range=(20, 20))
    assert printed["survival"] == pytest.approx(expected.survival)
    assert printed["survival_err"] == [None] * 3 and printed["energy_range"] == [20, 20]
    assert "another name" in command.refusal("quench h.npy --out q.wbrm")
    assert "One row in" in command.text("quench h.npy")
    assert f"{wbrm.quench(MATRIX, 0.002).survival[0]:.6f}" in command.text(
        "quench h.npy --times 0.002"
    )
    printed = command.json("level-statistics --model lipkin --param particles=40 --lam 2")
    assert printed["gap_ratio"] == pytest.approx(
        wbrm.level_statistics(wbrm.lipkin(40, 2)).gap_ratio
    )


def test_degenerate_levels_are_explained(command):
    np.save("ones.npy", np.ones((9, 9)))
    assert "degenerate" in command.text("level-statistics ones.npy")
    printed = command.json("level-statistics ones.npy")
    assert printed["gap_ratio"] is None and "undefined" in printed["warnings"][-1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("quench --times -1", "at least 0"),
        ("quench --times 0,nan", "finite"),
        ("quench --times 0:inf:5", "finite"),
        ("quench --times ,", "1 to 2,000 times"),
        ("quench --times 0:1:99999999999", "COUNT from 1 to"),
        ("quench --times 0,05", "decimals with a point"),
        ("quench --times soon", "commas"),
        ("quench --times 0:1", "FIRST:LAST:COUNT"),
        ("quench --log-times 0:1:5", "cannot reach t = 0"),
        ("quench --times 1 --log-times 1:2:3", "not both"),
        ("quench --fill 2", "fill"),
        ("quench h.npy --b 8", "--b applies only to the random band"),
        ("quench h.npy --csv h.npy", "another name"),
        ("quench --csv q.wbrm --out q.wbrm", "another name"),
        ("level-statistics --symmetry symplectic", "orthogonal or unitary"),
        ("level-statistics --model xxz --seed 1", "--param"),
        ("level-statistics h.npy --levels poisson", "--levels applies only"),
        ("level-statistics h.npy --emin 1000", "No state"),
    ],
)
def test_bad_input_is_refused_before_any_work(command, monkeypatch, line, message):
    monkeypatch.setattr(runner, "complete", lambda *_, **__: pytest.fail("work began"))
    assert message in command.refusal(line)
    assert [path.name for path in Path().iterdir()] == ["h.npy"]


@pytest.mark.parametrize("start", ["estimate", "quench", "scan quench --grid field=1 --workers 1"])
def test_a_file_records_the_command_that_made_it(command, start):
    line = f"{start} --model xxz --param sites=4 --lam 0.3 --initial neel --out r.wbrm"
    command.text(line)
    with zipfile.ZipFile("r.wbrm") as archive:
        assert json.loads(archive.read("run.json"))["command"] == f"wbrm {line}"


def test_a_file_of_other_matrices_is_refused_with_its_settings(command):
    line = "level-statistics --model xxz --param sites=4 --realizations 2 --out r.wbrm --lam"
    assert "Form factor: too few levels" in command.text(line, 1)
    assert "lam=1" in command.refusal(line, 2)
