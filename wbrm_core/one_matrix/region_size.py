"""The size of one matrix's NPT regions, from a few energies and without any eigenstate."""

import math

import numpy as np

from ..arrays import Ints
from ..jobs.job import Batch, Task
from ..npt.quick import quick_regions
from ..npt.region import npt_regions
from ..observables.level_scale import level_scale
from ..runs.prepared import PreparedMatrix
from ..runs.sample_sizes import chosen_search
from ..theory.decay import RegionSize

ENERGIES = 9


def region_size_job(matrix: PreparedMatrix, levels: range) -> Batch[RegionSize]:
    """An estimate, from energies that are spread evenly over these levels."""
    h = matrix.h
    rows = np.unique(np.linspace(levels[0], levels[-1], ENERGIES).astype(int))
    between_levels = (h.levels[rows] + h.levels.take(rows + 1, mode="clip")) / 2
    is_exact = chosen_search(h, energies=between_levels) == "exact"
    search = npt_regions if is_exact else quick_regions
    seconds = matrix.region_seconds if is_exact else matrix.quick_seconds

    def assemble(found: list[Ints]) -> RegionSize:
        inner = np.concatenate(found) - 1
        outer = level_scale(h).with_shoulders(inner, h.b)
        widths, whole = (np.diff(matrix.given.levels[x]) for x in (inner, outer))
        error = widths.std(ddof=1) / math.sqrt(len(found)) if len(found) > 1 else math.nan
        shoulder = float(np.mean(whole - widths)) / 2
        return RegionSize(
            float(np.diff(inner).mean()), h.b, float(widths.mean()), shoulder, error, is_exact
        )

    tasks = [Task(search, (h, np.array([energy])), private=True) for energy in between_levels]
    return Batch(tasks, assemble, len(tasks) * seconds)
