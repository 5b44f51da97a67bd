"""The generalized Brillouin–Wigner series, and the decay that it implies.

A window splits a state into the part inside, |α_s⟩, and the tails, or perturbative (PT) part.
With T = (E − H₀)⁻¹QλV, the tails are T|α_s⟩ + T²|α_s⟩ + …, which converges where s(U) < 1.
Vectors here hold one component for every level of `h`.
"""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from scipy import linalg, sparse

from ..arrays import Floats, Ints, Numbers, squared_moduli
from ..errors import whole_number
from ..matrices.hamiltonian import Hamiltonian
from ..states.solver import states_by_index
from .definition import Region, checked_window, resolvent
from .radius import spectral_radius

MAX_ORDERS = 1_000_000


def series_errors(h: Any, state: int, p1: int, p2: int, orders: int) -> Floats:
    """How far the perturbation series (Eq. 6) is from a state's exact tails, order by order.

    Parameters
    ----------
    h : Hamiltonian or matrix
    state : int
        Counted from 1 in energy order.
    p1, p2 : int
        The window's first and last level. The state is taken as given on it.
    orders : int
        The last order to sum.

    Returns
    -------
    ndarray
        The norm of (partial sum − exact tails) at the orders 1 to `orders`. It goes as s(U)ⁿ, down
        to rounding. From the order at which a sum overflows, it is infinite.

    Examples
    --------
    >>> h = wbrm.Model(b=2, lam=1, n=60).sample()
    >>> print(wbrm.series_errors(h, state=30, p1=22, p2=38, orders=40)[-1] < 1e-9)
    True
    """
    h = Hamiltonian.from_matrix(h)
    state, window = whole_number("state", state, 1, h.n), checked_window(h, Region(p1, p2))
    errors = np.full(whole_number("orders", orders, 1, MAX_ORDERS), np.inf)

    energy, vector = eigenpair(h, state)
    for order, rebuilt in enumerate(islice(partial_sums(h, energy, vector, window), len(errors))):
        errors[order] = distance(rebuilt, vector)
    return errors


def eigenpair(h: Hamiltonian, state: int) -> tuple[float, Numbers]:
    """The energy and the components of a state, counted from 1."""
    solved = states_by_index(h, state - 1, state)
    return float(solved.energies[0]), solved.on_all_rows(h.n)[0]


def distance(rebuilt: Numbers, vector: Numbers) -> float:
    """The Euclidean distance, by a BLAS routine that does not overflow on squaring."""
    return float(linalg.norm(rebuilt - vector, check_finite=False))


def steps_from(window: Region, n: int, b: int) -> Ints:
    """m for each level: the lowest order that reaches it. 0 in the window, 1 on the shoulders."""
    levels = np.arange(1, n + 1)
    gap = np.maximum(np.maximum(window.p1 - levels, levels - window.p2), 0)
    return -(-gap // max(b, 1))


def t_operator(h: Hamiltonian, energy: float, window: Region) -> sparse.csr_array:
    """T = (E − H₀)⁻¹QλV (Eq. 5), where Q keeps the levels outside the window."""
    operator = h.coupling.copy()
    with np.errstate(over="ignore"):
        operator.data *= resolvent(h, energy, window, range(h.n)).repeat(np.diff(operator.indptr))
    operator.eliminate_zeros()
    return operator


def partial_sums(
    h: Hamiltonian, energy: float, vector: Numbers, window: Region
) -> Iterator[Numbers]:
    """(1 + T + … + Tⁿ)|α_s⟩ for n = 1, 2, …. It ends only if a sum overflows."""
    operator = t_operator(h, energy, window)
    inside = np.where(steps_from(window, h.n, h.b) == 0, vector, 0.0)
    rebuilt = inside
    while np.isfinite(rebuilt := inside + operator @ rebuilt).all():
        yield rebuilt


def decay_bound(h: Hamiltonian, energy: float, vector: Numbers, window: Region) -> Floats:
    """The paper's exponential decay: a bound on |C|² that falls by s(U)² with every b levels.

    No order below m reaches a level m steps out, so the state there is Uᵐ⁻¹ applied to the
    tails. This is a strict bound if the window uncouples its two sides, and an estimate
    otherwise. It is NaN inside the window.
    """
    steps = steps_from(window, h.n, h.b)
    radius = min(spectral_radius(h, energy, window), 1.0)
    return _bound(h, energy, vector, steps, np.full(steps.max(), radius))


def stepwise_decay_bound(
    h: Hamiltonian, energy: float, vector: Numbers, window: Region, max_steps: int = 40
) -> Floats:
    """`decay_bound`, with the window widened by b after each step. Always a strict bound.

    s(U) falls as the window widens, which is why real tails decay faster than exponentially.
    Beyond `max_steps` the last s(U) is kept.
    """
    steps = steps_from(window, h.n, h.b)
    radii = np.ones(steps.max())
    for step in range(min(len(radii), max_steps)):
        wider = window.widened(step * h.b, h.n)
        if wider.width >= h.b - 1:
            radii[step:] = min(spectral_radius(h, energy, wider), 1.0)
    return _bound(h, energy, vector, steps, radii)


def _bound(h: Hamiltonian, energy: float, vector: Numbers, steps: Ints, radii: Floats) -> Floats:
    # Uncoupled, U is Hermitian in the norm Σ|E − E⁰||C|², so one step shrinks that by s(U)².
    outside = steps > 0
    gaps = np.abs(energy - h.levels[outside])
    shrinkage = np.r_[1.0, np.cumprod(radii**2)]
    bound = np.full(h.n, np.nan)
    bound[outside] = (gaps @ squared_moduli(vector[outside])) / gaps * shrinkage[steps[outside] - 1]
    return bound
