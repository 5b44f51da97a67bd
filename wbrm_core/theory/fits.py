"""The paper's two laws for ⟨N_p⟩(λ), and their fits to a sweep."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..arrays import Floats

#: The paper fits its weak-coupling law up to this λ.
WEAK_UP_TO = 2.0
#: From here on N_p/(λ√lnλ) varies by only some percent in a decade.
STRONG_FROM = 5.0

_BETAS = np.geomspace(0.02, 50, 80)
_HALVINGS = 26


def erfc_law(lam: ArrayLike, c: float, beta: float | Floats) -> Floats:
    """Weak coupling: ⟨N_p⟩ = 1 + C√(π/β)·erfc(√β/λ) (Eq. 31)."""
    with np.errstate(divide="ignore"):
        argument = np.sqrt(beta) / np.asarray(lam, dtype=float)
    return 1 + c * np.sqrt(math.pi / beta) * special.erfc(argument)


def log_law(lam: ArrayLike, c: float) -> Floats:
    """Strong coupling: ⟨N_p⟩ = C′λ√lnλ (Eq. 46). NaN below λ = 1."""
    lam = np.asarray(lam, dtype=float)
    return c * lam * np.sqrt(np.log(np.where(lam >= 1, lam, math.nan)))


def linear_law(lam: ArrayLike, slope: float, intercept: float) -> Floats:
    """Where √lnλ hardly changes: ⟨N_p⟩ = slope·λ + intercept."""
    return slope * np.asarray(lam, dtype=float) + intercept


def log_law_with_intercept(lam: ArrayLike, slope: float, intercept: float) -> Floats:
    """⟨N_p⟩/λ = slope·√lnλ + intercept: what the authors fit, though their formula has none."""
    return log_law(lam, slope) + intercept * np.asarray(lam, dtype=float)


@dataclass(frozen=True)
class Fit:
    """A law for ⟨N_p⟩(λ) (Eq. 31 or 46), fitted to a sweep. Call it with λ for the curve.

    Attributes
    ----------
    parameters, errors : dict
        The constants by name, and their statistical errors. Where χ² is large, the constants
        depend more on the fitted range than on noise.
    lam_min, lam_max : float
        The fitted range.
    chi2_per_dof, worst_deviation : float
        χ² per degree of freedom, and the largest |curve/point − 1| in the range.

    Examples
    --------
    >>> fit = wbrm.sweep(b=1, lams=[300, 1000], realizations=20).log_fit
    >>> print(list(fit.parameters), round(fit(1000) / 1000))
    ['c'] 7
    """

    law: Callable[..., Floats] = field(repr=False)
    parameters: dict[str, float]
    errors: dict[str, float]
    lam_min: float
    lam_max: float
    chi2_per_dof: float
    worst_deviation: float

    def __call__(self, lam: ArrayLike) -> Floats:
        return self.law(lam, **self.parameters)


@dataclass(frozen=True, eq=False)
class Samples:
    """⟨N_p⟩ at each λ, with `replicas[r]` a bootstrap copy of `mean`.

    The points share their random numbers, so only resampled realizations give a fit's errors.
    """

    lam: Floats
    mean: Floats
    error: Floats
    replicas: Floats

    def where(self, keep: ArrayLike) -> "Samples":
        mask = np.asarray(keep, dtype=bool)
        return Samples(self.lam[mask], self.mean[mask], self.error[mask], self.replicas[:, mask])

    @property
    def weights(self) -> Floats:
        """The laws are approximations, so no point counts as better known than 1%."""
        return 1 / (np.nan_to_num(self.error) ** 2 + (0.01 * self.mean) ** 2)


def fit_erfc(samples: Samples) -> Fit | None:
    """None unless three points lie in the weak range, two of them above N_p = 1."""
    weak = samples.where((samples.lam > 0) & (samples.lam <= WEAK_UP_TO))
    if len(weak.lam) < 3 or np.sum(weak.mean > 1) < 2:
        return None
    weights = weak.weights

    def best(betas: Floats, means: Floats) -> tuple[Floats, Floats]:
        """For each row of `means`, the best in its row of `betas`, and C, which is linear."""
        shapes = erfc_law(weak.lam, 1, betas[..., None]) - 1
        excess = means[:, None] - 1
        c = (shapes * excess) @ weights / np.maximum(shapes**2 @ weights, 1e-300)
        misfits = (c[..., None] * shapes - excess) ** 2 @ weights
        chosen = np.arange(len(means)), misfits.argmin(axis=1)
        return betas[chosen], c[chosen]

    start, _ = best(_BETAS[None], weak.mean[None])

    def solve(means: Floats) -> dict[str, Floats]:
        """Ever finer grids within a factor of 3 of `start`, for all rows at once."""
        beta = np.repeat(start, len(means))
        for factor in 3.0 ** (0.5 ** np.arange(_HALVINGS)):
            betas = np.outer(beta, factor ** np.linspace(-1, 1, 5))
            beta, c = best(betas.clip(start / 3, start * 3), means)
        return {"c": c, "beta": beta}

    return _fit(erfc_law, solve, weak)


def fit_log(samples: Samples) -> Fit | None:
    """None unless two points lie in the strong range."""
    strong = samples.where(samples.lam >= STRONG_FROM)
    if len(strong.lam) < 2:
        return None
    shape = log_law(strong.lam, 1)
    weighted = strong.weights * shape
    return _fit(log_law, lambda means: {"c": means @ weighted / (weighted @ shape)}, strong)


def fit_slope_and_intercept(
    law: Callable[[ArrayLike, float, float], Floats], samples: Samples, lam_min: float
) -> Fit | None:
    """A law that is linear in both, by least squares from `lam_min` up. None below three points."""
    samples = samples.where(samples.lam >= lam_min)
    if len(samples.lam) < 3:
        return None
    scale = np.sqrt(samples.weights)
    design = np.column_stack([scale * law(samples.lam, 1, 0), scale * law(samples.lam, 0, 1)])

    def solve(means: Floats) -> dict[str, Floats]:
        slope, intercept = np.linalg.lstsq(design, (scale * means).T)[0]
        return {"slope": slope, "intercept": intercept}

    return _fit(law, solve, samples)


def _fit(
    law: Callable[..., Floats], solve: Callable[[Floats], dict[str, Floats]], samples: Samples
) -> Fit:
    """`solve` gives the parameters for each row of means."""
    solved = solve(np.vstack([samples.mean, samples.replicas]))
    parameters = {name: float(values[0]) for name, values in solved.items()}
    misfit = law(samples.lam, **parameters) - samples.mean
    # Points at which every state had N_p = 1 have no error to judge by.
    judged = samples.error > 0
    freedom = int(judged.sum()) - len(parameters)
    chi2 = float(np.sum((misfit[judged] / samples.error[judged]) ** 2))
    return Fit(
        law=law,
        parameters=parameters,
        errors={
            name: float(values[1:].std(ddof=1)) if len(values) > 1 else math.nan
            for name, values in solved.items()
        },
        lam_min=float(samples.lam.min()),
        lam_max=float(samples.lam.max()),
        chi2_per_dof=chi2 / freedom if freedom > 0 else math.nan,
        worst_deviation=float(np.abs(misfit / samples.mean).max()),
    )
