"""A quench and level statistics, against the plain scripts, SciPy and QuSpin."""

import time
from statistics import median
from typing import Any

import numpy as np
from scipy.sparse.linalg import expm_multiply

import wbrm_core as wbrm
from wbrm_core.arrays import Floats
from wbrm_core.ensembles.ensemble import generator

from .large_matrices import GIGABYTE, fastest
from .memory import with_peak_bytes

TIMES = np.geomspace(0.003, 30, 30)
NEEL_TIMES = np.linspace(0, 50, 201)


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


def _neel(sites: int) -> tuple[wbrm.Hamiltonian, Floats]:
    return wbrm.builtin("xxz", sites=sites).at(1), wbrm.basis_state("xxz", "neel", sites=sites)


def _by_scipy(matrix: Any, start: Floats) -> Floats:
    states = expm_multiply(-1j * matrix, start + 0j, 0, NEEL_TIMES[-1], len(NEEL_TIMES))
    return np.abs(states @ start) ** 2


def _by_quspin(matrix: Any, start: Floats) -> Floats:
    """By its quickest way, one step after another."""
    from quspin.tools.evolution import ExpmMultiplyParallel

    step, state = ExpmMultiplyParallel(matrix, -1j * NEEL_TIMES[1], np.complex128), start + 0j
    later = [np.vdot(start, step.dot(state, overwrite_v=True)) for _ in NEEL_TIMES[1:]]
    return np.abs([1, *later]) ** 2


def neel_state(rival: str, spread: bool) -> tuple[float, str]:
    """16 sites. The rivals give only F, and start from the finished sparse matrix."""
    h, neel = _neel(16)
    matrix, start = h.to_sparse(), h.origin.to_sorted_basis(neel)
    evolve = {"SciPy": _by_scipy, "QuSpin": _by_quspin}[rival]
    theirs, expected = fastest(lambda: evolve(matrix, start), 2)
    ours, found = fastest(lambda: wbrm.quench(h, NEEL_TIMES, initial=neel, spread=spread), 5)
    if not (error := np.abs(found.survival - expected).max()) < 1e-8:
        raise AssertionError(f"{rival} and wbrm differ by {error:.1g}.")
    return theirs / ours, f"{ours:.3f} s against {theirs:.2f} s; they differ by {error:.0e}"


def _seconds_for_twenty_sites() -> float:
    h, neel = _neel(20)
    return fastest(lambda: wbrm.quench(h, NEEL_TIMES, initial=neel), 1)[0]


def twenty_sites() -> tuple[float, str]:
    seconds, peak = with_peak_bytes(_seconds_for_twenty_sites)
    return peak / GIGABYTE, f"{peak / 1e6:.0f} MB with the matrix's building, and {seconds:.1f} s"


def against_eigvalsh(realizations: int = 40) -> tuple[float, str]:
    """Both draw the same chains of 12 sites."""

    def draw(rng: np.random.Generator) -> wbrm.Hamiltonian:
        return wbrm.builtin("xxz", sites=12, seed=int(rng.integers(2**31))).at(1)

    def plain() -> float:
        matrices = (draw(generator(0, index)).to_dense() for index in range(realizations))
        gaps = np.diff([np.linalg.eigvalsh(matrix)[230:-230] for matrix in matrices])
        ratios = gaps[:, 1:] / gaps[:, :-1]
        return float(np.minimum(ratios, 1 / ratios).mean())

    theirs, expected = fastest(plain, 2)
    ours, found = fastest(lambda: wbrm.level_statistics(draw, realizations), 2)
    if not np.isclose(found.gap_ratio, expected, rtol=1e-8):
        raise AssertionError("The loop of eigvalsh and wbrm disagree.")
    return ours / theirs, f"{ours:.2f} s against {theirs:.2f} s for {realizations} matrices"
