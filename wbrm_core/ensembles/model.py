"""The Wigner band random matrix model."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError, real_number, whole_number
from ..matrices.hamiltonian import Hamiltonian, from_bands
from ..matrices.reach import GaussianReach
from ..matrices.sorting import MAX_BAND_ELEMENTS
from .ensemble import Ensemble, generator

MAX_B = 5_000
MAX_LAM = 1e6


def shell_radius(b: int, lam: float) -> float:
    """R = 2λ√(2b), the radius of the energy shell."""
    return 2 * lam * math.sqrt(2 * b)


def edge_margin(b: int, lam: float) -> int:
    """How many levels from each end of the matrix feel that end."""
    return math.ceil(1.5 * shell_radius(b, lam) + 2 * b + 15)


def needed_size(b: int, lam: float) -> int:
    """The smallest N, rounded up to two digits, that leaves a bulk of 20 levels."""
    size = 2 * edge_margin(b, lam) + 20
    step = 10 ** max(1, len(str(size)) - 2)
    return math.ceil(size / step) * step


@dataclass(frozen=True)
class Model(Ensemble):
    """The Wigner band random matrix model (Sec. II B).

    H = H₀ + λV, with H₀ = diag(1…N). V is symmetric, N(0, 1) for 1 ≤ |i − j| ≤ b, and else zero.

    Parameters
    ----------
    b : int
        The band width, from 1 to 5,000 and less than N.
    lam : float
        The coupling λ, in level spacings, from 0 to 10⁶.
    n : int
        The size N.

    Examples
    --------
    >>> model = wbrm.Model(b=8, lam=5, n=500)
    >>> model.sample(seed=0), model.needed_n
    (Hamiltonian(n=500, b=8), 210)
    """

    shareable = True

    b: int
    lam: float
    n: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "b", whole_number("b", self.b, 1, MAX_B))
        object.__setattr__(self, "lam", real_number("λ (lam)", self.lam, 0, MAX_LAM))
        object.__setattr__(self, "n", whole_number("N (n)", self.n, 2))
        if self.b >= self.n:
            raise InputError(f"b = {self.b} must be less than N = {self.n}. Lower b or raise N.")
        if self.n * (self.b + 1) > MAX_BAND_ELEMENTS:
            raise InputError(
                f"N = {self.n:,} with b = {self.b:,} is over the memory limit of "
                f"{MAX_BAND_ELEMENTS:,} band elements, N(b + 1). Lower N or b."
            )

    @property
    def shell_radius(self) -> float:
        return shell_radius(self.b, self.lam)

    @property
    def needed_n(self) -> int:
        """The N from which results describe the model and not the matrix's size."""
        return needed_size(self.b, self.lam)

    @property
    def has_bulk(self) -> bool:
        return self.n >= 2 * edge_margin(self.b, self.lam) + 20

    @property
    def bulk(self) -> range:
        """The rows, and the states, that averages run over. The central half if N is too small."""
        margin = edge_margin(self.b, self.lam) if self.has_bulk else self.n // 4
        return range(margin, self.n - margin)

    def sample(self, seed: int = 0, index: int = 0) -> Hamiltonian:
        """Draw one matrix. V is the same for every λ, and a larger N extends it.

        Parameters
        ----------
        seed, index : int
            The run's seed, and which of its realizations this is, from 0.

        Returns
        -------
        Hamiltonian
        """
        bands = generator(seed, index).standard_normal((self.n, self.b + 1))
        bands *= self.lam
        bands[:, 0] = np.arange(1, self.n + 1)
        for d in range(1, self.b + 1):
            bands[self.n - d :, d] = 0
        return from_bands(bands, reach=GaussianReach(self.lam))

    def described(self) -> str:
        return f"b = {self.b}, λ = {self.lam!r}, N = {self.n}"

    def with_coupling(self, lam: float) -> "Model":
        return replace(self, lam=lam)
