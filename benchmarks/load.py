"""A shared server under load, from real websocket clients on loopback: make load

Each row starts a server of its own, with an empty cache. The result is a Markdown table.
"""

import argparse
import asyncio
import math
import sys
from functools import partial

from benchmarks.load_crowds import every_tab, hundred_visitors, thirty_visitors, two_tabs
from benchmarks.load_server import (
    Row,
    growth,
    megabytes,
    seconds_to_first_result,
    settle,
    until_done,
    usual_seconds_to_first_result,
    warm_server,
    worker_seconds,
)
from tests.visitors import visiting
from wbrm_app.commands.serve import SHARED_WORK_SECONDS
from wbrm_app.settings.page import TABS
from wbrm_core import Model
from wbrm_core.runs.run import model_run

VISITORS = 30
PAGES = (20, 200)
PAGES_AT_ONCE = 5
ONLY_WHEN_NAMED = {"tour"}


async def beside_the_longest_run():
    allowed = math.floor(SHARED_WORK_SECONDS / model_run(Model(100, 100.0, 20_000), 1).seconds)
    longest = f"?b=100&lam=100&n=20000&realizations={allowed}"
    async with warm_server() as server, visiting(server.url) as newcomer:
        await until_done(newcomer)
        idle = await usual_seconds_to_first_result(newcomer, 0)
        async with visiting(server.url + longest) as heavy:
            await heavy.until(lambda: heavy.status["progress"] > 0)
            busy = await usual_seconds_to_first_result(newcomer, 1)
            if heavy.status["state"] != "running":
                raise RuntimeError("The long run did not last.")
    return Row(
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
        f"{many / one:.2f}× ({many:.1f} s against {one:.1f} s for one)",
        "at most 1.5×",
        many <= 1.5 * one,
    )


async def memory():
    async def come_and_go(url, number):
        async with visiting(f"{url}?seed={number}") as visitor:
            await visitor.until(lambda: visitor.numbers)
            visitor.set(tab=list(TABS)[number % len(TABS)])
            await asyncio.sleep(0.5)
            visitor.set(tab="explore")
            await seconds_to_first_result(visitor, lam=3)

    async def megabytes_after(first, last):
        for start in range(first, last, PAGES_AT_ONCE):
            numbers = range(start, start + PAGES_AT_ONCE)
            await asyncio.gather(*(come_and_go(server.url, number) for number in numbers))
        await settle(server)
        await asyncio.sleep(12)  # Panel collects garbage some seconds after the last page closes
        return megabytes(server)

    async with warm_server() as server:
        early, late = await megabytes_after(0, PAGES[0]), await megabytes_after(*PAGES)
    share, text = growth(early, late)
    return Row(text, "within 20%", share <= 0.2)


def rows(time_scale):
    """For each row, a short name, what it is, and how to measure it."""
    return [
        (
            "class",
            f"30 visitors for {2 * time_scale:g} min: 95% of first results",
            partial(thirty_visitors, time_scale),
        ),
        (
            "hundred",
            f"100 visitors for {10 * time_scale:g} min, spread over all tabs",
            partial(hundred_visitors, two_tabs, 0.1, time_scale),
        ),
        (
            "tour",
            f"100 visitors for {10 * time_scale:g} min, each on every tab",
            partial(hundred_visitors, every_tab, 0.15, time_scale),
        ),
        ("fairness", "First result beside the longest allowed run", beside_the_longest_run),
        ("link", f"Worker time for {VISITORS} visitors on one link", one_link),
        ("memory", f"Memory after {PAGES[1]} pages against after {PAGES[0]}", memory),
    ]


def main():
    parser = argparse.ArgumentParser(prog="make load", description=__doc__)
    names = [name for name, *_ in rows(1)]
    parser.add_argument("words", nargs="*", help=f"only rows that hold one, or {', '.join(names)}")
    parser.add_argument("--only", choices=names, action="append", default=[], help="the same")
    parser.add_argument("--time-scale", type=float, default=1, help="0.25 for a quarter as long")
    options = parser.parse_args()
    words = options.words + options.only
    chosen = [
        (what, measure)
        for name, what, measure in rows(options.time_scale)
        if name in words
        or (name not in ONLY_WHEN_NAMED and any(word in what for word in words or [""]))
    ]
    if not chosen:
        parser.error(f"No row holds {' or '.join(words)}.")
    print("| Load | Measured | Target | Met |\n|---|---|---|---|", flush=True)
    all_met = True
    for what, measure in chosen:
        row = asyncio.run(measure())
        all_met &= row.met
        cells = what, row.measured, row.target, "yes" if row.met else "NO"
        print(f"| {' | '.join(cells)} |", flush=True)
    sys.exit(not all_met)


if __name__ == "__main__":
    main()
