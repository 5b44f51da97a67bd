"""When a point of a sweep is precise enough. The rule looks at its realizations in their order,
so that it depends neither on the workers nor on interruptions.
"""

import math

from ..arrays import Floats
from ..errors import real_number

#: Fewer realizations would not tell their scatter well enough.
FEWEST = 16
#: Looking at every realization would give a chance dip in the scatter more chances to stop it.
LOOK_EVERY = 8
#: So many unusual states could well be missing from a sample that shows none.
UNSEEN_STATES = 3


def checked_precision(precision: float | None) -> float | None:
    return None if precision is None else real_number("precision", precision, 1e-6, 0.5)


def standard_error(values: Floats) -> float:
    return float(values.std(ddof=1)) / math.sqrt(len(values)) if len(values) > 1 else math.nan


def needed_count(widths: Floats, states: int, precision: float) -> float:
    """The realizations, of so many `states` each, that give ⟨N_p⟩ this relative error."""
    if len(widths) < 2:
        return math.inf
    allowed = precision * max(float(widths.mean()), 1)
    return max(FEWEST, (float(widths.std(ddof=1)) / allowed) ** 2, UNSEEN_STATES / states / allowed)


def stopping_count(widths: Floats, seen: int, states: int, precision: float) -> int | None:
    """The first count above `seen` at which the point stops, if these `widths` reach one."""
    for count in range(seen + LOOK_EVERY - seen % LOOK_EVERY, len(widths) + 1, LOOK_EVERY):
        if count >= needed_count(widths[:count], states, precision):
            return count
    return None
