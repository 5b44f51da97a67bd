"""The rows of `load` in which many visitors change their settings at once."""

import asyncio
import random
import statistics
import time
from functools import partial

from benchmarks.load_server import (
    Row,
    growth,
    megabytes,
    seconds_to_first_result,
    until_done,
    usual_seconds_to_first_result,
    warm_server,
)
from tests.visitors import visiting
from wbrm_app.drawing.formatting import with_error
from wbrm_app.paper.catalogue import FIGURES
from wbrm_app.settings.page import DYNAMICS_VIEWS, TABS
from wbrm_core import Model, simulate
from wbrm_core.ensembles.physical import MODELS

#: Between one visitor's changes.
THINKING_SECONDS = (2, 10)
REALIZATIONS = 20
LAMS = (1, 8)
#: Memory is the mean of one reading a second, over this long.
READING_SECONDS = 20


async def thirty_visitors(time_scale):
    async def change(visitor, settings, *_):
        waits.append(await seconds_to_first_result(visitor, **settings))

    waits, crowd = [], Crowd(30, 120 * time_scale, change)
    async with warm_server() as server:
        async with visiting(server.url) as alone:
            await until_done(alone)
            idle = await usual_seconds_to_first_result(alone, 0)
        await crowd.visit(server.url)
    median, slow = statistics.median(waits), statistics.quantiles(waits, n=20)[-1]
    all_right, verdict = crowd.verdict()
    return Row(
        f"{slow / idle:.1f}× ({slow:.2f} s against {idle:.2f} s idle; median {median:.2f} s); "
        + verdict,
        "at most 10×, no errors, all right",
        all_right and slow <= 10 * idle,
    )


def two_tabs(number):
    """Explore and one other, so that the others have equal shares of the visitors."""
    first, *others = TABS
    return random.Random(number).sample([first, others[number % len(others)]], 2)


def every_tab(number):
    return [list(TABS)[(number + turn) % len(TABS)] for turn in range(len(TABS))]


async def tour(tabs_of, visitor, settings, number, turn):
    """Go on to the visitor's next tab with new settings, and to its own view on that tab."""

    def own(choices):
        return random.Random(number).choice(list(choices))

    tab = tabs_of(number)[turn % len(tabs_of(number))]
    visitor.set(tab=tab, dynamics=own(DYNAMICS_VIEWS), **settings)
    await visitor.until(
        lambda: visitor.has_taken(**settings) and visitor.shown("Shell", "shown")["tab"] == tab
    )
    if tab == "paper":
        visitor.act("PaperFrame", "turn", name=own(FIGURES))
    elif tab == "matrix":
        name = own(MODELS)
        lam = f"{MODELS[name].max_lam * float(settings['lam']) / LAMS[1]:.3f}"
        values = {"model": name, "model_lam": lam}
        visitor.act("Controls", "set", values=values, serial=turn)
        await visitor.until(lambda: visitor.shown("Controls", "answered") == turn)


async def hundred_visitors(tabs_of, allowed_growth, time_scale):
    async def read_memory(server):
        await crowd.has_arrived.wait()
        while True:
            readings.append((time.monotonic() - crowd.began, megabytes(server)))
            await asyncio.sleep(1)

    def memory_until(seconds):
        near = [sizes for at, sizes in readings if seconds - READING_SECONDS < at <= seconds]
        return [statistics.mean(column) for column in zip(*near, strict=True)]

    readings, crowd = [], Crowd(100, 600 * time_scale, partial(tour, tabs_of))
    async with warm_server() as server:
        reading = asyncio.create_task(read_memory(server))
        await crowd.visit(server.url)
        reading.cancel()
    share, memory = growth(memory_until(120 * time_scale), memory_until(600 * time_scale))
    halfway = memory_until(300 * time_scale)[0]
    all_right, verdict = crowd.verdict()
    return Row(
        f"{verdict}; memory {memory}; halfway the server held {halfway:.0f} MB",
        f"no errors, all right, memory within {allowed_growth:.0%}",
        all_right and share <= allowed_growth,
    )


class Crowd:
    """Visitors who pause, await `change(visitor, settings, number, turn)`, and so on."""

    def __init__(self, size, seconds, change):
        self.has_arrived = asyncio.Event()
        self.began = None
        self._size, self._seconds, self._change = size, seconds, change
        self._arrivals = self._changes = 0
        self._errors, self._endings = [], []

    async def visit(self, url):
        door = asyncio.Semaphore(10)  # or the last pages would expire before they have loaded
        await asyncio.gather(*(self._take_part(url, k, door) for k in range(self._size)))

    def verdict(self):
        """Whether no error was shown and all last numbers are the library's, and that in words."""
        right = sum(_is_right(*ending) for ending in self._endings)
        errors = f"errors ({'; '.join(sorted(set(self._errors)))})" if self._errors else "no errors"
        text = f"{errors} in {self._changes} changes, {right} of {self._size} right"
        return right == self._size and not self._errors, text

    async def _take_part(self, url, number, door):
        choose, turn = random.Random(number), 0
        await door.acquire()
        async with visiting(f"{url}?realizations={REALIZATIONS}") as visitor:
            door.release()
            await self._wait_for_the_others()
            while time.monotonic() < self.began + self._seconds:
                await asyncio.sleep(choose.uniform(*THINKING_SECONDS))
                b, n = choose.choice([1, 2, 4, 8, 16]), choose.choice([400, 500, 800])
                settings, turn = {"b": b, "lam": f"{choose.uniform(*LAMS):.2f}1", "n": n}, turn + 1
                await self._change(visitor, settings, number, turn)
                self._changes += 1
                self._errors += visitor.messages
            visitor.set(tab="explore")
            await visitor.until(lambda: _shows_all_realizations(visitor))
            self._errors += [*visitor.messages, *visitor.failures]
            self._endings.append((Model(b, float(settings["lam"]), n), visitor.numbers))

    async def _wait_for_the_others(self):
        self._arrivals += 1
        if self._arrivals == self._size:
            self.began = time.monotonic()
            self.has_arrived.set()
        await self.has_arrived.wait()


def _shows_all_realizations(visitor):
    is_complete = visitor.status["count"].startswith(f"{REALIZATIONS} of {REALIZATIONS} ")
    return is_complete and visitor.shown("Shell", "shown")["tab"] == "explore"


def _is_right(model, numbers):
    result = simulate(model, REALIZATIONS)
    expected = {
        "np_mean": with_error(result.np_mean, result.np_err),
        "loc_length": with_error(result.loc_length, result.loc_length_err),
    }
    return expected.items() <= numbers.items()
