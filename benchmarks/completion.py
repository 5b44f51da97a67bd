"""From opening a page until all three plots are complete, with two workers and no cache."""

import re
import time
from statistics import median

import numpy as np
from playwright.sync_api import sync_playwright

import wbrm_core as wbrm
from tests.browser.dashboard import LAPTOP, Dashboard, launch
from tests.servers import running_server

LONGEST_SECONDS = 600
#: Near its end, a job's time left is mostly rounding.
LEAST_JUDGED_SECONDS = 3

#: The time, and the progress bar's value and text, at each change until done.
_WATCH = """(bar, longest) => new Promise((resolve) => {
  const seen = []
  const look = () => {
    const now = [bar.querySelector("progress").value, bar.querySelector(".time").textContent]
    if (String(now) !== String(seen.at(-1)?.slice(1))) seen.push([performance.now() / 1000, ...now])
    if (bar.dataset.state === "done" || performance.now() > 1000 * longest) resolve(seen)
    else setTimeout(look, 100)
  }
  look()
})"""


def in_dense_units(query: str) -> tuple[float, str]:
    """The unit is one dense `eigh` at N = 2000, on the one thread that the caller allows."""
    unit = median(_eigh_seconds(seed) for seed in range(3))
    with (
        running_server("--workers", 2) as server,
        sync_playwright() as playwright,
        launch(playwright) as browser,
    ):
        page = Dashboard(browser.new_page(viewport=LAPTOP), f"{server.url}?{query}").page
        seen = page.locator(".progress").evaluate(_WATCH, LONGEST_SECONDS)
    seconds, _, text = seen[-1]
    if text != "Done":
        raise AssertionError(f"After {seconds:.0f} s the page says {text!r}.")
    errors = _estimates_over_truth(seen) or [np.nan]
    told = f"the time left was {min(errors):.1f} to {max(errors):.1f} times the true one"
    return seconds / unit, f"{seconds:.1f} s against {unit:.2f} s; {told}"


def _eigh_seconds(seed: int) -> float:
    matrix = wbrm.Model(50, 2.0, 2000).sample(seed).to_dense()
    start = time.perf_counter()
    np.linalg.eigh(matrix)
    return time.perf_counter() - start


def _estimates_over_truth(seen: list[tuple[float, float, str]]) -> list[float]:
    """From a tenth on. The bar follows the run to its end, and then the sweep."""
    run_end = next(moment for moment, _, text in seen if text.startswith(("Sweep", "Done")))
    errors = []
    for moment, progress, text in seen:
        left = (seen[-1][0] if text.startswith("Sweep") else run_end) - moment
        told = re.search(r"(\d+) (s|min) left", text)
        if told and progress >= 0.1 and left >= LEAST_JUDGED_SECONDS:
            errors.append(int(told[1]) * (60 if told[2] == "min" else 1) / left)
    return errors
