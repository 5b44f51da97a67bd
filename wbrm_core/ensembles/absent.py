"""What stands in for a user's function or matrix in a result that was read from a file."""

from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError
from ..matrices.hamiltonian import Hamiltonian
from .ensemble import Ensemble, Single
from .sketch import Sketch, are_alike

_NOT_HELD = (
    "This result was made from your own matrices, which its file does not hold. To add to it, give "
    "your function again: wbrm.load(path, draw)."
)


@dataclass(frozen=True)
class Absent(Ensemble):
    #: Empty for a file of format 2.
    sketch: Sketch = ()
    _settings: dict[str, Any] = field(default_factory=dict)

    @property
    def settings(self) -> dict[str, Any]:
        return self._settings

    def sample(self, seed: int = 0, index: int = 0) -> Hamiltonian:
        raise InputError(_NOT_HELD)

    def check_unchanged(self) -> None:
        raise InputError(_NOT_HELD)


class AbsentMatrix(Single):
    """One matrix needs no further realization, so its size is enough."""

    def __init__(self, sketch: Sketch, n: int, b: int) -> None:
        vars(self).update(h=None, sketch=sketch, _size=(n, b))

    @property
    def n(self) -> int:
        return vars(self)["_size"][0]

    @property
    def b(self) -> int:
        return vars(self)["_size"][1]

    def check_unchanged(self) -> None:
        pass


def in_place_of(saved: Ensemble, given: Ensemble) -> Ensemble:
    """`given`, if it draws the matrices that `saved` drew."""
    if not saved.sketch:
        raise InputError(
            "This file is from wbrm 1.0, and cannot tell whether your function draws its matrices. "
            "Open it without the function, or compute it again with the same seed."
        )
    if not are_alike(saved.sketch, given.sketch):
        raise InputError(
            "These are other matrices than those that the result was made from. Give the function "
            "as it was then, with the same parameters, or start anew in another file."
        )
    return given
