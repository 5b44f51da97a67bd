"""From the command to three plots with data, and a second visitor's page, against a bare page.

Each start has an empty result cache and compiled kernels. The browser is already running, and is
sent to the page as soon as its port takes connections. The two pages take turns.
"""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, Page, expect, sync_playwright

from tests.browser.dashboard import LAPTOP, PATIENCE_MS, PROBES, launch
from tests.servers import WBRM, free_port, started, wait_for

TRIALS = 3
_PAINTED = "new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)))"


@dataclass(frozen=True)
class _Contender:
    #: It takes the port as its last word.
    command: list[str]
    #: True in the browser once three plots have data.
    has_plots: str
    keep_busy: Callable[[Page], None] = lambda page: None


def _ask_for_a_long_run(page: Page) -> None:
    field = page.locator(".control-realizations input[type=text]")
    field.fill("10000")
    field.press("Enter")
    expect(page.locator(".progress .count")).to_contain_text("of 10,000", timeout=PATIENCE_MS)


_OURS = _Contender(
    [*WBRM, "serve", "--no-browser", "--port"],
    """document.documentElement.classList.contains("loaded")
    && [["eigenfunction", "eigenfunction"], ["ldos", "ldos"], ["sweep", "simulation"]]
      .every(([chart, layer]) => columnsOf(chart, layer)?.y.length)""",
    _ask_for_a_long_run,
)
_BARE = _Contender(
    [sys.executable, str(Path(__file__).with_name("latency_bare_page.py"))],
    "window.Bokeh?.documents[0]?.is_idle && Bokeh.documents[0].get_model_by_name('watched')",
)


def from_command() -> tuple[float, str]:
    return _compared(*(times[0] for times in _median_seconds()))


def second_visitor() -> tuple[float, str]:
    return _compared(*(times[1] for times in _median_seconds()))


def very_first_start() -> tuple[float, str]:
    """One start with no kernel compiled."""
    bare = _median_seconds()[1][0]
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as empty,
        sync_playwright() as playwright,
        launch(playwright) as browser,
    ):
        return _compared(_start(browser, _OURS, NUMBA_CACHE_DIR=empty)[0], bare)


def _compared(ours: float, bare: float) -> tuple[float, str]:
    return ours / bare, f"{ours:.1f} s against {bare:.1f} s"


@cache
def _median_seconds() -> list[list[float]]:
    """For the dashboard and then the bare page: from the command, and for a second visitor."""
    with sync_playwright() as playwright, launch(playwright) as browser:
        trials = [(_start(browser, _OURS), _start(browser, _BARE)) for _ in range(TRIALS)]
    return np.median(trials, axis=0).tolist()


def _start(browser: Browser, contender: _Contender, **variables: str) -> tuple[float, float]:
    port = free_port()
    inherited = {name: text for name, text in os.environ.items() if not name.startswith("WBRM_")}
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        # Each has a profile of its own, so the second finds no script in the browser's cache.
        browser.new_page(viewport=LAPTOP) as first,
        browser.new_page(viewport=LAPTOP) as second,
    ):
        env = inherited | variables | {"WBRM_CACHE_DIR": folder}
        began = time.perf_counter()
        with started([*contender.command, str(port)], env=env, stdout=subprocess.DEVNULL):
            wait_for(lambda: _listens(port))
            first_seconds = _visit(first, port, contender) - began
            contender.keep_busy(first)
            began = time.perf_counter()
            return first_seconds, _visit(second, port, contender) - began


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def _visit(page: Page, port: int, contender: _Contender) -> float:
    """The time at which the plots are painted."""
    page.set_default_timeout(3 * PATIENCE_MS)
    page.add_init_script(PROBES)
    page.goto(f"http://127.0.0.1:{port}/", wait_until="commit")
    page.wait_for_function(f"() => Boolean({contender.has_plots})", polling=50)
    page.evaluate(_PAINTED)
    return time.perf_counter()
