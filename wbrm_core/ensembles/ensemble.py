"""What an ensemble is, and the two that need no physics: a user's function, and one matrix."""

import inspect
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ..errors import InputError, whole_number
from ..matrices.hamiltonian import Hamiltonian, with_coupling_scaled
from .sketch import Sketch, are_alike, sketch_of

MAX_REALIZATIONS = 1_000_000
MAX_SEED = 2**63 - 1


class Ensemble(ABC):
    """A way to draw realization i from a seed."""

    @property
    def shareable(self) -> bool:
        """Whether its `repr` says all about it, so that visitors can share work on it."""
        return False

    @abstractmethod
    def sample(self, seed: int = 0, index: int = 0) -> Hamiltonian: ...

    def described(self) -> str:
        return "matrices of your own"

    @property
    def settings(self) -> dict[str, Any]:
        """What makes these matrices, as far as that can be told. A result's settings begin so."""
        return {}

    @cached_property
    def sketch(self) -> Sketch:
        """By which a run file knows these matrices again."""
        return sketch_of(self.sample()) + sketch_of(self.sample(index=1))

    def check_unchanged(self) -> None:
        """Before adding to a result: a user's function may read variables that have changed."""
        if "sketch" in vars(self):
            first = sketch_of(self.sample())
            if not are_alike(self.sketch[: len(first)], first):
                raise InputError(
                    "The function now draws other matrices than it did for this result. Restore "
                    "the variables that it reads, or start a new run."
                )


def check_not_fewer(realizations: int, held: int) -> None:
    if realizations < held:
        raise InputError(
            f"This result already holds {held} realizations. Ask for at least that many in all, "
            "or start anew."
        )


def generator(seed: int, index: int, *stream: int) -> np.random.Generator:
    """The random numbers of one realization, or a further, independent `stream` of them."""
    seed, index = whole_number("seed", seed, 0, MAX_SEED), whole_number("index", index, 0)
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=[index, *stream]))


@dataclass(frozen=True)
class Drawn(Ensemble):
    """The matrices that a function makes from a NumPy Generator."""

    draw: Callable[[np.random.Generator], Any]

    def __post_init__(self) -> None:
        check_takes_generator(self.draw)

    def sample(self, seed: int = 0, index: int = 0) -> Hamiltonian:
        return Hamiltonian.from_matrix(self.draw(generator(seed, index)))


def check_takes_generator(draw: Callable[..., Any]) -> None:
    try:
        inspect.signature(draw).bind("rng")
    except TypeError as error:
        raise InputError(
            f"The function must take one argument, a NumPy Generator, as in draw(rng): {error}. "
            "Fix any others first, as in lambda rng: chain(rng, sites=10)."
        ) from None
    except ValueError:  # a compiled function may not tell what it takes
        pass


def check_draws(ensemble: Ensemble) -> None:
    """A realization is drawn anew for each of its tasks, so it must come out the same."""
    half = len(ensemble.sketch) // 2
    first, second = ensemble.sketch[:half], ensemble.sketch[half:]
    if not are_alike(first, sketch_of(ensemble.sample())):
        raise InputError(
            "The function gave two different matrices for the same random numbers. Take all "
            "of them from its argument, as in rng.normal(), and none from numpy.random."
        )
    if are_alike(first, second):
        warnings.warn(
            "The function gave the same matrix twice, so the errors may be zero. Take its "
            "random numbers from its argument, as in rng.normal().",
            stacklevel=5,
        )


@dataclass(frozen=True)
class Single(Ensemble):
    """One matrix, which is H₀ + λV at λ = 1."""

    h: Hamiltonian
    lam: ClassVar[float] = 1.0

    @property
    def n(self) -> int:
        return self.h.n

    @property
    def b(self) -> int:
        return self.h.b

    def sample(self, seed: int = 0, index: int = 0) -> Hamiltonian:
        return self.h

    def with_coupling(self, lam: float) -> "Single":
        return Single(with_coupling_scaled(self.h, lam))
