"""The participation ratio L = 1/Σ|C|⁴ (Eq. 50): how many levels one state occupies."""

from dataclasses import dataclass
from typing import Any

from .estimates import Jackknife, ratio
from .observable import Observable, SolvedStates, Sums


@dataclass(frozen=True)
class ParticipationRatio(Observable, name="participation_ratio"):
    @property
    def sizes(self) -> dict[str, int]:
        return {"states": 1, "loc_length": 1}

    def add(self, sums: Sums, solved: SolvedStates) -> None:
        sums["states"] += len(solved.chosen)
        sums["loc_length"] += solved.chosen.loc_lengths.sum()

    def estimates(self, sums: Sums, whole: bool) -> dict[str, Any]:
        return {"loc_length": Jackknife(ratio(sums["loc_length"], sums["states"])[:, 0])}
