"""One state in time, by products with the sparse matrix alone.

With x the Hamiltonian scaled into (−1, 1), and the phase z = radius·t,

    exp(−izx) = Σ (2 − δₙ₀)(−i)ⁿ Jₙ(z) Tₙ(x).

The Bessel functions Jₙ(z) vanish soon after n = z, so the sum is exact to rounding.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import fft, sparse

from ..arrays import Floats, Numbers, product

#: The vectors Tₙ(x)|v⟩ that are kept at one time hold so many numbers: 250 MB if complex.
KEPT_NUMBERS = 16_000_000
FEWEST_KEPT, MOST_KEPT = 32, 1024
#: An array for several times at once holds no more numbers than this.
BATCH_NUMBERS = 1_000_000


def series_length(phase: float) -> int:
    """From this n on, |Jₙ(phase)| is below 10⁻¹⁵. An even number."""
    return 2 * math.ceil((phase + 11 * phase ** (1 / 3) + 6) / 2)


def coefficients(phases: Floats) -> tuple[Floats, Floats]:
    """The real ones of even n, and the imaginary ones of odd n, with a row for each phase.

    A cosine transform gives all Jₙ(z) far sooner than a call for each would.
    """
    count = series_length(phases.max())
    nodes = fft.next_fast_len(count)
    halves = np.outer(phases / 2, np.cos(math.pi * (np.arange(nodes) + 0.5) / nodes))
    # cos zx − sin zx − 1, in a form that keeps the digits of short times.
    sines = np.sin(halves)
    found = fft.dct(-2 * sines * (sines + np.cos(halves)))[:, :count] / nodes
    found[:, 0] = 1 + found[:, 0] / 2
    return found[:, ::2], found[:, 1::2]


def amplitudes(moments: Floats, phases: Floats) -> Numbers:
    """⟨v|exp(−izx)|v⟩ from the moments ⟨v|Tₙ(x)|v⟩. It needs no evolved vector."""
    found, step = [], max(1, BATCH_NUMBERS // len(moments))
    for start in range(0, len(phases), step):
        even, odd = coefficients(phases[start : start + step])
        used = moments[: 2 * even.shape[1]]
        found.append(even @ used[::2] + 1j * (odd @ used[1::2]))
    return np.concatenate(found)


def evolved(x: sparse.csr_array, vector: Numbers, phases: Floats) -> Iterator[Numbers]:
    """exp(−izx)|v⟩ for the ascending phases, in batches that have a row for each.

    One series serves all the phases that it reaches. A new one starts where it ends.
    """
    kept = min(max(KEPT_NUMBERS // len(vector), FEWEST_KEPT), MOST_KEPT)
    reach = max(phase for phase in range(kept) if series_length(phase) <= kept)
    batch, now = min(max(BATCH_NUMBERS // len(vector), 1), 16), 0.0
    while len(phases):
        wanted, phases = np.split(phases, [phases.searchsorted(now + reach, "right")])
        stops = wanted if len(wanted) else np.array([now + reach])
        terms = _terms(x, vector, series_length(stops[-1] - now))
        for start in range(0, len(stops), batch):
            even, odd = coefficients(stops[start : start + batch] - now)
            used = terms[: 2 * even.shape[1]]
            states = product(even, used[::2]) + 1j * product(odd, used[1::2])
            if len(wanted):
                yield states
        vector, now = states[-1], stops[-1]
        del terms, used  # before the next ones take their room


def _terms(x: sparse.csr_array, vector: Numbers, count: int) -> Numbers:
    """Tₙ(x)|v⟩ in row n."""
    terms = np.empty((count, len(vector)), np.result_type(x.dtype, vector.dtype))
    x = x.astype(terms.dtype, copy=False)
    terms[0], terms[1] = vector, x @ vector
    for n in range(2, count):
        np.subtract(2 * (x @ terms[n - 1]), terms[n - 2], out=terms[n])
    return terms
