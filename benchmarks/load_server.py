"""What the rows of `load` share: a warm server, and ways to measure it."""

import asyncio
import re
import statistics
import time
from contextlib import asynccontextmanager
from dataclasses import dataclass

import psutil

from tests.servers import running_server, wait_for
from tests.visitors import visiting

TRIALS = 15


@dataclass
class Row:
    measured: str
    target: str
    met: bool


def megabytes(server):
    """The resident memory of the server alone, and with its workers."""
    own = _own_megabytes(psutil.Process(server.process.pid))
    return own, own + sum(map(_own_megabytes, server.children))


def _own_megabytes(process):
    """Without the libraries' files, whose pages Linux drops at will. That would hide growth."""
    memory = process.memory_info()
    return (memory.rss - getattr(memory, "shared", 0)) / 1e6


def growth(early, late):
    """The larger share by which two readings of `megabytes` grew, and both in words."""
    own, total = (after / before - 1 for before, after in zip(early, late, strict=True))
    return max(own, total), (
        f"{own:+.0%} in the server ({early[0]:.0f} to {late[0]:.0f} MB), {total:+.0%} with its "
        f"workers ({early[1]:.0f} to {late[1]:.0f} MB)"
    )


def worker_seconds(server):
    return sum(sum(worker.cpu_times()[:2]) for worker in server.children)


async def settle(server):
    """Until no page is open and the workers rest."""
    await asyncio.to_thread(wait_for, lambda: server.health()["pages"] == 0)
    for _ in range(240):
        before = worker_seconds(server)
        await asyncio.sleep(0.5)
        if worker_seconds(server) - before < 0.02:
            return
    raise TimeoutError("The workers did not come to rest.")


async def until_done(visitor):
    await visitor.until(lambda: visitor.status["state"] == "done")


@asynccontextmanager
async def warm_server():
    with running_server("--behind-proxy", "--open") as server:  # with a shared server's limits
        async with visiting(f"{server.url}?realizations=1&seed=999") as visitor:
            await until_done(visitor)
        await settle(server)
        yield server
        if re.search("Traceback|ERROR", server.log):
            raise RuntimeError(f"The server logged an error:\n{server.log}")


async def seconds_to_first_result(visitor, **settings):
    def has_news():
        return visitor.has_taken(**settings) and visitor.numbers and visitor.numbers is not old

    began, old = time.perf_counter(), visitor.numbers
    visitor.set(**settings)
    await visitor.until(has_news)
    return time.perf_counter() - began


async def usual_seconds_to_first_result(visitor, batch):
    """The median over changes of λ on the opening page. Each `batch` has values of its own."""
    times = []
    for trial in range(batch * TRIALS, (batch + 1) * TRIALS):
        times.append(await seconds_to_first_result(visitor, lam=f"5.{trial:03}1"))
        visitor.act("Controls", "stop")
        await visitor.until(lambda: visitor.status["state"] != "running")
        await asyncio.sleep(0.3)
    return statistics.median(times)
