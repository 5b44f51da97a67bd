"""The states of a narrow band, by Rayleigh quotient iteration on many shifts σ at once.

Every state has a shift of its own, and LANES shifts run the recurrence H − σ = LDLᵀ side by side.
The number of negative pivots is the number of states below σ, which keeps each shift in a bracket
around its own state.
"""

import numpy as np

from ...arrays import Floats, Ints
from .kernel import kernel
from .lanczos import verified
from .lanes import LANES, empty, load, spread, store

#: Above this b, Lanczos' one factorization for a whole slice is cheaper than several a state.
WIDEST_BAND = 12
#: Tries that only narrow a state's bracket, and its tries in all.
BISECTIONS, TRIES = 3, 24
#: ‖Hx − Ex‖ at which a state is done, relative to the mean spacing.
TOLERANCE = 1e-10
#: States closer than this, in mean spacings, would not come out orthogonal.
LEAST_GAP = 1e-4

_NOISE = np.random.default_rng(0).standard_normal((1021, LANES))


def states_by_shifts(
    bands: Floats, low: float, high: float, below: int, count: int
) -> tuple[Floats, Floats] | None:
    """The `count` eigenpairs from `low` to `high`, or None if some lie too close together.

    `below` eigenvalues of `bands` are less than `low`.
    """
    centre = (low + high) / 2
    centred = bands.copy()
    centred[:, 0] -= centre
    vectors = _iterate(centred, low - centre, high - centre, below, count, _NOISE)
    pairs = verified(bands, centre, vectors) if len(vectors) else None
    if pairs is None or np.any(np.diff(pairs[0]) < LEAST_GAP * (high - low) / count):
        return None
    return pairs


@kernel
def _iterate(
    bands: Floats, low: float, high: float, below: int, count: int, noise: Floats
) -> Floats:
    """The eigenvectors, or none if any state runs out of tries."""
    n, width = bands.shape
    factors, x, y = empty(n, width), empty(n), empty(n)
    vectors = np.empty((count, n))
    # Each state's bracket: its two ends, and how many states lie below each.
    ends, counts = np.empty((count, 2)), np.empty((count, 2), dtype=np.int64)
    for state in range(count):
        ends[state, 0], ends[state, 1], counts[state, 0], counts[state, 1] = low, high, 0, count
    quotients, tries = np.full(count, np.nan), np.zeros(count, dtype=np.int64)
    queue, shifts, resumed = list(range(count)), np.zeros(LANES), np.zeros(LANES, dtype=np.bool_)

    while queue:
        states, queue = queue[:LANES], queue[LANES:]
        refining = False
        for lane, state in enumerate(states):
            resumed[lane] = _holds_alone(ends[state], counts[state], quotients[state])
            share = (state - counts[state, 0] + 0.5) / (counts[state, 1] - counts[state, 0])
            guess = ends[state, 0] + share * (ends[state, 1] - ends[state, 0])
            shifts[lane] = quotients[state] if resumed[lane] else guess
            tries[state] += 1
            refining |= tries[state] > BISECTIONS
            if tries[state] > TRIES:
                return vectors[:0]
        negatives = _factorize(bands, shifts, factors)
        for lane in range(len(states)):
            _narrow(ends, counts, shifts[lane], int(negatives[lane]) - below)
        if not refining:
            queue.extend(states)
            continue

        for i in range(n):
            store(x, (i,), load(noise, (i % len(noise),)))
        for lane, state in enumerate(states):
            for i in range(n if resumed[lane] else 0):
                x[i, lane] = vectors[state, i]
        _solve(factors, x, y)
        xx, xy, yy = _solve(factors, y, x)
        for lane, state in enumerate(states):
            quotients[state] = shifts[lane] + xy[lane] / yy[lane]
            scale = 1 / np.sqrt(yy[lane])
            for i in range(n):
                vectors[state, i] = x[i, lane] * scale
            # The difference rounds to 1e-15 of its terms, which may hide that much.
            squared_residual = (1 + 1e-15) * xx[lane] / yy[lane] - (xy[lane] / yy[lane]) ** 2
            slack = TOLERANCE * (high - low) / count
            alone = _holds_alone(ends[state], counts[state], quotients[state], slack)
            if not (alone and squared_residual < slack**2):
                queue.append(state)
    return vectors


@kernel
def _holds_alone(ends: Floats, counts: Ints, energy: float, slack: float = 0.0) -> bool:
    """Whether a bracket holds `energy` and just one state."""
    return bool(counts[1] - counts[0] == 1 and ends[0] - slack <= energy <= ends[1] + slack)


@kernel
def _narrow(ends: Floats, counts: Ints, shift: float, below: int) -> None:
    """Use the fact that `below` of the states lie under `shift`."""
    for state in range(max(below, 0), len(ends)):
        if not ends[state, 0] < shift:
            break
        ends[state, 0], counts[state, 0] = shift, below
    for state in range(min(below, len(ends)) - 1, -1, -1):
        if not ends[state, 1] > shift:
            break
        ends[state, 1], counts[state, 1] = shift, below


@kernel
def _factorize(bands: Floats, shifts: Floats, factors: Floats) -> Floats:
    """Fill `factors[i, d]` with 1/D at d = 0 and DLᵀ beside it. Counts the negative pivots."""
    n, width = bands.shape
    shift, negatives = load(shifts, ()), spread(0)
    multipliers = empty(width)
    for i in range(n):
        for k in range(1, min(width, i + 1)):
            store(multipliers, (k,), load(factors, (i - k, k)) * load(factors, (i - k, 0)))
        for d in range(width):
            element = spread(bands[i, d])
            for k in range(1, min(width - d, i + 1)):
                element -= load(multipliers, (k,)) * load(factors, (i - k, k + d))
            store(factors, (i, d), element)
        pivot = load(factors, (i, 0)) - shift
        negatives += pivot < 0
        store(factors, (i, 0), 1 / (pivot + 1e-30 * shift))  # a shift can hit a state exactly
    counts = np.empty(LANES)
    store(counts, (), negatives)
    return counts


@kernel
def _solve(factors: Floats, x: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
    """y ← (H − σ)⁻¹x. Returns x·x, x·y and y·y."""
    n, width, _ = factors.shape
    for i in range(n):
        total = load(x, (i,))
        for k in range(min(width - 1, i), 0, -1):
            total -= load(factors, (i - k, k)) * load(y, (i - k,))
        store(y, (i,), total * load(factors, (i, 0)))
    xx = xy = yy = spread(0)
    for i in range(n - 1, -1, -1):
        total = spread(0)
        for d in range(min(width, n - i) - 1, 0, -1):
            total += load(factors, (i, d)) * load(y, (i + d,))
        given, found = load(x, (i,)), load(y, (i,)) - total * load(factors, (i, 0))
        store(y, (i,), found)
        xx, xy, yy = xx + given * given, xy + given * found, yy + found * found
    products = np.empty((3, LANES))
    store(products, (0,), xx)
    store(products, (1,), xy)
    store(products, (2,), yy)
    return products[0], products[1], products[2]
