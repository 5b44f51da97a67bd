"""A real Dask scheduler with two worker processes, on loopback."""

import asyncio
import json
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest

from tests.runs import summary
from tests.servers import WBRM, free_port, running_server, started, wait_for
from tests.visitors import visiting
from tests.worker_tasks import StallingJob, square
from wbrm_app.drawing.formatting import with_error
from wbrm_app.workers import cluster as cluster_module
from wbrm_app.workers.executors import open_executor
from wbrm_core import InputError, Model, simulate, sweep
from wbrm_core.jobs.job import complete
from wbrm_core.runs.run import model_run

DASK = [sys.executable, "-m", "dask"]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
MODEL = Model(b=4, lam=3.0, n=200)


class Cluster:
    """The tests share it, and take it apart in their order."""

    def __init__(self, stack, folder):
        self._stack, self._folder, self._port = stack, folder, free_port()
        self.address = f"tcp://127.0.0.1:{self._port}"

    def start_scheduler(self):
        ready = self._folder / "scheduler.json"
        ready.unlink(missing_ok=True)
        self.scheduler = self._start("scheduler", "--port", self._port, "--scheduler-file", ready)
        wait_for(ready.exists)

    def start_worker(self):
        flags = ["--nthreads", 1, "--no-nanny", "--local-directory", self._folder]
        self._start("worker", self.address, *flags)

    def _start(self, *words):
        command = [*DASK, *map(str, words), *LOOPBACK]
        return self._stack.enter_context(started(command, cwd=Path(__file__).parents[2]))


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with ExitStack() as stack:
        cluster = Cluster(stack, tmp_path_factory.mktemp("dask"))
        cluster.start_scheduler()
        cluster.start_worker()
        cluster.start_worker()
        yield cluster


def wbrm(words, address):
    command = [*WBRM, *words.split(), "--scheduler", address]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120)


def test_run_and_sweep_give_the_local_numbers(cluster):
    done = wbrm("run --b 4 --lam 3 --n 200 --realizations 20 --json", cluster.address)
    assert json.loads(done.stdout) == summary(simulate(MODEL, 20))
    done = wbrm("sweep --b 1 --lam 0.5,2 --realizations 5 --json", cluster.address)
    local = sweep(1, [0.5, 2], realizations=5)
    assert json.loads(done.stdout)["points"] == summary(local)["points"]


def test_a_scan_gives_the_local_numbers(cluster, command):
    line = "scan quench --model xxz --grid sites=4,6 --initial neel --times 0,1 --realizations 3"
    points = command.json(line, "--scheduler", cluster.address)["points"]
    alone = command.json(line.replace("scan ", "").replace("--grid sites=4,", "--param sites="))
    assert points[1]["survival"] == alone["survival"] != points[0]["survival"]


def test_the_page_gives_the_local_numbers(cluster):
    async def visit(url):
        async with visiting(f"{url}?b=4&lam=3&n=200&realizations=20") as visitor:
            await visitor.until(lambda: visitor.status["count"].startswith("20 of 20"))
            return visitor.numbers

    with running_server("--scheduler", cluster.address) as server:
        numbers = asyncio.run(visit(server.url))
    local = simulate(MODEL, 20)
    assert numbers["np_mean"] == with_error(local.np_mean, local.np_err)
    assert server.process.returncode == 0


def test_a_worker_with_other_code_is_refused(cluster, monkeypatch):
    monkeypatch.setattr(cluster_module, "source_fingerprint", lambda: "another")
    with open_executor(scheduler=cluster.address) as pool:
        assert "another version" in str(pool.submit(square, 2).exception())


def test_a_worker_killed_midway_changes_no_number(cluster, tmp_path):
    marker = tmp_path / "pid"
    with ThreadPoolExecutor() as thread, open_executor(scheduler=cluster.address) as pool:
        wait_for(lambda: pool.slots == 3)
        result = thread.submit(complete, StallingJob(model_run(MODEL, 100), marker), pool)
        wait_for(marker.exists)
        psutil.Process(int(marker.read_text())).kill()
        assert summary(result.result()) == summary(simulate(MODEL, 100))


def test_a_lost_scheduler_is_named_and_dialled_again(cluster):
    with open_executor(scheduler=cluster.address) as pool:
        cluster.scheduler.kill()
        with pytest.raises(InputError, match=f"Dask scheduler .*{cluster.address}"):
            pool.submit(square, 2).result(120)
        cluster.start_scheduler()
        cluster.start_worker()
        assert pool.submit(square, 3).result(120) == 9


def test_an_unreachable_scheduler_is_a_clear_error():
    address = f"tcp://127.0.0.1:{free_port()}"
    done = wbrm("serve --no-browser --port 0", address)
    assert done.returncode == 2
    assert done.stderr.startswith(f"Error: No Dask scheduler answers at '{address}'.")
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:port", "pigeon://127.0.0.1:1", "127.0.0.1"])
def test_a_malformed_address_is_a_clear_error_and_leaves_no_event_loop(address):
    before = set(threading.enumerate())
    with pytest.raises(InputError, match="tcp://HOST:8786"):
        open_executor(scheduler=address)
    assert "IO loop" not in [thread.name for thread in set(threading.enumerate()) - before]
