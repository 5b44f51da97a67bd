"""Every figure, under the question that it answers."""

from .algorithm import Elimination, PathSums
from .beyond import OtherEnsembles, PhysicalModels
from .eta_map import EtaMap
from .expansion import Expansion
from .figure import NAMING, Figure
from .growth import Growth, VeryStrong
from .shapes import Eigenfunction, WignerEquation
from .strong import Ladders, RadiusDensity
from .truncation import TruncationError, TruncationSketch
from .weak import WeakCoupling
from .widths import Eta, Widths

QUESTIONS: dict[str, tuple[type[Figure], ...]] = {
    "What shape does a state have?": (Eigenfunction, Expansion),
    "When does the NPT region first grow?": (WeakCoupling,),
    "What sets it at strong coupling?": (TruncationSketch, TruncationError, RadiusDensity, Ladders),
    "Is the algorithm right?": (Elimination, PathSums),
    "Do the two laws hold?": (Growth, VeryStrong),
    "Does it give the width of the LDOS?": (Widths, Eta, EtaMap, WignerEquation),
    "Our question: does that survive elsewhere?": (OtherEnsembles, PhysicalModels),
}
FIGURES = {kind.name: kind for kinds in QUESTIONS.values() for kind in kinds}


def cases(kind: type[Figure]) -> list[Figure]:
    """The figure at each of the paper's settings."""
    return [kind().changed(case) for case in kind.cases]


def printed_figures(quick: bool) -> dict[Figure, str]:
    """Every case of every figure, with the ending that tells its files apart, such as "-b8"."""
    printed = {}
    for kind in FIGURES.values():
        for case, figure in zip(kind.cases, cases(kind), strict=True):
            ending = "".join(f"-{name}{case[name]}" for name in NAMING if name in case)
            printed[figure if quick else figure.at_full_effort()] = ending
    return printed
