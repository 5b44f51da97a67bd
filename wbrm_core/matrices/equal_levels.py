"""Levels that differ only by rounding are equal, or noise of 10⁻¹⁶ would reorder the basis."""

import numpy as np

from ..arrays import Floats
from ..cautions import Caution
from .rounding import SINGLE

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
NEARLY_EQUAL = Caution(
    "nearly_equal_levels",
    "Many levels of H₀ differ only in about their seventh digit, and are taken as different. That "
    "decides their order, and splits degenerate states. If it is the rounding of single precision, "
    "give the matrix as such: H.astype('float32'), or 'complex64'.",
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


def look_split_by_rounding(levels: Floats) -> bool:
    """Numbers that were scaled or shifted in double precision no longer show that they were single.

    But a quarter of the gaps between their levels are then tiny beside the others.
    """
    distinct = np.unique(levels)
    low, high = np.quantile(distinct, [0.25, 0.75])
    tiny = min(8 * SINGLE * max(-low, high), 1e-3 * (high - low) / len(distinct))
    return 4 * int(np.sum(np.diff(distinct) < tiny)) >= len(distinct)


def many_are_equal(ascending: Floats) -> bool:
    """Whether at least half of the levels equal another."""
    repeats = np.diff(ascending) == 0
    return bool(np.mean(np.r_[repeats, False] | np.r_[False, repeats]) >= 0.5)


def level_cautions(ascending: Floats) -> tuple[Caution, ...]:
    """What to tell the user of a matrix that is not diagonal."""
    if ascending[0] == ascending[-1]:
        return (NO_SPREAD,)
    return (MANY_EQUAL,) if many_are_equal(ascending) else ()
