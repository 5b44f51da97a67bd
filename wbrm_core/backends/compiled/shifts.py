"""The states of a narrow band, by Rayleigh quotient iteration on many shifts σ at once.

Every state has a shift of its own. The number of negative pivots of H − σ is the number of states
below σ, which keeps each shift in a bracket around its own state. That search runs in single
precision on the rows that hold nearly all the weight. One more step, in double precision on all
rows that the states reach, then makes each exact.
"""

import math
from typing import Any

import numpy as np

from ...arrays import Floats, Ints, Numbers
from ..interface import Support
from .kernel import kernel, subroutine
from .lanes import LANES, aligned, load, single, spread, store, where
from .residuals import verified
from .shifted import factorize, rayleigh_step, solve

#: Above this b, Lanczos' one factorization for a whole slice is cheaper than several a state.
WIDEST_BAND = 12
#: For each state, the tries that only narrow its bracket, and those that iterate.
BISECTIONS, TRIES = 3, 21
#: ‖Hx − Ex‖, in mean spacings, at which a state is found, and at which it is exact.
ROUGH_TOLERANCE, TOLERANCE = 5e-4, 1e-10
#: States closer than this, in mean spacings, would not come out orthogonal. Single precision
#: may also misplace an energy by this much.
LEAST_GAP = 1e-4

_NOISE = np.random.default_rng(0).standard_normal((256, LANES)).astype(np.float32)

#: For each state, the two ends of its bracket, and how many states lie below each.
Brackets = tuple[Floats, Ints]
#: Room to work in: factors, two sets of vectors, and rows with a number for each lane.
Room = tuple[Numbers, Numbers, Numbers]


def states_by_shifts(
    bands: Numbers, low: float, high: float, below: int, count: int, support: Support
) -> tuple[Floats, Numbers] | None:
    """The `count` eigenpairs from `low` to `high`, or None if some lie too close together.

    `below` eigenvalues of `bands` are less than `low`.
    """
    centre, spacing, inner = (low + high) / 2, (high - low) / count, support.inner
    scaled = bands / spacing
    scaled[:, 0] = (bands[:, 0] - centre) / spacing
    with np.errstate(over="ignore"):  # the search then fails, and says so
        rough = scaled[inner].astype(single(bands.dtype))
    brackets = np.empty((count, 2)), np.empty((count, 2), np.int64)
    brackets[0][:], brackets[1][:] = (-count / 2, count / 2), (0, count)
    energies, vectors = np.empty(count), np.zeros((count, len(bands)), bands.dtype)
    found, near = (energies, vectors, inner.start), support.inner_distance / spacing
    progress = np.zeros((2, LANES), np.int64)
    if not (
        _search(rough, near, brackets, below - inner.start, _NOISE, _room(rough), progress, *found)
        and _make_exact(scaled, support.distance / spacing, _room(scaled), energies, vectors)
        and (pairs := verified(bands, centre, vectors))
    ):
        return None
    # So many different states inside the interval are all that it holds.
    are_different = (pairs[0][1:] - pairs[0][:-1] > LEAST_GAP * spacing).all()
    return pairs if are_different and low <= pairs[0][0] and pairs[0][-1] < high else None


def _room(bands: Numbers) -> Room:
    n, width = bands.shape
    rows = aligned(((n + 1) * width + 2 * n, LANES), bands.dtype, np.empty)
    factors, x = rows[2 * n :].reshape(n + 1, width, LANES), rows[: 2 * n].reshape(2, n, LANES)
    return factors, x, np.zeros((7, LANES), bands.real.dtype)


@kernel
def _search(
    bands: Numbers,
    distance: float,
    brackets: Brackets,
    below: int,
    noise: Numbers,
    room: Room,
    progress: Ints,
    energies: Floats,
    vectors: Numbers,
    first_row: int,
) -> bool:
    """Fills `energies` and `vectors` roughly, unless a state runs out of tries.

    A state keeps its lane until it is found.
    """
    (factors, x, lanes), count = room, len(energies)
    shifts, negatives, scales, quotients, products = (
        lanes[0],
        lanes[1],
        lanes[2],
        lanes[3],
        lanes[4:],
    )
    states, tries = progress[0], progress[1]
    for first in range(0, BISECTIONS * count, LANES):
        for lane in range(LANES):
            shifts[lane] = _guess(brackets, (first + lane) % count)
        start, stop = _rows_within(distance, bands, shifts)
        factorize(bands[start:stop], shifts, factors, negatives)
        _narrow(brackets, shifts, negatives, below - start)

    begun = finished = start = stop = 0
    while finished < count:
        for lane in range(LANES):
            if not tries[lane] and begun < count:
                states[lane], tries[lane], quotients[lane] = begun, 1, math.nan
                begun += 1
            if _holds_alone(brackets, states[lane], quotients[lane]):
                shifts[lane] = quotients[lane]
            else:
                shifts[lane], scales[lane] = _guess(brackets, states[lane]), 0
        last_start, last_stop = start, stop
        start, stop = _rows_within(distance, bands, shifts)
        factorize(bands[start:stop], shifts, factors, negatives)
        _narrow(brackets, shifts, negatives, below - start)

        scale = load(scales, ())
        for i in range(start, stop):
            kept = scale * load(x, (0, i)) if last_start <= i < last_stop else spread(0, x)
            store(x, (0, i), where(scale, kept, load(noise, (i % 256,))))
        solve(factors, x[0, start:stop], x[1, start:stop], products)
        solve(factors, x[1, start:stop], x[0, start:stop], products)
        for lane in range(LANES):
            state, (step, squared_residual) = states[lane], rayleigh_step(products, lane)
            quotients[lane], scales[lane] = shifts[lane] + step, 1 / math.sqrt(products[2, lane])
            if tries[lane] > TRIES:
                return False
            if not tries[lane]:
                continue
            tries[lane] += 1
            is_found = squared_residual < ROUGH_TOLERANCE**2
            if is_found and _holds_alone(brackets, state, quotients[lane]):
                energies[state], vector = quotients[lane], vectors[state, first_row:]
                for i in range(start, stop):
                    vector[i] = x[0, i, lane] * scales[lane]
                tries[lane] = 0
                finished += 1
    return True


@subroutine
def _rows_within(distance: float, bands: Numbers, shifts: Numbers) -> tuple[int, int]:
    """The rows whose levels, which ascend, are within `distance` of the shifts' range."""
    low = high = shifts[0]
    for shift in shifts:
        low, high = min(low, shift), max(high, shift)
    start, stop = 0, len(bands)
    while start < stop - 1 and bands[start + 1, 0].real < low - distance:
        start += 1
    while start < stop - 1 and bands[stop - 2, 0].real > high + distance:
        stop -= 1
    return start, stop


@subroutine
def _guess(brackets: Brackets, state: int) -> float:
    """Its energy, if the states in its bracket were evenly spaced."""
    ends, counts = brackets
    share = (state - counts[state, 0] + 0.5) / (counts[state, 1] - counts[state, 0])
    return ends[state, 0] + share * (ends[state, 1] - ends[state, 0])


@subroutine
def _holds_alone(brackets: Brackets, state: int, energy: float) -> Any:
    """Whether its bracket holds `energy` and no other state."""
    ends, counts = brackets
    is_inside = ends[state, 0] - LEAST_GAP <= energy <= ends[state, 1] + LEAST_GAP
    return is_inside and counts[state, 1] - counts[state, 0] == 1


@subroutine
def _narrow(brackets: Brackets, shifts: Numbers, negatives: Numbers, skipped: int) -> None:
    """Use the count of states under each shift, of which the first `skipped` are not wanted."""
    ends, counts = brackets
    for lane in range(LANES):
        shift, below = shifts[lane], int(negatives[lane]) - skipped
        for state in range(max(below, 0), len(ends)):
            if not ends[state, 0] < shift:
                break
            ends[state, 0], counts[state, 0] = shift, below
        for state in range(min(below, len(ends)) - 1, -1, -1):
            if not ends[state, 1] > shift:
                break
            ends[state, 1], counts[state, 1] = shift, below


@kernel
def _make_exact(
    bands: Numbers, distance: float, room: Room, energies: Floats, vectors: Numbers
) -> bool:
    """Inverse iteration, with new shifts after every few steps. False if it does not converge."""
    (factors, x, lanes), count = room, len(energies)
    shifts, products = lanes[0], lanes[4:]
    for first in range(0, count, LANES):
        for lane in range(LANES):
            shifts[lane] = energies[min(first + lane, count - 1)]
        start, stop = _rows_within(distance, bands, shifts)
        n = stop - start
        for lane in range(LANES):
            vector = vectors[min(first + lane, count - 1), start:]
            for i in range(n):
                x[0, i, lane] = vector[i]
        step, unfinished = 0, LANES
        while unfinished:
            if step == 8:
                return False
            if step % 4 == 0:
                for lane in range(LANES if step else 0):
                    shifts[lane] += rayleigh_step(products, lane)[0]
                factorize(bands[start:stop], shifts, factors, lanes[1])
            solve(factors, x[step % 2, :n], x[1 - step % 2, :n], products)
            step, unfinished = step + 1, 0
            for lane in range(LANES):
                unfinished += not rayleigh_step(products, lane)[1] < TOLERANCE**2
        for lane in range(min(LANES, count - first)):
            vector, found = vectors[first + lane], x[step % 2]
            scale = 1 / math.sqrt(products[2, lane])
            for i in range(len(vector)):
                vector[i] = 0
            for i in range(n):
                vector[start + i] = found[i, lane] * scale
    return True
