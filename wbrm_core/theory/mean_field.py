"""⟨N_p⟩ with no fitted parameter. This prediction is ours, and is not in the paper.

For N_p ≥ b the two sides of a window decouple, and s(U) < 1 says that |E − H₀| ± λV is positive
definite on each. Averaged as in Wigner's equation, the diagonal of its inverse obeys

    g_i = 1 / (p + i − λ² Σ v_d (g_{i−d} + g_{i+d})),    1 ≤ d ≤ b,

on the levels i = 1, 2, … beyond an edge that lies p from E. Here v_d is the variance of V, and
g = 0 for i ≤ 0. The prediction is N_p = 2p, for the smallest p ≥ 0 that leaves g positive.
"""

import math
from functools import lru_cache

import numpy as np

from ..arrays import Floats, Ints
from ..ensembles.model import MAX_B, MAX_LAM
from ..ensembles.variant import Variant
from ..errors import real_number, whole_number

#: Both routines stop once p is known to this share of itself.
TOLERANCE = 1e-3
#: The tuned routine keeps every level near the edge, and then levels that lie this ratio apart.
_NODE_RATIO = 1.08
_MOST_STEPS = 50


def mean_field_np(b: int, lam: float, decay: float = 0, fill: float = 1) -> float:
    """⟨N_p⟩ as predicted with no fit, by the averaging that gives Wigner's equation.

    It is a limit of large b, and needs N_p above b: at b = 50 it is within 4% of simulation once
    N_p is above 2b, and at b = 8 it is about 10% high. It grows as λ, and so misses the rare large
    elements behind the paper's √lnλ. The levels are a ladder, and V may be real or complex.

    Parameters
    ----------
    b : int
    lam : float
    decay, fill : float
        As in `Model`.

    Returns
    -------
    float
        In level spacings, solved to 0.5%. It is 0 for a coupling too weak to open any window.

    Examples
    --------
    >>> round(wbrm.mean_field_np(50, 5))
    110
    """
    b, lam = whole_number("b", b, 1, MAX_B), real_number("λ (lam)", lam, 0, MAX_LAM)
    return _tuned_np(b, lam, Variant(decay=decay, fill=fill))


def plain_mean_field_np(b: int, lam: float, decay: float = 0, fill: float = 1) -> float:
    """The same by bisection on p, with the equation iterated as it stands."""
    couplings = lam**2 * Variant(decay=decay, fill=fill).variances(b)
    low, high = 0.0, _shell_radius(couplings)
    if _has_solution(low, couplings):
        return 0.0
    while high - low > TOLERANCE * high:
        p = (low + high) / 2
        low, high = (low, p) if _has_solution(p, couplings) else (p, high)
    return low + high


def _has_solution(p: float, couplings: Floats) -> bool:
    """From g = 1/(p + i), the iteration rises until it settles or a denominator reaches zero."""
    distances = p + np.arange(1, _levels_needed(couplings) + 1)
    both_sides = np.r_[couplings[::-1], 0, couplings]
    g = 1 / distances
    while True:
        denominators = distances - np.convolve(g, both_sides, "same")
        if denominators.min() <= 0:
            return False
        g, before = 1 / denominators, g
        if (g / before).max() < 1 + 1e-9:
            return True


def _shell_radius(couplings: Floats) -> float:
    return 2 * math.sqrt(2 * couplings.sum())


def _levels_needed(couplings: Floats) -> int:
    """The solution fails in a layer at the edge, whose depth grows as (R b²)^⅓."""
    b = len(couplings)
    return math.ceil(3 * (_shell_radius(couplings) * b**2) ** (1 / 3)) + 2 * b + 10


@lru_cache(maxsize=4096)
def _tuned_np(b: int, lam: float, variant: Variant) -> float:
    """Newton's method on p = 1/g + Kg − i, where the matrix K holds the couplings λ²v_d.

    The solutions for different p form a curve. At the smallest p the curve turns back, so near
    there it is a parabola, and `drop` is the distance to its tip. Each step goes half-way.
    """
    couplings = lam**2 * variant.variances(b)
    radius = _shell_radius(couplings)
    if radius <= 1:  # a constant g then solves the equation, with room to spare, at p = 0
        return 0.0
    levels, k = _on_nodes(couplings)
    levels_per_node = np.gradient(levels)
    # Start from the semicircle's Green function, with the first level on the rim of the shell.
    distances = radius + (levels - 1)
    g = 2 / (distances + np.sqrt((distances - radius) * (distances + radius)))
    sides, step = np.ones((len(g), 2)), np.zeros_like(g)
    for _ in range(_MOST_STEPS):
        # To first order, the solution for any p is g + to_zero − p·tangent.
        sides[:, 0] = 1 / g + k @ g - levels
        to_zero, tangent = np.linalg.solve(np.diag(1 / g**2) - k, sides).T
        if tangent.min() < 0:  # past the tip: take back half of the last step
            step /= 2
            g -= step
            continue
        weights = levels_per_node * tangent
        p = (weights @ to_zero) / (weights @ tangent)
        drop = weights.sum() / (4 * weights @ (tangent**2 / g**3))
        step = to_zero - (p - drop) * tangent
        second_order = weights @ (step**2 / g**3) / weights.sum()
        if drop + second_order < TOLERANCE * abs(p):
            return max(0.0, 2 * float(p - drop))
        step /= max(1, 2 * np.abs(step / g).max())  # no g may change by more than half
        g += step
    raise ArithmeticError(f"The mean field did not converge at b = {b}, λ = {lam}.")


def _on_nodes(couplings: Floats) -> tuple[Ints, Floats]:
    """About a hundred of the levels at most, and K for a g that is linear between them."""
    b, last = len(couplings), _levels_needed(couplings)
    count = math.ceil(math.log(last, _NODE_RATIO)) + 1
    nodes = np.unique(np.round(_NODE_RATIO ** np.arange(count))).astype(np.int64)
    # A node's neighbour at each distance is shared between the two nodes that it lies between.
    neighbours = nodes[:, None] + np.arange(-b, b + 1)
    strengths = np.concatenate([couplings[::-1], [0], couplings]) * (neighbours >= 1)
    size = len(nodes)
    places = np.interp(neighbours, nodes, np.arange(size))
    below = np.minimum(places.astype(np.int64), size - 2)
    to_above = strengths * (places - below)
    cells = (size * np.arange(size)[:, None] + below).ravel()
    lower = np.bincount(cells, (strengths - to_above).ravel(), size**2)
    upper = np.bincount(cells + 1, to_above.ravel(), size**2)
    return nodes, (lower + upper).reshape(size, size).astype(float)
