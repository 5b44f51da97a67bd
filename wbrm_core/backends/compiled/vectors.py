"""Sums over vectors whose length is a multiple of LANES."""

import math
from typing import Any

from ...arrays import Numbers
from .kernel import subroutine
from .lanes import LANES, conj, load, spread, store, summed


@subroutine
def dot(x: Numbers, y: Numbers) -> Any:
    """⟨x|y⟩, over the length of x."""
    total = spread(0, x)
    for i in range(0, len(x), LANES):
        total += conj(load(x, (i,))) * load(y, (i,))
    return summed(total)


@subroutine
def norm(x: Numbers) -> float:
    return math.sqrt(dot(x, x).real)


@subroutine
def scale(target: Numbers, x: Numbers, factor: float) -> None:
    for i in range(0, len(x), LANES):
        store(target, (i,), factor * load(x, (i,)))


@subroutine
def remove(x: Numbers, direction: Numbers) -> Any:
    """Take the component along the unit vector `direction` out of x, and return it."""
    overlap = dot(direction, x)
    for i in range(0, len(direction), LANES):
        store(x, (i,), load(x, (i,)) - overlap * load(direction, (i,)))
    return overlap


@subroutine
def remove_pair(x: Numbers, first: Numbers, second: Numbers) -> None:
    """`remove` for two orthogonal directions, which share the passes over x."""
    along_first = along_second = spread(0, x)
    for i in range(0, len(first), LANES):
        part = load(x, (i,))
        along_first += conj(load(first, (i,))) * part
        along_second += conj(load(second, (i,))) * part
    p, q = summed(along_first), summed(along_second)
    for i in range(0, len(first), LANES):
        store(x, (i,), load(x, (i,)) - p * load(first, (i,)) - q * load(second, (i,)))
