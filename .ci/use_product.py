"""Use the installed wbrm from end to end. `make lowest` runs this on the oldest libraries."""

import asyncio
import importlib
import json
import math
import pkgutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from distributed import LocalCluster
from typer.main import get_command

import wbrm_app
import wbrm_core as wbrm
from tests.servers import WBRM, running_server
from tests.visitors import sign_in, visiting
from wbrm_app.cli import cli

INPUTS = Path(__file__).parents[1] / "tests" / "data" / "inputs"
SMALL = "--b 2 --lam 3 --n 200 --realizations 2"
COMMANDS = [
    f"run {SMALL} --out run.wbrm",
    f"export {SMALL} --out handout.html",
    "sweep --b 2 --realizations 2 --lam 1,3 --json",
    f"quench {SMALL} --json",
    "level-statistics --model xxz --param sites=8",
    "analyze --model lipkin --param particles=20 --csv states.csv",
    "scan level-statistics --model xxz --grid sites=6,8 --csv scan.csv",
    "estimate --model xxz --param sites=8 --energy 0 --json",
]


def wbrm_command(line: str, folder: str) -> str:
    print("wbrm", line, flush=True)
    command = [*WBRM, *line.split()]
    return subprocess.check_output(command, cwd=folder, encoding="utf-8")


def use_library() -> None:
    for package in wbrm, wbrm_app:
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if not module.name.endswith("__main__"):
                importlib.import_module(module.name)
    expected = wbrm.read_matrix(INPUTS / "reference.npy").to_dense()
    for name in "excel.xlsx", "hdf5.h5", "matlab_v5.mat", "matlab_v73.mat", "csr_by_hand.npz":
        assert np.allclose(wbrm.read_matrix(INPUTS / "read" / name).to_dense(), expected), name


def use_commands(expected: wbrm.Result) -> None:
    with tempfile.TemporaryDirectory() as folder:
        assert "Usage" in wbrm_command("--help", folder)
        for name in get_command(cli).commands:
            assert "Usage" in wbrm_command(f"{name} --help", folder)
        for line in COMMANDS:
            wbrm_command(line, folder)
        with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
            line = f"run {SMALL} --json --scheduler {cluster.scheduler_address}"
            assert math.isclose(json.loads(wbrm_command(line, folder))["np_mean"], expected.np_mean)


async def use_page(url: str, expected: wbrm.Result) -> None:
    headers = await sign_in(url, "password")
    async with visiting(f"{url}?b=2&lam=3&n=200&realizations=2", headers) as visitor:
        await visitor.until(lambda: visitor.status["count"].startswith("2 of 2"))
        assert visitor.numbers["np_mean"] == expected.values["np_mean"].text
        visitor.act("ChartFrame", "download", suffix="pdf")
        [figure] = await visitor.until(lambda: visitor.downloads or visitor.messages)
        assert figure[:4] == b"%PDF"
        for tab in "state", "dynamics", "paper", "matrix":
            visitor.set(tab=tab)
            await visitor.until(lambda tab=tab: visitor.has_taken(tab=tab))
        assert not visitor.failures


def main() -> None:
    use_library()
    expected = wbrm.simulate(wbrm.Model(2, 3.0, 200), 2)
    expected.to_frame()
    use_commands(expected)
    with running_server("--workers", 1, "--password", "password") as server:
        asyncio.run(use_page(server.url, expected))
        assert "Traceback" not in server.log and "plain Bokeh" not in server.log, server.log
    print("The library, the commands and the page work.")


if __name__ == "__main__":
    main()
