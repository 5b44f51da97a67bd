"""The one rule by which a measurement is held against a statement, such as w_L ≈ N_p + 2ηb."""

import math
from typing import Literal

Verdict = Literal["holds", "roughly", "fails", "undecided"]

#: The tolerance of a statement made with ≈, as a share of the stated value.
LOOSE = 0.10
#: Within this many tolerances a statement holds roughly.
ROUGHLY = 3


def verdict(miss: float, tolerance: float, error: float = 0.0, errors_allowed: int = 1) -> Verdict:
    """Each limit is widened by `errors_allowed` standard errors. An error of NaN counts as none."""
    noise = 0.0 if math.isnan(error) else error
    slack = errors_allowed * noise
    if miss > ROUGHLY * tolerance + slack:
        return "fails"
    if math.isnan(miss) or (noise > tolerance and miss + noise > tolerance):
        return "undecided"
    return "holds" if miss <= tolerance + slack else "roughly"


def relation_verdict(w_l: float, predicted: float, error: float = 0.0) -> Verdict:
    """On w_L ≈ N_p + 2ηb (Eq. 19). `error` is that of the difference between its two sides."""
    return verdict(abs(w_l - predicted), LOOSE * abs(predicted), error)
