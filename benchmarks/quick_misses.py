"""`python -m benchmarks.quick_misses SITES STATES`: how often a quick window is too wide."""

import sys

import numpy as np
from threadpoolctl import threadpool_limits

import wbrm_core as wbrm
from wbrm_core.npt.quick import quick_region

STATES_PER_CHAIN = 4


def exact_and_quick_widths(sites: int, states: int) -> np.ndarray:
    """Two rows, for random states of XXZ chains with random fields and couplings."""
    random, widths = np.random.default_rng(sites), []
    while len(widths) < states:
        seed, field = int(random.integers(10**6)), float(random.choice([1, 3]))
        family = wbrm.builtin("xxz", sites=sites, seed=seed, field=field)
        h = family.at(random.choice([0.25, 0.5, 0.75, 1]))
        for energy in random.choice(np.linalg.eigvalsh(h.to_dense()), STATES_PER_CHAIN):
            widths.append((wbrm.npt_region(h, energy).width, quick_region(h, energy).width))
    return np.transpose(widths)


if __name__ == "__main__":
    with threadpool_limits(1):
        exact, quick = exact_and_quick_widths(*map(int, sys.argv[1:]))
    misses = [f"{q} for {e}" for e, q in zip(exact, quick, strict=True) if q != e]
    print(f"{len(misses)} of {len(exact)} differ: {', '.join(misses)}")
    print(f"The mean width is {quick.sum() / exact.sum() - 1:.4%} too large.")
