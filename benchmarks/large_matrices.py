"""XXZ chains. Each row gives a ratio and its details, from CPU times."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

import wbrm_core as wbrm
from wbrm_core.jobs.job import complete
from wbrm_core.npt.quick import quick_region
from wbrm_core.one_matrix.local_ldos import expansion_job, start_vectors
from wbrm_core.one_matrix.neighbourhood import Neighbourhood
from wbrm_core.states.chebyshev import plain_moments

from .memory import with_peak_bytes

LAM = 0.5
GIGABYTE = 1e9


def chain(sites: int, lam: float = LAM, seed: int = 0) -> wbrm.Hamiltonian:
    return wbrm.builtin("xxz", sites=sites, seed=seed).at(lam)


def fastest(function: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        value = function()
        seconds.append(time.process_time() - start)
    return min(seconds), value


def quick_against_exact() -> tuple[float, str]:
    """The largest excess of a quick window, as a share of the 2% or 2 levels that are allowed."""
    cases = [(chain(10, lam, seed), 8) for seed, lam in enumerate((0.25, 0.5, 1.0))]
    excesses, shares = [], []
    for h, count in [*cases, (chain(12), 4)]:
        states = ((np.arange(count) + 0.5) * h.n / count).astype(int)
        for energy in np.linalg.eigvalsh(h.to_dense())[states]:
            exact = wbrm.npt_region(h, energy).width
            excesses.append(quick_region(h, energy).width - exact)
            shares.append(excesses[-1] / max(2, 0.02 * exact))
    if min(excesses) < 0:
        raise AssertionError("A quick window is narrower than the NPT region.")
    detail = (
        f"equal in {excesses.count(0)} of {len(excesses)} states; at most +{max(excesses)} levels"
    )
    return max(shares), detail


def against_eigh() -> tuple[float, str]:
    matrix = chain(14).to_sparse()
    ours, _ = fastest(lambda: wbrm.estimate(matrix, 0), 3)
    dense = matrix.toarray()
    plain, _ = fastest(lambda: np.linalg.eigh(dense), 1)
    return plain / ours, f"{ours:.2f} s against {plain:.1f} s"


def analyze_against_eigh(regions: str) -> tuple[float, str]:
    """Both are given the same dense array, and take turns."""
    dense, ours, plain = chain(12).to_dense(), [], []
    for _ in range(3):
        ours.append(fastest(lambda: wbrm.analyze(dense, regions=regions).in_energy.w_l, 1)[0])
        plain.append(fastest(lambda: np.linalg.eigh(dense), 2)[0])
    return min(ours) / min(plain), f"{min(ours):.2f} s against {min(plain):.2f} s; 12 sites"


def _estimate_chain(sites: int) -> tuple[int, float]:
    """N, and the seconds to build and to estimate."""
    seconds, found = fastest(lambda: wbrm.estimate(chain(sites), 0), 1)
    return found.n, seconds


def size_in_a_gigabyte() -> tuple[float, str]:
    """N of the longer chain that fits, over that of 18 sites."""
    found = {}
    for sites in 18, 20:
        (n, seconds), peak = with_peak_bytes(_estimate_chain, sites)
        found[sites] = n, peak, seconds
    fitting = max((n for n, peak, _ in found.values() if peak < GIGABYTE), default=0)
    details = (f"{s} sites: {peak / 1e6:.0f} MB, {t:.0f} s" for s, (_, peak, t) in found.items())
    return fitting / found[18][0], "; ".join(details)


def against_plain_recurrence() -> tuple[float, str]:
    """The baseline is given the bounds and the start vectors, and stops at the moments.

    It runs on all vectors at once and on one at a time, and the faster way counts.
    """
    h = chain(16)
    count = wbrm.estimate(h, 0).moments

    def ldos() -> Any:
        expansion = complete(expansion_job(Neighbourhood(h, 0.0), count))
        expansion.in_energy()
        return expansion

    ours, expansion = fastest(ldos, 3)
    near = expansion.near
    x, vectors = near.interval.scaled(near.matrix), start_vectors(near.rows, expansion.starts)
    at_once, moments = fastest(lambda: plain_moments(x, vectors, count), 2)
    singly, _ = fastest(lambda: [plain_moments(x, v[:, None], count) for v in vectors.T.copy()], 2)
    if np.abs((moments - expansion.moments) / moments[0]).max() > 1e-3:
        raise AssertionError("The two recurrences disagree.")
    plain = min(at_once, singly)
    return plain / ours, f"{ours:.2f} s against {plain:.2f} s; 16 sites, {count} moments"
