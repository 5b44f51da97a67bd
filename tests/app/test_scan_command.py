"""`wbrm scan`: each row is what the command itself gives, and a killed scan goes on."""

import csv
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import wbrm_core as wbrm
from tests.servers import WBRM, started, wait_for
from wbrm_app.commands import runner

CHAIN = "--model xxz --realizations 2 --seed 3"


@pytest.fixture(autouse=True)
def in_this_process(command, monkeypatch):
    monkeypatch.setattr(runner, "open_executor", lambda *_: ThreadPoolExecutor(1))
    np.save("h.npy", wbrm.Model(3, 2, 40).sample().to_dense())


@pytest.mark.parametrize(
    ("line", "grid", "last_point", "key"),
    [
        (
            "run --n 90 --realizations 2",
            "b=1,2 --grid levels=ladder,poisson",
            "--b 2 --levels poisson",
            "w_l",
        ),
        (
            f"level-statistics {CHAIN}",
            "sites=4,6 --grid lam=0.5:1:2",
            "--param sites=6 --lam 1",
            "gap_ratio",
        ),
        (f"quench {CHAIN} --initial neel", "sites=4,6", "--param sites=6", "survival"),
        (f"estimate {CHAIN} --initial neel", "sites=4,6", "--param sites=6", "w_90_err"),
        (f"sweep {CHAIN} --lam 0.5,1 --no-regions", "sites=4,6", "--param sites=6", "points"),
        ("sweep --lam 1,2 --realizations 2 --fill 0.5", "b=1,2", "--b 2", "points"),
        ("analyze h.npy --quick", "lam=0.5,2", "--lam 2", "in_energy"),
    ],
)
def test_a_row_is_what_the_command_gives_at_that_point(command, line, grid, last_point, key):
    rows = command.json(f"scan {line} --grid {grid} --out s.wbrm")["points"]
    assert rows[-1][key] == command.json(f"{line} {last_point}")[key] != rows[0][key]
    assert command.json(f"scan {line} --grid {grid} --out s.wbrm")["points"] == rows


def test_a_refused_point_is_a_row_with_its_reason(command):
    text = command.text(f"scan level-statistics {CHAIN} --grid sites=6,99 --csv s.csv")
    with Path("s.csv").open(encoding="utf-8") as file:
        good, bad = csv.DictReader(file)
    assert (good["sites"], good["refused"], bad["gap_ratio"]) == ("6", "", "")
    assert "from 2 to 22" in bad["refused"] and bad["refused"] in text


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run --grid sites=4", "have: b, lam, n, symmetry"),
        ("run --grid lam", "a name with its values"),
        ("run --grid lam=1,x", "takes numbers"),
        ("run --grid lam=1 --lam 2", "lam is given twice"),
        ("run --model xxz --grid field=1 --param field=2", "field is given twice"),
        ("run --model xxz --grid lam=1 --b 8", "--b applies only"),
        ("run --grid lam=1 --regions fast", "Every point was refused"),
        ("run --grid lam=1 --out h.npy", "not a run file"),
    ],
)
def test_a_bad_scan_is_refused(command, line, message):
    assert message in command.refusal(f"scan {line}")


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["kill", "terminate"])
def test_a_killed_scan_goes_on_to_the_numbers_of_an_unbroken_one(command, ending):
    line = "scan level-statistics --model xxz --param sites=6 --grid field=1,4 --realizations"

    def held():
        points = wbrm.load("s.wbrm").points if Path("s.wbrm").exists() else ()
        return max((point.result.realizations for point in points if point.result), default=0)

    words = [*WBRM, *line.split(), "1000000", "--out", "s.wbrm", "--workers", "1"]
    with started(words, stderr=subprocess.PIPE, text=True) as process:
        wait_for(lambda: held() > 1)
        getattr(process, ending)()
        errors = process.communicate(timeout=60)[1]
    assert "Traceback" not in errors
    assert ("goes on from there" in errors) == (process.returncode == 128 + signal.SIGTERM)
    line = f"{line} {held() + 5}"
    assert command.json(line, "--out", "s.wbrm") == command.json(line)
