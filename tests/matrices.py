"""Hypothesis strategies for the matrices that the tuned routines must get right."""

import numpy as np
from hypothesis import strategies as st

import wbrm_core as wbrm
from wbrm_core.matrices.hamiltonian import from_bands

seeds = st.integers(0, 2**32)
LEVELS = {
    "even": lambda random, n: np.arange(1.0, n + 1),
    "uneven": lambda random, n: random.exponential(size=n).cumsum() - n / 3,
    "degenerate": lambda random, n: 3.0 * random.integers(0, n // 3 + 1, size=n),
    "clustered": lambda random, n: 5.0 * (np.arange(n) // 5) + 1e-6 * random.random(n),
}


def band_matrix(levels, b, lam, random, decades=0):
    """Gaussian elements, each scaled down by up to `decades` powers of ten."""
    n = len(levels)
    v = random.standard_normal((n, n)) * 10 ** (-decades * random.random((n, n)))
    v = np.tril(np.triu(v, 1), b)
    return np.diag(np.sort(levels)) + lam * (v + v.T)


def with_phases(h, seed=0):
    """Each coupling gets its own phase, which no change of gauge removes if b > 1."""
    phases = np.exp(2j * np.pi * np.random.default_rng(seed).random(h.bands.shape))
    phases[:, 0] = 1
    return from_bands(h.bands * phases, reach=h.reach)


@st.composite
def samples(draw, max_n, max_b, max_lam, min_n=2):
    """A realization of the model. The seed draws the settings, which spreads them evenly."""
    random = np.random.default_rng(draw(seeds))
    n = int(random.integers(min_n, max_n + 1))
    b = int(random.integers(1, min(max_b, n - 1) + 1))
    lam = float(np.exp(random.uniform(np.log(0.2), np.log(max_lam))))
    return wbrm.Model(b, lam, n).sample(int(random.integers(1000)))


@st.composite
def general(draw, max_n, max_b, max_lam, min_n=2):
    """A band matrix about which the tuned routines may assume nothing."""
    shape = draw(samples(max_n, max_b, max_lam, min_n))
    random = np.random.default_rng(draw(seeds))
    levels = LEVELS[draw(st.sampled_from(list(LEVELS)))](random, shape.n)
    decades = draw(st.sampled_from([0, 0, 8]))
    matrix = band_matrix(levels, shape.b, shape.reach.lam, random, decades)
    return wbrm.Hamiltonian.from_matrix(matrix)


def any_matrix(**limits):
    return samples(**limits) | general(**limits)


def some_energies(h, count):
    """Eigenvalues from one edge of the spectrum to the other."""
    energies = np.linalg.eigvalsh(h.to_dense())
    return energies[np.unique(np.linspace(0, h.n - 1, count).round().astype(int))]


def density_in_bins(curve, x, weights):
    """A plain histogram in a curve's bins. Unlike numpy.histogram, bincount keeps the tails."""
    edges = np.r_[curve.epsilon[0] - curve.bin_widths[0] / 2, curve.epsilon + curve.bin_widths / 2]
    sums = np.bincount(np.searchsorted(edges, x.ravel()), weights.ravel(), len(edges) + 1)[1:-1]
    density = sums / weights.sum() / curve.bin_widths
    if curve.has_fine_bins:  # the two bins where the fine ones end are exact only in their sum
        ends = np.flatnonzero(curve.bin_widths != curve.bin_widths[0])[[0, -1]]
        density[ends] += np.array([1, -1]) * (curve.density - density)[ends[0]]
    return density
