"""The inner loops, on plain arrays: compiled where Numba works, and else in NumPy and LAPACK."""

from functools import cache
from typing import Protocol

from ..arrays import Floats, Ints, Numbers

#: What power iteration can say of s(U): well above 1, too close to tell, or well below 1.
DIVERGES, CLOSE, CONVERGES = range(3)
#: The most energies that `safe_rows` takes in one call.
ENERGIES_AT_ONCE = 16


class Operator(Protocol):
    """JS, which is similar to U. S = |E − H₀|^(−1/2) λV |E − H₀|^(−1/2) (Eqs. 48 and 49) is the
    same for every window. J is the sign of E − H₀ outside the window, and zero inside.
    """

    def verdicts(self, edges: Ints) -> Ints:
        """The verdict of power iteration on each window, given as its first row and its stop."""

    def arnoldi(self, signs: Floats, steps: int) -> tuple[Numbers, float]:
        """JS on a Krylov space, with J = `signs`, and the size of what leaks out of that space."""


class Backend(Protocol):
    def count_below(self, bands: Numbers, energy: float) -> int:
        """How many eigenvalues lie below `energy`."""

    def states_between(
        self, bands: Numbers, low: float, high: float, below: int, count: int
    ) -> tuple[Floats, Numbers] | None:
        """The `count` eigenpairs that follow the first `below`. None leaves them to `eigh`."""

    def safe_rows(
        self, bands: Numbers, energies: Floats, limits: Ints, start: int, step: int, radius: float
    ) -> Ints:
        """For how many rows from `start`, in direction `step`, radius·|E − H₀| ± λV has positive
        pivots: `limits` at most.
        """

    def operator(self, bands: Numbers, resolvent: Floats, start: Floats) -> Operator:
        """U for the given 1/(E − E_k). Iterations begin from the unit vector `start`."""

    def add_histogram(self, bins: Floats, weights: Floats, states: Floats, levels: Floats) -> None:
        """Add `weights[α, k]` at `states[α]` − `levels[k]` bins from the middle one."""

    def add_aligned(
        self, below: Floats, inside: Floats, above: Floats, weights: Floats, edges: Ints, width: int
    ) -> None:
        """Add each state's weights by their distance from its `edges`, in bins of `width` rows.
        Between the edges, add the mean weight in each of equal cells.
        """


def backend(bands: Numbers | None = None) -> Backend:
    """The fastest that can take these bands. Histograms need none."""
    from . import plain

    return plain if bands is not None and bands.dtype.kind == "c" else _fastest()


@cache
def _fastest() -> Backend:
    """Loaded on first use, since Numba takes a second to import."""
    from . import plain

    try:
        from numba.core import config
    except ImportError:
        return plain
    if getattr(config, "DISABLE_JIT", False):
        return plain
    from . import compiled

    return compiled
