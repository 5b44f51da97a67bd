"""Ensemble averages, with standard errors from the scatter between realizations."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Floats, Ints
from ..ensembles.model import Model
from ..observables.shapes import INSIDE_CELLS, Sums
from ..observables.widths import body_height, half_width, weight_width
from .jobs import complete

if TYPE_CHECKING:
    from .run import Ensemble

#: Realization i joins group i mod GROUPS. Errors come from leaving out one group at a time.
GROUPS = 32
SCALARS = (
    *("np_mean", "np_err", "w_l", "w_l_err", "w_f", "w_f_err", "eta", "eta_err"),
    *("loc_length", "loc_length_err", "w_90", "w_90_err"),
)


@dataclass(frozen=True, eq=False)
class Curve:
    """A density per unit energy, with its standard error."""

    epsilon: Floats
    density: Floats
    error: Floats


@dataclass(frozen=True, eq=False)
class Distribution:
    """The probability of each NPT width, with its standard error."""

    width: Ints
    probability: Floats
    error: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """Averages over the bulk of `realizations` matrices. Errors are NaN below two realizations.

    ε is E_α − E_k, and every half-width is a full width at half maximum.
    """

    model: Model
    seed: int
    realizations: int
    #: ⟨N_p⟩, the mean width of the NPT regions.
    np_mean: float
    np_err: float
    #: The half-width of the LDOS; of its body, if it `has_spike`.
    w_l: float
    w_l_err: float
    #: The half-width of the averaged eigenfunction.
    w_f: float
    w_f_err: float
    #: (w_L − ⟨N_p⟩)/2b
    eta: float
    eta_err: float
    #: L, the mean of 1/Σ|C|⁴.
    loc_length: float
    loc_length_err: float
    #: The width that holds 90% of the LDOS.
    w_90: float
    w_90_err: float
    #: Π(ε)
    eigenfunction: Curve = field(repr=False)
    #: ρ_L(ε)
    ldos: Curve = field(repr=False)
    #: Π, with ε counted from each state's centroid.
    centred: Curve = field(repr=False)
    #: Π, with each state's NPT edges moved to ±⟨N_p⟩/2.
    aligned: Curve = field(repr=False)
    np_distribution: Distribution = field(repr=False)
    #: The sums of each group of realizations: all that is needed to go on.
    _groups: Sums = field(repr=False)

    @property
    def ldos_half_maximum(self) -> float:
        return body_height(self.ldos.epsilon, self.ldos.density) / 2

    @property
    def eigenfunction_half_maximum(self) -> float:
        return body_height(self.eigenfunction.epsilon, self.eigenfunction.density) / 2

    @property
    def has_spike(self) -> bool:
        """Whether the centre of the LDOS stands clearly above its body."""
        centre = len(self.ldos.density) // 2
        least = self.ldos.density[centre] - 3 * self.ldos.error[centre]
        return self.model.b <= 3 and bool(least > 1.25 * 2 * self.ldos_half_maximum)

    @property
    def warnings(self) -> tuple[str, ...]:
        model, notes = self.model, []
        if not model.has_bulk:
            notes.append(
                f"N = {model.n} is too small for the energy shell, so the widths reflect the "
                f"matrix's size. Use N ≥ {model.needed_n}."
            )
        if self.has_spike:
            notes.append(
                "The LDOS has a narrow spike on a broad body. w_L is the body's width, and a "
                f"width of {self.w_90:.1f} holds 90% of the weight."
            )
        if self.w_l < 3:
            notes.append("w_L and w_F are limited by the bins, which are one level spacing wide.")
        if model.lam == 0:
            notes.append(
                "At λ = 0 each energy equals a level, and the window holds that level and both "
                "neighbours: N_p = 2. The limit λ → 0 is 1."
            )
        if self.realizations == 1:
            notes.append("Errors need at least two realizations.")
        return tuple(notes)

    def predicted_width(self, eta: float = 1.0) -> float:
        """The paper's estimate of w_L: ⟨N_p⟩ + 2ηb."""
        return self.np_mean + 2 * eta * self.model.b

    def job(self, realizations: int | None = None) -> "Ensemble":
        """A job that goes on from here, up to `realizations` in all."""
        from .run import Ensemble

        return Ensemble.resume(self, realizations)

    def refine(self, realizations: int, executor: Executor | None = None) -> "Result":
        """The result for `realizations` in all. It equals that of one unbroken run."""
        return complete(self.job(realizations), executor)


def jackknife_error(left_out: Floats) -> Floats:
    """The standard error, from estimates (along axis 0) that each leave out one group."""
    if len(left_out) < 2:
        return np.full(left_out.shape[1:], math.nan)
    return np.sqrt(len(left_out) - 1) * left_out.std(axis=0)


def summarize(model: Model, seed: int, realizations: int, groups: Sums) -> Result:
    """Every estimate is formed first for all groups, then with each group left out."""
    layout, total = groups.layout, groups.values.sum(axis=0)
    left_out = (total - groups.values)[: 0 if len(groups.values) == 1 else None]
    sums, epsilon = Sums(layout, np.vstack((total, left_out))), layout.epsilon

    def density(name: str) -> Floats:
        return _ratio(sums[name], sums[name].sum(axis=1, keepdims=True) * layout.bin_width)

    eigenfunction = density("eigenfunction")
    # ρ_L needs all states of a matrix. Until the first is complete, Π stands in: in the bulk
    # they are the same function.
    ldos = density("ldos") if realizations else eigenfunction
    regions = sums["widths"].sum(axis=1, keepdims=True)
    probability = _ratio(sums["widths"], regions)
    np_mean = _ratio(sums["widths"] @ np.arange(probability.shape[1]), regions[:, 0])
    w_l = np.array([half_width(epsilon, row) for row in ldos])
    w_f = np.array([half_width(epsilon, row) for row in eigenfunction])
    w_90 = np.array([weight_width(epsilon, row) for row in ldos])
    eta = (w_l - np_mean) / (2 * model.b)
    loc_length = _ratio(sums["loc_length"], sums["states"])[:, 0]
    seen = np.flatnonzero(sums["widths"][0])
    widths = np.arange(seen[0], seen[-1] + 1) if len(seen) else seen

    def error(estimates: Floats) -> float:
        return float(jackknife_error(estimates[1:]))

    return Result(
        model=model,
        seed=seed,
        realizations=realizations,
        np_mean=float(np_mean[0]),
        np_err=error(np_mean),
        w_l=float(w_l[0]),
        w_l_err=error(w_l),
        w_f=float(w_f[0]),
        w_f_err=error(w_f),
        eta=float(eta[0]),
        eta_err=error(eta),
        loc_length=float(loc_length[0]),
        loc_length_err=error(loc_length),
        w_90=float(w_90[0]),
        w_90_err=error(w_90),
        eigenfunction=_curve(epsilon, eigenfunction),
        ldos=_curve(epsilon, ldos),
        centred=_curve(epsilon, density("centred")),
        aligned=_aligned(sums, regions, float(np_mean[0])),
        np_distribution=Distribution(
            widths, probability[0, widths], jackknife_error(probability[1:, widths])
        ),
        _groups=groups,
    )


def _ratio(top: Floats, bottom: Floats) -> Floats:
    """NaN where nothing is counted yet."""
    return top / np.where(bottom > 0, bottom, math.nan)


def _curve(epsilon: Floats, estimates: Floats) -> Curve:
    return Curve(epsilon, estimates[0].copy(), jackknife_error(estimates[1:]))


def _aligned(sums: Sums, regions: Floats, np_mean: float) -> Curve:
    """ε = E − E_k, so the levels above the region come first."""
    step = sums.layout.bin_width
    span = np.nan_to_num(np_mean) + 1
    inside = ((np.arange(INSIDE_CELLS) + 0.5) / INSIDE_CELLS - 0.5) * span
    outside = span / 2 + (np.arange(sums.layout.side_bins) + 0.5) * step
    weights = np.hstack(
        (
            sums["above_region"][:, ::-1] / step,
            sums["inside_region"][:, ::-1],
            sums["below_region"] / step,
        )
    )
    return _curve(np.concatenate((-outside[::-1], inside, outside)), _ratio(weights, regions))
