"""The error of a mean over some of one matrix's states, as an estimate of the mean over all."""

import math

import numpy as np

from ..arrays import Floats


def sampling_error(values: Floats, total: int, step: float = 0.0) -> float:
    """The standard error, for `values` in energy order from an even sample of `total` states.

    An even sample takes care of the trend with energy, so only the scatter about the trend counts,
    which the differences of neighbours measure. Values that come in whole `step`s can agree by
    luck, so one more difference of that size is counted.
    """
    count = len(values)
    if count == total:
        return 0.0
    if count < 2:
        return math.nan
    scatter = math.hypot(step, *np.diff(values).tolist()) / math.sqrt(2 * (count - 1))
    return scatter * math.sqrt((1 - count / total) / count)
