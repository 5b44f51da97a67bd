"""A quench at b = 8 and λ = 5: against dense matrix products, and against its own size."""

import time
from statistics import median

import numpy as np

import wbrm_core as wbrm
from wbrm_core.arrays import Floats

TIMES = np.geomspace(0.003, 30, 30)


def dense_quench(h: wbrm.Hamiltonian, starts: range, times: Floats) -> tuple[Floats, Floats]:
    """F and δE as a physicist would find them: `eigh`, and two real products for each time."""
    energies, vectors = np.linalg.eigh(h.to_dense())
    first, distances = vectors[starts].T, np.subtract.outer(h.levels, h.levels[starts]) ** 2
    survival, spread = [], []
    for phases in np.outer(times, energies)[:, :, None]:
        real, imaginary = vectors @ (np.cos(phases) * first), vectors @ (np.sin(phases) * first)
        weights = real**2 + imaginary**2
        survival.append(weights[starts, range(len(starts))].mean())
        spread.append(np.sqrt(np.vdot(weights, distances) / len(starts)))
    return np.array(survival), np.array(spread)


def _seconds(model: wbrm.Model, seed: int) -> float:
    start = time.process_time()
    wbrm.quench(model, TIMES, 1, seed)
    return time.process_time() - start


def against_dense() -> tuple[float, str]:
    """Both start in the same levels, so they give the same numbers and the same error bars."""
    model = wbrm.Model(8, 5.0, 2000)
    start = time.process_time()
    expected = dense_quench(model.sample(), model.bulk, TIMES)
    dense = time.process_time() - start
    found = wbrm.quench(model, TIMES, 1)
    if not np.allclose((found.survival, found.spread), expected, rtol=1e-6, atol=0):
        raise AssertionError("The dense quench and wbrm's disagree.")
    ours = median(_seconds(model, seed) for seed in range(5))
    return dense / ours, f"{ours:.2f} s against {dense:.1f} s a realization, at {len(TIMES)} times"


def tenfold_size() -> tuple[float, str]:
    models = wbrm.Model(8, 5.0, 3_000), wbrm.Model(8, 5.0, 30_000)
    small, large = np.median([[_seconds(m, seed) for m in models] for seed in range(3)], axis=0)
    return large / small, f"{large:.2f} s against {small:.2f} s"
