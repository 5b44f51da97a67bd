"""`wbrm run` and `wbrm sweep`, as real processes."""

import json
import os
import signal
import subprocess
import sys
from functools import partial

import psutil
import pytest

import wbrm_core as wbrm
from tests.runs import summary
from tests.servers import started, wait_for
from wbrm_app.drawing.formatting import with_error

WBRM = [sys.executable, "-m", "wbrm_app"]
SMALL = ["--b", "3", "--lam", "2", "--n", "120", "--seed", "5"]
MODEL = wbrm.Model(3, 2, 120)


def output(*arguments, **environment):
    done = subprocess.run(
        [*WBRM, *arguments], capture_output=True, env=os.environ | environment, check=False
    )
    errors = [line for line in done.stderr.splitlines() if not line.startswith(b"Compiling")]
    assert (done.returncode, errors) == (0, [])
    return done.stdout.decode()


def as_json(result):
    return json.loads(json.dumps(summary(result)))


@pytest.fixture
def refusal(command):
    return partial(command.refusal, "")


@pytest.mark.parametrize("workers", ["1", "3"])
def test_run_prints_the_librarys_numbers_for_any_number_of_workers(workers):
    printed = json.loads(output("run", *SMALL, "--workers", workers, "--json"))
    assert printed == as_json(wbrm.simulate(MODEL, 100, 5))
    assert {"np_mean", "w_l", "w_f", "eta", "loc_length", "warnings"} <= printed.keys()
    assert {"np_err", "w_l_err", "w_f_err", "eta_err", "loc_length_err"} <= printed.keys()


def test_sweep_prints_points_and_fits():
    printed = json.loads(output("sweep", "--b", "1", "--lam", "0.7,1,2,10", "--json"))
    assert printed == as_json(wbrm.sweep(1, [0.7, 1, 2, 10]))
    assert {"lam", "np_mean", "np_err"} <= printed["points"][0].keys()
    assert {"c", "beta"} <= printed["fits"]["erfc"].keys()
    assert printed["fits"]["log"] is None


def test_tables_are_readable_on_any_console():
    result = wbrm.simulate(wbrm.Model(8, 5, 60), 4)
    table = output("run", "--n", "60", "--realizations", "4", PYTHONIOENCODING="utf-8")
    assert with_error(result.np_mean, result.np_err) in table
    assert "too small" in table
    table = output("sweep", "--lam", "5,10", "--realizations", "1", PYTHONIOENCODING="ascii")
    assert "not fitted" in table
    assert "nan" not in table


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "--b", "600"], "Lower b or raise N"),
        (["run", "--lam", "nan"], "finite number"),
        (["run", "--n", "1000000000"], "memory limit"),
        (["run", "--workers", "0"], "--workers must be"),
        (["run", "--out", "no/such/folder/run.wbrm"], "not a writable folder"),
        (["sweep", "--lam", "1,[red]two"], "not '1,[red]two'"),
        (["sweep", "--lam", ""], "1 to 1000 values"),
        (["run", "--symmetry", "symplectic"], "must be orthogonal or unitary"),
        (["run", "--fill", "0"], "fill must be"),
        (["sweep", "--decay", "nan"], "decay must be"),
        (["sweep", "--levels", "goe"], "must be ladder or poisson"),
    ],
)
def test_bad_options_get_a_message(refusal, arguments, message):
    assert message in refusal(*arguments)


def test_out_never_overwrites_other_work(refusal, tmp_path):
    notes, other = tmp_path / "notes.txt", tmp_path / "other.wbrm"
    notes.write_text("my notes")
    wbrm.save(wbrm.simulate(MODEL, 3, 5), other)
    saved = other.read_bytes()
    assert "left as it is" in refusal("run", "--out", notes)
    assert "holds a run with b = 3" in refusal("run", "--out", other)
    assert "holds a run" in refusal("sweep", "--out", other)
    assert "already holds 3" in refusal("run", *SMALL, "--realizations", 2, "--out", other)
    assert (notes.read_text(), other.read_bytes()) == ("my notes", saved)


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize(
    ("kind", "ending"), [("run", "SIGINT"), ("run", "SIGKILL"), ("sweep", "SIGTERM")]
)
def test_an_interrupted_run_leaves_no_process_and_resumes_to_the_same_numbers(
    tmp_path, kind, ending
):
    out = tmp_path / "work.wbrm"
    settings = SMALL if kind == "run" else ["--b", "1", "--lam", "1,2,5"]
    command = [kind, *settings, "--out", str(out), "--json", "--realizations"]
    with started(
        [*WBRM, *command, "1000000"], stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        wait_for(lambda: out.exists() or process.poll() is not None)
        children = psutil.Process(process.pid).children(recursive=True)
        # A terminal sends Ctrl-C to the whole group.
        (os.killpg if ending == "SIGINT" else os.kill)(process.pid, getattr(signal, ending))
        errors = process.communicate(timeout=60)[1]
    assert children
    assert "Traceback" not in errors
    assert ("goes on from there" in errors) == (ending != "SIGKILL")
    left = psutil.wait_procs(children, timeout=3)[1]
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in left)

    saved = wbrm.load(out)
    if kind == "run":
        total = saved.realizations + 20
        unbroken = wbrm.simulate(MODEL, total, 5)
    else:
        total = max(point.realizations for point in saved.points) + 20
        unbroken = wbrm.sweep(1, [1, 2, 5], total)
    assert json.loads(output(*command, str(total))) == as_json(unbroken)
    assert summary(wbrm.load(out)) == summary(unbroken)
