"""What run files of format 2 did not record: the codes of their warnings."""

from ..cautions import Caution

#: By the first words of each sentence that a plan of that format can hold.
_CODES = {
    "All levels of H₀ are equal": "no_spread",
    "Many levels of H₀ are equal": "many_equal_levels",
    "The matrix is diagonal": "diagonal",
    "No level of H₀ lies in this range": "no_level",
    "Some states are degenerate": "degenerate",
    "Beyond t = ": "blurred_phases",
    "The matrix falls into": "sectors",
}


def coded(sentence: str) -> Caution:
    known = (code for start, code in _CODES.items() if sentence.startswith(start))
    return Caution(next(known, "other"), sentence)
