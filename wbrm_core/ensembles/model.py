"""The Wigner band random matrix model."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import InputError, real_number, whole_number
from ..matrices.hamiltonian import Hamiltonian, from_bands
from ..matrices.reach import GaussianReach, Reach, ThinnedReach
from ..matrices.storage import MAX_BAND_ELEMENTS
from .ensemble import Ensemble, generator
from .variant import PAPER, Variant, WithOptions

MAX_B = 5_000
MAX_LAM = 1e6
USUAL_BULK = 200


def shell_radius(b: int, lam: float, variant: Variant = PAPER) -> float:
    """R = 2σ, the radius of the energy shell: 2λ√(2b) in the paper's ensemble."""
    return 2 * lam * math.sqrt(2 * variant.effective_band(b))


def edge_margin(b: int, lam: float, variant: Variant = PAPER) -> int:
    """How many levels from each end of the matrix feel that end."""
    # Gaps in the band narrow the shell, but its fullest rows reach nearly as far as before.
    margin = 1.5 * shell_radius(b, lam, replace(variant, fill=1)) + 2 * b + 15
    return math.ceil(most_levels(margin, variant))


def most_levels(energy: float, variant: Variant) -> float:
    """How many levels a stretch of energy holds at most: for Poisson's, to three deviations."""
    return energy + 3 * math.sqrt(energy) if variant.levels == "poisson" else energy


def model_reach(lam: float, variant: Variant) -> Reach:
    """Those of the shortcuts for the paper's ensemble that hold for this one."""
    allowed = {option.reach for option in variant.active}
    if Reach in allowed:
        return Reach()
    return ThinnedReach(lam) if ThinnedReach in allowed else GaussianReach(lam)


def needed_size(b: int, lam: float, variant: Variant = PAPER, bulk: int = 20) -> int:
    """The smallest N, rounded up to two digits, that leaves a bulk of so many levels."""
    size = 2 * edge_margin(b, lam, variant) + bulk
    step = 10 ** max(1, len(str(size)) - 2)
    return math.ceil(size / step) * step


@dataclass(frozen=True)
class _PaperSettings:
    """A class of its own, so that these come before the options among a Model's arguments."""

    b: int
    lam: float
    n: int = None  # type: ignore[assignment]  # a Model always fills it in


@dataclass(frozen=True, repr=False)
class Model(WithOptions, _PaperSettings, Ensemble):
    """The Wigner band random matrix model (Sec. II B).

    H = H₀ + λV, with H₀ = diag(1…N). V is symmetric, N(0, 1) for 1 ≤ |i − j| ≤ b, and else zero.
    The options after `n` lead beyond the paper's ensemble.

    Parameters
    ----------
    b : int
        The band width, from 1 to 5,000 and less than N.
    lam : float
        The coupling λ, in level spacings, from 0 to 10⁶.
    n : int, optional
        The size N. By default it is large enough to leave 200 levels that do not feel the ends.
    symmetry : {"orthogonal", "unitary"}
        With "unitary", V is complex Hermitian, and the mean of |V|² stays 1.
    decay : float
        The variance of V at distance d is d^(−decay). From 0 to 10.
    fill : float
        The probability that an element of the band is present, from 0.001 to 1. Those that are
        present are not rescaled.
    levels : {"ladder", "poisson"}
        With "poisson", the spacings of H₀ are independent and exponential, with mean 1.

    Examples
    --------
    >>> model = wbrm.Model(b=8, lam=5, n=500)
    >>> model.sample(seed=0), model.needed_n
    (Hamiltonian(n=500, b=8), 210)
    >>> wbrm.Model(b=8, lam=5)
    Model(b=8, lam=5.0, n=390)
    >>> wbrm.Model(b=8, lam=5, n=500, fill=0.25).shell_radius
    20.0
    """

    shareable = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "b", whole_number("b", self.b, 1, MAX_B))
        object.__setattr__(self, "lam", real_number("λ (lam)", self.lam, 0, MAX_LAM))
        super().__post_init__()
        n = needed_size(self.b, self.lam, self.variant, USUAL_BULK) if self.n is None else self.n
        object.__setattr__(self, "n", whole_number("N (n)", n, 2))
        if self.b >= self.n:
            raise InputError(f"b = {self.b} must be less than N = {self.n}. Lower b or raise N.")
        if self.n * (self.b + 1) > MAX_BAND_ELEMENTS:
            raise InputError(
                f"N = {self.n:,} with b = {self.b:,} is over the memory limit of "
                f"{MAX_BAND_ELEMENTS:,} band elements, N(b + 1). Lower N or b."
            )

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={value!r}" for name, value in self.settings.items())
        return f"{type(self).__qualname__}({listed})"

    @cached_property
    def variant(self) -> Variant:
        return Variant.of(vars(self))

    @property
    def settings(self) -> dict[str, Any]:
        """The keyword arguments that make this model, less the options at their defaults."""
        return {"b": self.b, "lam": self.lam, "n": self.n, **self.variant.changes}

    @property
    def shell_radius(self) -> float:
        return shell_radius(self.b, self.lam, self.variant)

    @property
    def needed_n(self) -> int:
        """The N from which results describe the model and not the matrix's size."""
        return needed_size(self.b, self.lam, self.variant)

    @property
    def has_bulk(self) -> bool:
        return self.n >= 2 * edge_margin(self.b, self.lam, self.variant) + 20

    @property
    def bulk(self) -> range:
        """The rows, and the states, that averages run over. The central half if N is too small."""
        margin = edge_margin(self.b, self.lam, self.variant) if self.has_bulk else self.n // 4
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
        bands = self._v(seed, index)
        bands *= self.lam
        bands[:, 0] = self._h0(seed, index)
        for d in range(1, self.b + 1):
            bands[self.n - d :, d] = 0
        if self._is_redrawn:
            return Hamiltonian.from_matrix(from_bands(bands).to_sparse())
        return from_bands(bands, reach=model_reach(self.lam, self.variant))

    @property
    def _is_redrawn(self) -> bool:
        """Whether a subclass draws other matrices, of which no formula of ours may hold."""
        steps = "sample", "_v", "_h0"
        return any(getattr(type(self), step) is not getattr(Model, step) for step in steps)

    def _v(self, seed: int, index: int) -> Any:
        v = generator(seed, index).standard_normal((self.n, self.b + 1))
        for option in self.variant.active:
            v = option.change_v(v, generator(seed, index, option.stream))
        return v

    def _h0(self, seed: int, index: int) -> Floats:
        levels: Floats = np.arange(1.0, self.n + 1)
        for option in self.variant.active:
            levels = option.change_h0(levels, generator(seed, index, option.stream))
        return levels

    def described(self) -> str:
        return f"b = {self.b}, λ = {self.lam!r}, N = {self.n}{self.variant.described()}"

    def with_coupling(self, lam: float) -> "Model":
        return replace(self, lam=lam)
