"""The manual's batch script, with stand-ins for the programs that it starts."""

import os
import re
import subprocess
from pathlib import Path

import pytest

DOCS = (Path(__file__).parents[2] / "docs" / "cluster.md").read_text("utf-8")
SCRIPT = re.search(r"```\w+\n(#!/bin/bash.*?)```", DOCS, re.DOTALL)[1]
WORKING = {
    "dask": """echo '{"address": "tcp://127.0.0.1:1"}' > scheduler-7.json; exec sleep 100""",
    "srun": 'echo "$@" > workers; exec sleep 100',
    "wbrm": 'until [ -s workers ]; do sleep 0.1; done; echo "$@"',
}

pytestmark = pytest.mark.skipif(
    os.name != "posix" or subprocess.run(["bash", "-c", "((BASH_VERSINFO > 3))"]).returncode != 0,
    reason="It needs the bash of a Linux cluster",
)


def submit(folder, memory="64", **programs):
    """A program that is left running keeps the pipes open, and so fails by the timeout."""
    for name, text in (WORKING | programs).items():
        (folder / name).write_text(f"#!/bin/sh\n{text}\n")
        (folder / name).chmod(0o755)
    env = {"PATH": f"{folder}:{os.environ['PATH']}", "SLURM_JOB_ID": "7"}
    env |= {} if memory is None else {"SLURM_MEM_PER_CPU": memory}
    options = {"cwd": folder, "env": env, "capture_output": True, "text": True, "timeout": 60}
    return subprocess.run(["bash", "-c", SCRIPT], **options)


def test_the_run_and_the_workers_get_the_address_and_the_workers_a_memory_limit(tmp_path):
    done = submit(tmp_path)
    assert done.returncode == 0
    assert "--scheduler tcp://127.0.0.1:1 " in done.stdout
    assert re.search("tcp://127.0.0.1:1 .*--memory-limit 64MiB", (tmp_path / "workers").read_text())


@pytest.mark.parametrize("failing", WORKING)
def test_the_job_ends_as_soon_as_a_part_fails(tmp_path, failing):
    assert submit(tmp_path, **{failing: "exit 1"}).returncode == 1


@pytest.mark.parametrize("memory", [None, ""])
def test_without_a_share_of_memory_nothing_starts_and_the_remedy_is_named(tmp_path, memory):
    done = submit(tmp_path, memory)
    assert done.returncode != 0 and "--mem-per-cpu" in done.stderr
    assert not (tmp_path / "workers").exists()
