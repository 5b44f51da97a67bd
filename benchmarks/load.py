"""A shared server under load, from real websocket clients on loopback: python -m benchmarks.load

Each measurement starts a server of its own, with an empty cache. The result is a Markdown table.
"""

import argparse
import asyncio
import math
import random
import re
import statistics
import sys
import time
from contextlib import asynccontextmanager
from dataclasses import dataclass

import psutil

from tests.servers import running_server, wait_for
from tests.visitors import visiting
from wbrm_app.commands.serve import SHARED_WORK_SECONDS
from wbrm_app.drawing.formatting import with_error
from wbrm_core import Model, simulate
from wbrm_core.runs.run import model_run

VISITORS = 30
CLASS_SECONDS = 120
#: Between one visitor's changes.
THINKING_SECONDS = (2, 10)
TRIALS = 15
PAGES = (20, 200)
PAGES_AT_ONCE = 5


@dataclass
class Row:
    what: str
    measured: str
    target: str
    met: bool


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
    began = time.perf_counter()
    visitor.set(**settings)
    await visitor.until(lambda: visitor.has_taken(**settings) and visitor.numbers)
    return time.perf_counter() - began


async def busy_class():
    async def take_part(url, number):
        choose = random.Random(number)
        async with visiting(f"{url}?realizations=20") as visitor:
            await everyone_is_here.wait()
            end = time.monotonic() + CLASS_SECONDS
            while time.monotonic() < end:
                await asyncio.sleep(choose.uniform(*THINKING_SECONDS))
                b, n = choose.choice([1, 2, 4, 8, 16]), choose.choice([400, 500, 800])
                settings = {"b": b, "lam": f"{choose.uniform(1, 8):.2f}1", "n": n}
                waits.append(await seconds_to_first_result(visitor, **settings))
            await visitor.until(lambda: visitor.status["count"].startswith("20 of 20"))
            return Model(b, float(settings["lam"]), n), visitor.numbers, visitor.messages

    def is_right(model, numbers, messages):
        result = simulate(model, 20)
        expected = {
            "np_mean": with_error(result.np_mean, result.np_err),
            "loc_length": with_error(result.loc_length, result.loc_length_err),
        }
        return not messages and expected.items() <= numbers.items()

    waits, everyone_is_here = [], asyncio.Barrier(VISITORS)
    async with warm_server() as server:
        endings = await asyncio.gather(*(take_part(server.url, k) for k in range(VISITORS)))
    right = sum(is_right(*ending) for ending in endings)
    median, slow = statistics.median(waits), statistics.quantiles(waits, n=20)[-1]
    return Row(
        f"{VISITORS} visitors change settings for {CLASS_SECONDS} s",
        f"no errors in {len(waits)} changes, {right} of {VISITORS} right; first result after "
        f"{median:.2f} s (median), {slow:.2f} s (95%)",
        "no errors, all right",
        right == VISITORS,
    )


async def beside_the_longest_run():
    async def trial(seed):
        lam = f"5.{seed:03}1"  # never asked for before, so never in the cache
        seconds = await seconds_to_first_result(newcomer, lam=lam)
        newcomer.act("Controls", "stop")
        await newcomer.until(lambda: newcomer.status["state"] != "running")
        await asyncio.sleep(0.3)
        return seconds

    allowed = math.floor(SHARED_WORK_SECONDS / model_run(Model(100, 100.0, 20_000), 1).seconds)
    longest = f"?b=100&lam=100&n=20000&realizations={allowed}"
    async with warm_server() as server, visiting(server.url) as newcomer:
        await until_done(newcomer)
        idle = statistics.median([await trial(k) for k in range(TRIALS)])
        async with visiting(server.url + longest) as heavy:
            await heavy.until(lambda: heavy.status["progress"] > 0)
            busy = statistics.median([await trial(TRIALS + k) for k in range(TRIALS)])
            if heavy.status["state"] != "running":
                raise RuntimeError("The long run did not last.")
    return Row(
        "First result beside the longest allowed run",
        f"{busy / idle:.2f}× ({1000 * busy:.0f} ms against {1000 * idle:.0f} ms idle)",
        "at most 3×",
        busy <= 3 * idle,
    )


async def one_link():
    async def follow(url):
        async with visiting(url) as visitor:
            await until_done(visitor)

    async def cost(visitors):
        async with warm_server() as server:
            before = worker_seconds(server)
            await asyncio.gather(*(follow(server.url) for _ in range(visitors)))
            await settle(server)
            return worker_seconds(server) - before

    one, many = await cost(1), await cost(VISITORS)
    return Row(
        f"Worker time for {VISITORS} visitors on one link",
        f"{many / one:.2f}× ({many:.1f} s against {one:.1f} s for one)",
        "at most 1.5×",
        many <= 1.5 * one,
    )


async def memory():
    async def come_and_go(url, number):
        async with visiting(f"{url}?seed={number}") as visitor:
            await visitor.until(lambda: visitor.numbers)
            visitor.set(tab=("state", "paper", "matrix", "explore")[number % 4])
            await asyncio.sleep(0.5)
            visitor.set(tab="explore")
            await seconds_to_first_result(visitor, lam=3)

    async def megabytes_after(first, last):
        for start in range(first, last, PAGES_AT_ONCE):
            numbers = range(start, start + PAGES_AT_ONCE)
            await asyncio.gather(*(come_and_go(server.url, number) for number in numbers))
        await settle(server)
        await asyncio.sleep(12)  # Panel collects garbage some seconds after the last page closes
        own = psutil.Process(server.process.pid).memory_info().rss / 1e6
        return own, own + sum(worker.memory_info().rss for worker in server.children) / 1e6

    async with warm_server() as server:
        early, late = await megabytes_after(0, PAGES[0]), await megabytes_after(*PAGES)
    own, total = (after / before - 1 for before, after in zip(early, late, strict=True))
    return Row(
        f"Memory after {PAGES[1]} pages against after {PAGES[0]}",
        f"{own:+.0%} in the server ({early[0]:.0f} to {late[0]:.0f} MB), {total:+.0%} with its "
        f"workers ({early[1]:.0f} to {late[1]:.0f} MB)",
        "within 20%",
        max(own, total) <= 0.2,
    )


MEASUREMENTS = {
    "class": busy_class,
    "fairness": beside_the_longest_run,
    "link": one_link,
    "memory": memory,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=MEASUREMENTS, action="append")
    names = parser.parse_args().only or MEASUREMENTS
    print("| Load | Measured | Target | Met |\n|---|---|---|---|", flush=True)
    all_met = True
    for name in names:
        row = asyncio.run(MEASUREMENTS[name]())
        all_met &= row.met
        cells = row.what, row.measured, row.target, "yes" if row.met else "NO"
        print(f"| {' | '.join(cells)} |", flush=True)
    sys.exit(not all_met)


if __name__ == "__main__":
    main()
