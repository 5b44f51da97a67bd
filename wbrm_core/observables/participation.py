"""The participation ratio L = 1/Σ|C|⁴ (Eq. 50): how many levels one state occupies."""

from dataclasses import dataclass
from typing import Any

from .estimates import Estimate, ratio
from .observable import Observable, Part, Sums


@dataclass(frozen=True)
class ParticipationRatio(Observable, name="participation_ratio"):
    @property
    def sizes(self) -> dict[str, int]:
        return {"states": 1, "loc_length": 1}

    def add(self, sums: Sums, part: Part) -> None:
        sums["states"] += len(part.chosen)
        sums["loc_length"] += part.chosen.loc_lengths.sum()

    def estimates(self, sums: Sums, whole: bool) -> dict[str, Any]:
        return {"loc_length": Estimate(ratio(sums["loc_length"], sums["states"])[:, 0])}
