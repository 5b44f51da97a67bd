"""Histograms of weights |C|². Plain addition keeps the far tails."""

import math

import numpy as np

from ...arrays import Floats, Ints
from .kernel import kernel


@kernel
def add_histogram(bins: Floats, weights: Floats, states: Floats, levels: Floats) -> None:
    size = len(bins)
    for state in range(len(states)):
        origin, weight = states[state] + size / 2, weights[state]
        for k in range(len(levels)):
            place = origin - levels[k]
            if place >= 0 and place < size:
                bins[np.uint32(place)] += weight[k]


@kernel
def add_aligned(
    below: Floats, inside: Floats, above: Floats, weights: Floats, edges: Ints, width: int
) -> None:
    for state in range(len(weights)):
        weight, low, high = weights[state], edges[state, 0], edges[state, 1]
        for cell in range(len(below)):
            near, far = cell * width, (cell + 1) * width
            for k in range(max(low - far, 0), min(low - near, len(weight))):
                below[cell] += weight[k]
            for k in range(max(high + 1 + near, 0), min(high + 1 + far, len(weight))):
                above[cell] += weight[k]
        cell_size = (high - low + 1) / len(inside)
        for cell in range(len(inside)):
            start, stop = low + cell * cell_size, low + (cell + 1) * cell_size
            for k in range(max(math.floor(start), 0), min(math.ceil(stop), len(weight))):
                inside[cell] += weight[k] * (min(stop, k + 1) - max(start, k)) / cell_size
