"""Every figure, under the question that it answers."""

from .figure import NAMING, Figure
from .figures.algorithm import Elimination, PathSums
from .figures.beyond import OtherEnsembles, PhysicalModels
from .figures.eta_map import EtaMap
from .figures.expansion import Expansion
from .figures.growth import Growth, VeryStrong
from .figures.mean_field import MeanField
from .figures.shapes import Eigenfunction, WignerEquation
from .figures.strong import Ladders, RadiusDensity
from .figures.truncation import TruncationError, TruncationSketch
from .figures.weak import WeakCoupling
from .figures.widths import Eta, Widths

QUESTIONS: dict[str, tuple[type[Figure], ...]] = {
    "What shape does a state have?": (Eigenfunction, Expansion),
    "When does the NPT region first grow?": (WeakCoupling,),
    "What sets it at strong coupling?": (TruncationSketch, TruncationError, RadiusDensity, Ladders),
    "Is the algorithm right?": (Elimination, PathSums),
    "Do the two laws hold?": (Growth, VeryStrong),
    "Does it give the width of the LDOS?": (Widths, Eta),
    "Our own tests": (MeanField, WignerEquation, EtaMap, OtherEnsembles, PhysicalModels),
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
