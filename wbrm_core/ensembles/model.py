"""The Wigner band random matrix model."""

import math
from dataclasses import dataclass

import numpy as np

from ..errors import InputError, real_number, whole_number
from ..matrices.hamiltonian import Hamiltonian

MAX_B = 5_000
MAX_LAM = 1e6
MAX_REALIZATIONS = 1_000_000
MAX_SEED = 2**63 - 1
MAX_BAND_ELEMENTS = 50_000_000  # N(b + 1): 400 MB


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
class Model:
    """H = H₀ + λV with H₀ = diag(1…N), and V symmetric and N(0, 1) for 1 ≤ |i − j| ≤ b."""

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
        """Realization `index` of `seed`. V is the same for every λ, and a larger N extends it."""
        entropy = np.random.SeedSequence(
            whole_number("seed", seed, 0, MAX_SEED), spawn_key=[whole_number("index", index, 0)]
        )
        bands = np.random.default_rng(entropy).standard_normal((self.n, self.b + 1))
        bands *= self.lam
        bands[:, 0] = np.arange(1, self.n + 1)
        for d in range(1, self.b + 1):
            bands[self.n - d :, d] = 0
        return Hamiltonian(bands, random_coupling=self.lam)
