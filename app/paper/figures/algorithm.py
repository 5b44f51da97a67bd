"""Figures on the elimination algorithm: against the definition, and against path summation."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wbrm_core.doors.derivations import EliminationTrial, PathTrial, try_elimination, try_paths
from wbrm_core.doors.jobs import typical_width

from ...drawing.chart import Axis, Chart, Line, Points, Rules
from .. import studies
from ..claims import SAME_QUANTITY, Claim, InWords
from ..figure import Figure, real, whole
from ..studies import Results, Study
from .layers import LAM

_POINTS = 10


@dataclass(frozen=True, kw_only=True)
class Elimination(Figure):
    name = "elimination"
    title = "Elimination against the definition"
    caption = (
        r"The NPT width of the middle state of a matrix, by elimination and by trying $s(U)$ on "
        r"every window. Above $N_p = b$ the two agree, but for rare states just above it. Below, "
        r"the levels on the two sides of the window couple, which elimination ignores. The "
        r"crosses follow steps 4 and 5 as printed, which take the wrong one of the two stopping "
        r"rows."
    )
    fills_in = True

    b: int = whole(15, 1, 25, "b")
    lam: float = real(5.0, 0.5, 8, "Largest λ")
    realizations: int = whole(10, 1, 100, "Matrices at each λ")

    def studies(self) -> list[Study]:
        return [
            studies.trials(
                try_elimination,
                studies.just_large_enough(self.b, lam),
                indices=range(point, _POINTS * self.realizations, _POINTS),
                seed=self.seed,
                effort=10 + typical_width(self.b, lam) ** 2 / 50,
            )
            for point, lam in enumerate(np.linspace(self.lam / _POINTS, self.lam, _POINTS).tolist())
        ]

    def why_untestable(self) -> str:
        return ""  # each λ has its own matrices, and the claims' errors count them all

    def _trials(self, results: Results, each: int | None = None) -> list[EliminationTrial]:
        return [trial for study in self.studies() for trial in results.get(study, [])[:each]]

    def charts(self, results: Results) -> list[Chart]:
        first, every = self._trials(results, 1), self._trials(results)
        lam, true = [t.lam for t in first], [t.definition.width for t in first]
        widths = (
            Rules("b", [self.b], vertical=False, dash="dotted", label="$N_p = b$"),
            Points(
                "definition",
                lam,
                true,
                None,
                "square",
                True,
                1.9,
                role="theory",
                label="Definition",
            ),
            *_methods(lam, first, 0),
        )
        true = [t.definition.width for t in every]
        misses = (Rules("b", [self.b], dash="dotted"), *_methods(true, every, true))
        return [
            Chart(
                "elimination",
                rf"One matrix at each $\lambda$, $b = {self.b}$",
                Axis(LAM, limits=(0, 1.05 * self.lam)),
                Axis("$N_p$"),
                widths,
            ),
            Chart(
                "elimination-errors",
                f"All matrices, $b = {self.b}$",
                Axis("$N_p$ by the definition"),
                Axis("Error in $N_p$"),
                misses,
            ),
        ]

    def claims(self, results: Results) -> Iterator[Claim]:
        wide = [trial for trial in self._trials(results) if trial.elimination.width > self.b]
        for statement, right in {
            "Elimination gives the definition's window wherever it finds $N_p > b$": [
                trial.elimination == trial.definition for trial in wide
            ],
            "So do steps 4 and 5 as printed": [trial.printed == trial.definition for trial in wide],
        }.items():
            target = InWords(1, SAME_QUANTITY)
            if not wide:
                yield Claim.out_of_reach(
                    f"{statement}.", target, "No state has $N_p > b$. Raise λ."
                )
                continue
            # Laplace's rule, so that a few states which all agree do not count as certain.
            chance = (sum(right) + 1) / (len(wide) + 2)
            error = math.sqrt(chance * (1 - chance) / (len(wide) + 3))
            statement += f": the share of {len(wide)} states."
            yield Claim(statement, target, sum(right) / len(wide), error)


def _methods(x: ArrayLike, trials: list[EliminationTrial], zero: ArrayLike) -> list[Points]:
    printed = np.subtract([trial.printed.width for trial in trials], zero)
    corrected = np.subtract([trial.elimination.width for trial in trials], zero)
    return [
        Points("as printed", x, printed, marker="cross", label="Steps 4 and 5 as printed"),
        Points("elimination", x, corrected, role="npt", label="Elimination"),
    ]


@dataclass(frozen=True, kw_only=True)
class PathSums(Figure):
    name = "paths"
    title = "Path summation"
    caption = (
        r"At $b = 1$ the series is a sum over paths from level to level. Let $g(j)$ add up the "
        r"paths that leave level $j$, away from the energy, until their first return. Repeated "
        r"returns form a geometric series, which converges while $g < 1$. Since $1 - g(j)$ is "
        r"the pivot $y_j$ of elimination, both stop at the same level $p_1$."
    )

    lam: float = real(10.0, 0.5, 100, "λ")
    realizations: int = whole(50, 1, 2000, "Realizations")

    def studies(self) -> list[Study]:
        model, indices = studies.just_large_enough(1, self.lam), range(self.realizations)
        return [studies.trials(try_paths, model, indices=indices, seed=self.seed, effort=3)]

    def charts(self, results: Results) -> list[Chart]:
        trial: PathTrial = results[self.studies()[0]][0]
        levels, sums = np.arange(1, len(trial.pivots) + 1), 1 - trial.first_returns
        layers = (
            Rules("zero", [0], vertical=False, dash="dotted"),
            Line("pivots", levels, trial.pivots, role="npt", label="Pivots $y_j$ of elimination"),
            Points("paths", 1 + np.arange(len(sums)), sums, role="theory", label="$1 - g(j)$"),
        )
        title = rf"One state, $b = 1$, $\lambda = {self.lam:g}$"
        return [Chart("paths", title, Axis("Level $j$"), Axis("$y_j$"), layers)]

    def claims(self, results: Results) -> Iterator[Claim]:
        same = [trial.same_region for trial in results[self.studies()[0]]]
        yield Claim(
            f"Path summation gives elimination's window: the share of {len(same)} states.",
            InWords(1, 0),
            sum(same) / len(same),
        )
