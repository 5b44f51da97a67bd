"""The memory that some work needs, in a process that does nothing else."""

import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from typing import Any

import psutil


def with_peak_bytes(function: Callable[..., Any], *arguments: Any) -> tuple[Any, int]:
    """The function's value, and the largest resident size of the whole process that ran it."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        return fresh.submit(_watched, function, arguments).result()


def _watched(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, int]:
    peak = 0
    with ThreadPoolExecutor(1) as thread:
        future = thread.submit(function, *arguments)
        while not future.done():
            peak = max(peak, psutil.Process().memory_info().rss)
            time.sleep(0.005)
    return future.result(), peak
