"""Warnings that code can tell apart without reading them."""

from collections.abc import Iterable
from typing import Self


class Caution(str):
    """A sentence to read before using a result. It is a `str` that also has a `code`.

    Attributes
    ----------
    code : str
        Such as "small_n". It stays the same in later releases, while the wording may change.

    Examples
    --------
    >>> result = wbrm.simulate(wbrm.Model(b=8, lam=5, n=60), realizations=2)
    >>> result.warnings[0].code
    'small_n'
    """

    code: str

    def __new__(cls, code: str, sentence: str) -> Self:
        caution = super().__new__(cls, sentence)
        caution.code = code
        return caution

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return self.code, str(self)


def codes(cautions: Iterable[Caution]) -> set[str]:
    return {caution.code for caution in cautions}
