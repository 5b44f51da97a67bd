"""What complex elements cost."""

import time
from statistics import median

import wbrm_core as wbrm

PAIRS, REALIZATIONS = 5, 4


def _seconds(symmetry: str, seed: int) -> float:
    start = time.process_time()
    wbrm.simulate(wbrm.Model(8, 5.0, 2000, symmetry=symmetry), REALIZATIONS, seed)
    return (time.process_time() - start) / REALIZATIONS


def unitary_cost() -> tuple[float, str]:
    """The two take turns. The median leaves out a first turn that loads or compiles kernels."""
    pairs = [(_seconds("unitary", seed), _seconds("orthogonal", seed)) for seed in range(PAIRS)]
    unitary, orthogonal = map(median, zip(*pairs, strict=True))
    detail = f"{1e3 * unitary:.0f} ms against {1e3 * orthogonal:.0f} ms a realization"
    return unitary / orthogonal, detail
