"""The states of a narrow band, by Rayleigh quotient iteration on many shifts σ at once.

Every state has a shift of its own. The number of negative pivots of H − σ is the number of states
below σ, which keeps each shift in a bracket around its own state. That search runs in single
precision on the rows that hold nearly all the weight. One more step, in double precision on all
rows, then makes each state exact.
"""

import math
from typing import Any

import numpy as np

from ...arrays import Floats, Ints, Numbers
from .kernel import kernel, subroutine
from .lanes import LANES, aligned, load, single, store, where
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
    bands: Numbers, low: float, high: float, below: int, count: int, inner: slice
) -> tuple[Floats, Numbers] | None:
    """The `count` eigenpairs from `low` to `high`, or None if some lie too close together.

    `below` eigenvalues of `bands` are less than `low`.
    """
    centre, spacing = (low + high) / 2, (high - low) / count
    scaled = bands / spacing
    scaled[:, 0] = (bands[:, 0] - centre) / spacing
    with np.errstate(over="ignore"):  # the search then fails, and says so
        rough = scaled[inner].astype(single(bands.dtype))
    brackets = np.empty((count, 2)), np.empty((count, 2), np.int64)
    brackets[0][:], brackets[1][:] = (-count / 2, count / 2), (0, count)
    energies, vectors = np.empty(count), np.zeros((count, len(bands)), bands.dtype)
    found = energies, vectors, inner.start
    progress = np.zeros((2, LANES), np.int64)
    if not (
        _search(rough, brackets, below - inner.start, _NOISE, _room(rough), progress, *found)
        and _make_exact(scaled, _room(scaled), energies, vectors)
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
    (factors, x, lanes), n, count = room, len(bands), len(energies)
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
        factorize(bands, shifts, factors, negatives)
        _narrow(brackets, shifts, negatives, below)

    begun = finished = 0
    while finished < count:
        for lane in range(LANES):
            if not tries[lane] and begun < count:
                states[lane], tries[lane], quotients[lane] = begun, 1, math.nan
                begun += 1
            if _holds_alone(brackets, states[lane], quotients[lane]):
                shifts[lane] = quotients[lane]
            else:
                shifts[lane], scales[lane] = _guess(brackets, states[lane]), 0
        factorize(bands, shifts, factors, negatives)
        _narrow(brackets, shifts, negatives, below)

        scale = load(scales, ())
        for i in range(n):
            store(x, (0, i), where(scale, scale * load(x, (0, i)), load(noise, (i % 256,))))
        solve(factors, x[0], x[1], products)
        solve(factors, x[1], x[0], products)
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
                for i in range(n):
                    vector[i] = x[0, i, lane] * scales[lane]
                tries[lane] = 0
                finished += 1
    return True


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
def _make_exact(bands: Numbers, room: Room, energies: Floats, vectors: Numbers) -> bool:
    """Inverse iteration, with new shifts after every few steps. False if it does not converge."""
    (factors, x, lanes), (count, n) = room, vectors.shape
    shifts, products = lanes[0], lanes[4:]
    for first in range(0, count, LANES):
        for lane in range(LANES):
            state = min(first + lane, count - 1)
            shifts[lane], vector = energies[state], vectors[state]
            for i in range(n):
                x[0, i, lane] = vector[i]
        step, unfinished = 0, LANES
        while unfinished:
            if step == 8:
                return False
            if step % 4 == 0:
                for lane in range(LANES if step else 0):
                    shifts[lane] += rayleigh_step(products, lane)[0]
                factorize(bands, shifts, factors, lanes[1])
            solve(factors, x[step % 2], x[1 - step % 2], products)
            step, unfinished = step + 1, 0
            for lane in range(LANES):
                unfinished += not rayleigh_step(products, lane)[1] < TOLERANCE**2
        for lane in range(min(LANES, count - first)):
            vector, found = vectors[first + lane], x[step % 2]
            scale = 1 / math.sqrt(products[2, lane])
            for i in range(n):
                vector[i] = found[i, lane] * scale
    return True
