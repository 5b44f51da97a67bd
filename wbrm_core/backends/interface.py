"""What every backend offers."""

import math
from typing import NamedTuple, Protocol

from scipy import sparse

from ..arrays import Floats, Ints, Numbers

#: What power iteration can say of s(U): well above 1, too close to tell, or well below 1.
DIVERGES, CLOSE, CONVERGES = range(3)
#: Power iteration leaves a window to Arnoldi's after so many steps.
POWER_STEPS = 160
#: On a sparse U, it normalizes after this even number of steps.
STEPS_PER_NORM = 4
#: The vectors of Arnoldi's iteration on a sparse U are padded with zeros to a multiple of this.
PADDING = 16


class Support(NamedTuple):
    """Where some states lie. A backend may use it to skip rows."""

    #: The rows that hold nearly all of their weight.
    inner: slice
    #: The same for any one of them, as a distance from its energy to a row's level.
    inner_distance: float = math.inf
    #: Beyond this distance its weight is negligible.
    distance: float = math.inf


class Operator(Protocol):
    """JS, which is similar to U. S = |E − H₀|^(−1/2) λV |E − H₀|^(−1/2) (Eqs. 48 and 49) is the
    same for every window. J is the sign of E − H₀ outside the window, and zero inside.
    """

    def verdicts(self, edges: Ints) -> Ints:
        """The verdict of power iteration on each window, given as its first row and its stop."""

    def arnoldi(self, signs: Floats, steps: int, power: int = 1) -> tuple[Numbers, float]:
        """(JS)^power on a Krylov space, with J = `signs`, and the size of what leaks out of it."""


class SparseOperator(Protocol):
    """JS as a sparse matrix. A window's rows and columns are left out of it."""

    def growths(self, start: Floats, edges: Ints, count: int) -> Floats:
        """By what factor `start` grows in each of `count` rounds of STEPS_PER_NORM products, in
        single precision. There is a column for each window, given as its first row and its stop.
        """

    def arnoldi(
        self, inside: slice, basis: Numbers, hessenberg: Numbers, first: int, stop: int
    ) -> int:
        """The steps `first` to `stop` − 1, on vectors without the rows `inside`.

        Returns how many are done. If the space is exhausted, the last leaves a zero below it.
        """


class Backend(Protocol):
    def count_below(self, bands: Numbers, energy: float) -> int:
        """How many eigenvalues lie below `energy`."""

    def states_between(
        self, bands: Numbers, low: float, high: float, below: int, count: int, support: Support
    ) -> tuple[Floats, Numbers] | None:
        """The `count` eigenpairs that follow the first `below`. None leaves them to `eigh`."""

    def safe_rows(
        self, bands: Numbers, energies: Floats, limits: Ints, starts: Ints, step: int, radius: float
    ) -> Ints:
        """For how many rows from its start, in direction `step`, radius·|E − H₀| ± λV has positive
        pivots at each energy: `limits` at most. It is quickest if neighbours share their start.
        """

    def inertia_changes(self, bands: Numbers, diagonal: Floats, edges: Ints) -> Floats:
        """For `bands` with this `diagonal`, and without each window: how many more negative
        eigenvalues there are than negative diagonal elements. NaN where rounding leaves a doubt.

        The windows have a row in common, and each is given as its first row and its stop.
        """

    def operator(self, bands: Numbers, resolvent: Floats, start: Floats, rough: bool) -> Operator:
        """U for the given 1/(E − E_k). Iterations begin from the unit vector `start`.

        A `rough` one may keep only five digits.
        """

    def sparse_operator(self, js: sparse.csr_array) -> SparseOperator:
        """It takes the matrix over."""

    def add_histogram(self, bins: Floats, weights: Floats, states: Floats, levels: Floats) -> None:
        """Add `weights[α, k]` at `states[α]` − `levels[k]` bins from the middle one."""

    def add_aligned(
        self, below: Floats, inside: Floats, above: Floats, weights: Floats, edges: Ints, width: int
    ) -> None:
        """Add each state's weights by their distance from its `edges`, in bins of `width` rows.
        Between the edges, add the mean weight in each of equal cells.
        """
