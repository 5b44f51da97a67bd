"""A claim of the paper, our measurement of it, and the verdict that follows."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import ClassVar, Literal

from wbrm_core.doors.theory import verdict as rule

from ..drawing.formatting import with_error

Relation = Literal["near", "at most", "at least"]

RULE = (
    "A claim holds if we miss its value by no more than the tolerance, holds roughly within three "
    "tolerances, and fails beyond. One standard error is added to each limit, or two against a "
    "number of the authors', which has an unstated error of its own. A claim is undecided if our "
    "error exceeds the tolerance and could change the verdict, or if the settings cannot test it."
)

#: Tolerances, by what is compared. They are the same for all claims of a kind.
SAME_QUANTITY = 0.02  # the authors' simulation against ours
APPROXIMATION = 0.05  # a formula against simulation, and results that depend on an estimator
LOOSE = rule.LOOSE  # fitted constants, and statements made with ≈ or ∼


@dataclass(frozen=True)
class Target:
    """A value of the authors', and how closely it must be met."""

    value: float
    #: A share of the value; of 1 if the value is 0.
    share: float
    relation: Relation = "near"
    #: How precisely the value could be read from the authors' figure.
    reading: float = 0.0
    #: How many of our standard errors are added to the tolerance.
    errors_allowed: ClassVar[int] = 2

    @property
    def tolerance(self) -> float:
        return self.share * (abs(self.value) or 1) + self.reading

    def missed_by(self, value: float) -> float:
        excess = value - self.value
        return {"near": abs(excess), "at most": excess, "at least": -excess}[self.relation]


class InWords(Target):
    """Our reading, as a number, of what the paper says in words or as a formula."""

    errors_allowed = 1


class OurTest(Target):
    """What we expect of something that the paper does not claim."""

    errors_allowed = 1


@dataclass(frozen=True)
class Claim:
    """`statement` and `where` are text with TeX between dollar signs."""

    statement: str
    target: Target
    value: float
    #: NaN where there is no sampling error, or too little data to know it.
    error: float = math.nan
    where: str = ""
    #: For a value that is less certain than its sampling error says.
    most_digits: int = 15
    #: Why these settings cannot test the claim, and what to change. Empty if they can.
    untestable: str = ""

    @classmethod
    def out_of_reach(cls, statement: str, target: Target, reason: str) -> "Claim":
        """A claim for which these settings give no number at all."""
        return cls(statement, target, math.nan, untestable=reason)

    @property
    def why_undecided(self) -> str:
        """Empty for any other verdict."""
        if self.untestable or self.verdict != "undecided":
            return self.untestable
        if math.isnan(self.value):
            return "These settings give no value. Try more samples, or a stronger coupling."
        return "Our error exceeds the tolerance. Take more realizations or samples."

    @property
    def _noise(self) -> float:
        return 0.0 if math.isnan(self.error) else self.error

    @property
    def _slack(self) -> float:
        return self.target.errors_allowed * self._noise

    @property
    def strain(self) -> float:
        """The miss as a share of what is allowed. Up to 1, the claim can hold."""
        allowed = self.target.tolerance + self._slack
        return float(self.target.missed_by(self.value)) / max(float(allowed), 1e-100)

    @property
    def verdict(self) -> rule.Verdict:
        if self.untestable:
            return "undecided"
        target = self.target
        miss = target.missed_by(self.value)
        return rule.verdict(miss, target.tolerance, self.error, target.errors_allowed)

    def cells(self) -> tuple[str, str, str, str]:
        """The claim, the value to meet, ours and the tolerance, as text for a table."""
        target = self.target
        mark = " †" if isinstance(target, InWords) else ""
        sign = {"near": "", "at most": "≤ ", "at least": "≥ "}[target.relation]
        share = f"{100 * target.share:g}%" if target.value and target.share else f"{target.share:g}"
        measured = with_error(self.value, self.error, self.most_digits)
        cells = (
            f"{sign}{target.value:.4g}{mark}",
            "no data" if math.isnan(self.value) else measured,
            share + (f" + {target.reading:.2g}" if target.reading else ""),
        )
        published, ours, allowed = (cell.replace("-", "−") for cell in cells)
        return f"{self.statement} {self.where}".strip(), published, ours, allowed


def worst(claims: Iterable[Claim]) -> list[Claim]:
    """Of one claim at many points, the point that decides it. Empty if there are none."""
    order = ("holds", "undecided", "roughly", "fails")
    return sorted(claims, key=lambda claim: (order.index(claim.verdict), claim.strain))[-1:]


def untestable(claims: Iterable[Claim], reason: str) -> list[Claim]:
    """The same claims, undecided for `reason`. An empty reason leaves them as they are."""
    return [replace(claim, untestable=reason or claim.untestable) for claim in claims]


def worst_at(lam: float) -> str:
    return rf"Worst at $\lambda = {round(lam, 3):g}$."
