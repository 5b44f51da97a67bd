"""Real worker processes."""

import os
import re
import subprocess
import sys
import threading
from concurrent.futures import CancelledError, ThreadPoolExecutor
from functools import partial

import psutil
import pytest

from tests.runs import summary
from tests.servers import WBRM, running_server, started, still_alive, wait_for
from tests.worker_tasks import StallingJob, die, spin
from wbrm_app.workers import worker
from wbrm_app.workers.executors import open_executor
from wbrm_app.workers.pool import LocalPool, Pool
from wbrm_core import InputError, Model, simulate
from wbrm_core.jobs.job import Batch, Task, complete
from wbrm_core.runs.run import model_run

MODEL = Model(b=4, lam=3.0, n=200)


@pytest.fixture(scope="module")
def pool():
    with LocalPool(1) as pool:
        yield pool


def test_a_killed_worker_is_replaced_and_the_numbers_are_the_same(pool, tmp_path):
    marker = tmp_path / "pid"
    with ThreadPoolExecutor() as thread:
        result = thread.submit(complete, StallingJob(model_run(MODEL, 40), marker), pool)
        wait_for(marker.exists)
        psutil.Process(int(marker.read_text())).kill()
        assert summary(result.result()) == summary(simulate(MODEL, 40))


def test_an_abandoned_call_is_cut_short_and_its_worker_stays_warm(pool, tmp_path):
    pid = pool.submit(os.getpid).result()
    endless = pool.start(partial(spin, tmp_path / "started"), abandoned := threading.Event())
    wait_for((tmp_path / "started").exists)
    abandoned.set()
    assert isinstance(endless.exception(60), CancelledError)
    assert pool.submit(os.getpid).result() == pid


def test_interruptions_at_any_moment_spoil_no_later_numbers(pool):
    for milliseconds in range(0, 100, 10):
        endless = pool.start(partial(simulate, MODEL, 10**5), abandoned := threading.Event())
        threading.Timer(milliseconds / 1000, abandoned.set).start()
        assert isinstance(endless.exception(60), CancelledError)
    assert summary(simulate(MODEL, 5, executor=pool)) == summary(simulate(MODEL, 5))


def test_a_task_that_kills_every_worker_ends_in_advice(pool, monkeypatch):
    monkeypatch.setattr(worker, "ATTEMPTS", 2)
    with pytest.raises(InputError, match=r"died 2 times.*memory"):
        pool.submit(die).result()


def test_workers_do_not_outlive_a_killed_parent(tmp_path):
    script = (
        "from tests.worker_tasks import spin; from wbrm_app.workers.pool import LocalPool;"
        f"LocalPool(1).submit(spin, {str(tmp_path / 'started')!r}).result()"
    )
    with started([sys.executable, "-c", script], stderr=subprocess.DEVNULL) as parent:
        wait_for((tmp_path / "started").exists)
        children = psutil.Process(parent.pid).children(recursive=True)
        parent.kill()
        assert children
        wait_for(lambda: not still_alive(children))


def test_the_worker_count_follows_the_cpu_limit(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # one of loky's limits, like the container's
    with open_executor() as limited, open_executor(workers=3) as chosen:
        assert (limited.slots, chosen.slots) == (1, 3)
    with pytest.raises(InputError, match="--workers"):
        open_executor(workers=0)


def run_under_file_limit(ulimit):
    words = ["run", "--b", "2", "--n", "200", "--realizations", "40", "--workers", "3", "--json"]
    command = ["sh", "-c", f'ulimit {ulimit} && exec "$@"', "sh", *WBRM, *words]
    return subprocess.run(command, capture_output=True, text=True, timeout=240)


@pytest.mark.skipif(os.name != "posix", reason="Windows has no such limit")
@pytest.mark.parametrize(
    ("ulimit", "status", "said"),
    [
        ("-S -n 30", 0, ""),
        ("-n 36", 0, r"Using 1 of 3 workers: .* is 36\. .*ulimit -n.*\n"),
        ("-n 20", 2, r"Error: No worker can start: .* is 20\. .*ulimit -n.*\n"),
    ],
)
def test_a_low_limit_on_open_files_is_raised_or_explained(ulimit, status, said):
    done = run_under_file_limit(ulimit)
    assert re.fullmatch(said, done.stderr)
    assert done.returncode == status


@pytest.mark.skipif(os.name != "posix", reason="Windows has no such limit")
def test_a_server_short_of_open_files_names_max_pages_where_that_helps(tmp_path):
    def limited(files):
        return ["sh", "-c", f'ulimit -n {files} && exec "$@"', "sh", *WBRM]

    def refusal(files):
        words = ["serve", "--no-browser", "--port", "0", "--cache-dir", tmp_path]
        done = subprocess.run([*limited(files), *words], capture_output=True, text=True, timeout=60)
        assert done.returncode == 2 and "ulimit -n" in done.stderr
        return done.stderr

    assert "--max-pages" not in refusal(36)
    pages = re.search(r"--max-pages to (\d+)", refusal(80))[1]
    with running_server("--max-pages", pages, "--workers", 1, program=limited(80)) as server:
        assert server.health()["status"] == "ok"


class ThreadPool(Pool):
    def __init__(self, slots):
        super().__init__(slots)
        self.slots = slots

    def _run(self, call, abandoned):
        return call()

    def _abort(self):
        pass


@pytest.mark.parametrize("executor", [ThreadPool, ThreadPoolExecutor])
def test_a_job_keeps_hundreds_of_workers_busy_at_once(executor):
    all_are_busy = threading.Barrier(600, timeout=60)
    with executor(600) as workers:
        assert complete(Batch([Task(all_are_busy.wait)] * 600, len), workers) == 600
