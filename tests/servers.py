"""A real `wbrm serve` on a free loopback port, for tests and benchmarks."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

WBRM = [sys.executable, "-c", "from wbrm_app.cli import main; main()"]
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def find_program(name):
    """On PATH, in root's part of it, or where `make programs` puts it for other users."""
    folders = str(Path(sys.executable).parent), os.environ.get("PATH", ""), "/usr/sbin"
    return shutil.which(name, path=os.pathsep.join(folders))


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=60):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"{condition} did not come true in {seconds} s")
        time.sleep(0.05)
    return value


def still_alive(processes):
    alive = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                alive.append(process)
    return alive


@contextmanager
def started(command, **options):
    """A process that is ended when the block is."""
    process = subprocess.Popen(command, **options)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(20)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


@dataclass
class Server:
    url: str  # ends in a slash
    process: subprocess.Popen
    log_path: Path

    @property
    def port(self):
        return int(re.search(r":(\d+)/", self.url)[1])

    @property
    def log(self):
        """All that the server has printed."""
        return self.log_path.read_text("utf-8", errors="replace")

    @property
    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def wait_until_announced(self):
        def announced():
            if self.process.poll() is not None:
                raise RuntimeError(f"The server did not start:\n{self.log}")
            return re.search(r"wbrm is at (\S+) ", self.log)

        self.url = wait_for(announced, 120)[1]

    def health(self):
        with DIRECT.open(f"{self.url}health", timeout=60) as response:
            return json.load(response)


@contextmanager
def running_server(*flags, env=None, program=WBRM, **options):
    """Flags and `env` override the defaults: any free port, and a cache of its own."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("WBRM_")}
        defaults = {"WBRM_PORT": "0", "WBRM_NO_BROWSER": "1", "WBRM_CACHE_DIR": folder}
        log_path = Path(folder) / "server.log"
        with (
            log_path.open("wb") as log,
            started(
                [*program, "serve", *map(str, flags)],
                env=inherited | defaults | (env or {}),
                stdout=log,
                stderr=subprocess.STDOUT,
                **options,
            ) as process,
        ):
            server = Server("", process, log_path)
            server.wait_until_announced()
            yield server
