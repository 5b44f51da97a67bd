"""Two more fits to a sweep at strong coupling. The paper's own two laws are in `fits`."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..runs.sweep import SweepResult
from .fits import Fit, _fit, log_law


def linear_law(lam: ArrayLike, slope: float, intercept: float) -> Floats:
    """Where √lnλ hardly changes: ⟨N_p⟩ = slope·λ + intercept."""
    return slope * np.asarray(lam, dtype=float) + intercept


def log_law_with_intercept(lam: ArrayLike, slope: float, intercept: float) -> Floats:
    """⟨N_p⟩/λ = slope·√lnλ + intercept: what the authors fit, though their formula has none."""
    return log_law(lam, slope) + intercept * np.asarray(lam, dtype=float)


def fit_slope_and_intercept(
    law: Callable[[ArrayLike, float, float], Floats], sweep: SweepResult, lam_min: float
) -> Fit | None:
    """Either law above, by weighted least squares from `lam_min` up. None below three points."""
    samples = sweep._samples.where(sweep._samples.lam >= lam_min)
    if len(samples.lam) < 3:
        return None
    scale = np.sqrt(samples.weights)
    design = np.column_stack([scale * law(samples.lam, 1, 0), scale * law(samples.lam, 0, 1)])

    def solve(mean: Floats) -> dict[str, float]:
        slope, intercept = np.linalg.lstsq(design, scale * mean)[0].tolist()
        return {"slope": slope, "intercept": intercept}

    return _fit(law, solve, samples)
