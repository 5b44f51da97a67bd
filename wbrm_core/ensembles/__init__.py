"""Ways to draw Hamiltonians."""

from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..matrices.conversion import COLUMN_BY_COLUMN, is_function
from ..matrices.hamiltonian import Hamiltonian
from .ensemble import Drawn, Ensemble, Single, check_draws
from .model import Model


@dataclass(frozen=True)
class _Redrawn(Ensemble):
    """A subclass of `Model` that draws its own matrices."""

    model: Model

    def sample(self, seed: int = 0, index: int = 0) -> Hamiltonian:
        return Hamiltonian.from_matrix(self.model.sample(seed, index))


def as_ensemble(source: Any) -> Ensemble:
    """The ensemble that a Model, a function or a matrix stands for."""
    if isinstance(source, Model) and source._is_redrawn:
        return _Redrawn(source)
    if isinstance(source, Ensemble):
        return source
    if is_function(source):
        try:
            check_draws(drawn := Drawn(source))
        except (TypeError, ValueError, IndexError) as error:
            if not isinstance(error, InputError):
                error.add_note(
                    "The function was called as draw(rng), with a NumPy Generator. If it "
                    f"multiplies a vector by H, give {COLUMN_BY_COLUMN} in its place."
                )
            raise
        return drawn
    try:
        return Single(Hamiltonian.from_matrix(source))
    except InputError as error:
        raise InputError(
            f"The ensemble must be a Model(b, lam, n), a function draw(rng) or a matrix. {error}"
        ) from None
