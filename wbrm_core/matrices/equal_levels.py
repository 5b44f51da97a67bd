"""Levels that differ only by rounding are equal, or noise of 10⁻¹⁶ would reorder the basis."""

import numpy as np

from ..arrays import Floats
from ..cautions import Caution

NO_SPREAD = Caution(
    "no_spread",
    "All levels of H₀ are equal, and the method needs an H₀ that spreads them. So η and the widths "
    "in levels have no meaning. Write H in the eigenbasis of a part of it, as Family(h0, v) does.",
)
MANY_EQUAL = Caution(
    "many_equal_levels",
    "Many levels of H₀ are equal. They keep the order of the input, which changes b, N_p and η. "
    "Go by the widths in energy.",
)


def merged(levels: Floats, noise: Floats) -> Floats:
    """`levels`, with one value for each group that lies within the `noise` of its members."""
    order = levels.argsort(kind="stable")
    ascending, roots = levels[order], np.sqrt(noise[order])
    starts = np.flatnonzero(np.r_[True, np.diff(ascending) > roots[:-1] * roots[1:]])
    counts = np.diff(starts, append=len(levels))
    low, high = ascending[starts], ascending[starts + counts - 1]
    allowed = np.maximum.reduceat(noise[order], starts)
    # A long chain of small steps is a fine ladder, and stays one.
    is_group = (low < high) & (high - low <= 2 * allowed)
    # A round value, such as 0 or 3, is the one that was meant.
    middle, step = low + (high - low) / 2, np.ldexp(4.0, np.frexp(allowed)[1])
    rounded = np.round(np.where(is_group, middle, 0) / step) * step
    value = np.where((low <= rounded) & (rounded <= high), rounded, middle) + 0.0
    result = np.empty_like(levels)
    result[order] = np.where(is_group.repeat(counts), value.repeat(counts), ascending)
    return result


def many_are_equal(ascending: Floats) -> bool:
    """Whether at least half of the levels equal another."""
    repeats = np.diff(ascending) == 0
    return bool(np.mean(np.r_[repeats, False] | np.r_[False, repeats]) >= 0.5)


def level_cautions(ascending: Floats) -> tuple[Caution, ...]:
    """What to tell the user of a matrix that is not diagonal."""
    if ascending[0] == ascending[-1]:
        return (NO_SPREAD,)
    return (MANY_EQUAL,) if many_are_equal(ascending) else ()
