"""Ensemble averages, with standard errors from the scatter between realizations."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..cautions import Caution, codes
from ..ensembles.ensemble import Ensemble, Single
from ..ensembles.model import Model
from ..errors import real_number
from ..matrices.equal_levels import MANY_EQUAL, NO_SPREAD
from ..observables.estimates import Curve, Distribution, Jackknife, ratio
from .blocks import size_warning
from .plan import Plan, Schedule
from .planning import model_shapes
from .run_result import RunResult
from .schedule import schedule_model


@dataclass(frozen=True, eq=False, kw_only=True)
class Averages:
    """The two sides of w_L ≈ N_p + 2ηb (Eq. 19) on one scale: in levels, or in energy.

    Every half-width is a full width at half maximum. Errors are NaN below two realizations.

    Attributes
    ----------
    np_mean, np_err : float
        ⟨N_p⟩, the mean distance from level p₁ to level p₂, and its standard error.
    w_l, w_l_err : float
        The half-width of the LDOS; of its body, if a narrow spike stands on that.
    w_f, w_f_err : float
        The half-width of the averaged eigenfunction.
    w_90, w_90_err : float
        The width that holds 90% of the LDOS.
    ldos, eigenfunction : Curve
        ρ_L(ε) and Π(ε).

    Examples
    --------
    >>> averages = wbrm.simulate(wbrm.Model(b=8, lam=5, n=300), 10).in_levels
    >>> round(averages.w_l / averages.predicted_width(), 1)
    1.0
    """

    np_mean: float
    np_err: float
    w_l: float
    w_l_err: float
    w_f: float
    w_f_err: float
    w_90: float
    w_90_err: float
    eigenfunction: Curve = field(repr=False)
    ldos: Curve = field(repr=False)
    #: The mean width of one shoulder of b levels.
    shoulder: float = field(repr=False)
    #: The heights at which w_L and w_F are read.
    ldos_half_maximum: float = field(repr=False)
    eigenfunction_half_maximum: float = field(repr=False)

    def predicted_width(self, eta: float = 1.0) -> float:
        """The paper's estimate of w_L (Eq. 19).

        Parameters
        ----------
        eta : float
            The share η of each shoulder that counts.

        Returns
        -------
        float
            ⟨N_p⟩ + 2ηb, on this scale.
        """
        return self.np_mean + 2 * real_number("η (eta)", eta) * self.shoulder


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(Averages, RunResult, kind="run"):
    """What `simulate` returns: the `Averages` in levels, and more.

    Attributes
    ----------
    in_levels, in_energy : Averages
        They are equal for the paper's model, whose levels are one unit of energy apart.
    eta, eta_err : float
        The measured η = (w_L − ⟨N_p⟩)/2b (Eq. 19), in levels.
    loc_length, loc_length_err : float
        L, the mean participation ratio 1/Σ|C|⁴ (Eq. 50).
    centred, aligned : Curve
        Π about each state's centroid, and with each state's NPT edges moved to ±⟨N_p⟩/2.
    np_distribution : Distribution
    many_equal_levels : bool
        Whether so many levels of H₀ are equal that only the widths in energy mean much.
    warnings : tuple of str
        What to know before using the numbers.
    model, seed, realizations, energy_range
        The settings. `model` is None for other ensembles, and `energy_range` for a model's bulk.

    Examples
    --------
    >>> result = wbrm.simulate(wbrm.Model(b=2, lam=2, n=100), realizations=2)
    >>> result.refine(5).np_mean == wbrm.simulate(result.model, 5).np_mean
    True
    """

    made_by = "simulate"

    eta: float
    eta_err: float
    loc_length: float
    loc_length_err: float
    centred: Curve = field(repr=False)
    aligned: Curve = field(repr=False)
    np_distribution: Distribution = field(repr=False)
    in_levels: Averages = field(repr=False)
    in_energy: Averages = field(repr=False)

    @property
    def has_spike(self) -> bool:
        """Whether the LDOS stands clearly above its body, as it does in the centre for b ≤ 3."""
        density, error, height = self.ldos.density, self.ldos.error, 2 * self.ldos_half_maximum
        if self.model and not self.model.variant.changes:
            centre = len(density) // 2
            return self.model.b <= 3 and bool(density[centre] - 3 * error[centre] > 1.25 * height)
        # One matrix gives no errors, so a fixed allowance stands for its noise.
        return bool(np.any(density - 3 * np.nan_to_num(error, nan=height / 6) > 1.25 * height))

    @property
    def many_equal_levels(self) -> bool:
        return bool({MANY_EQUAL.code, NO_SPREAD.code} & codes(self._plan.cautions))

    def _warnings(self) -> Iterator[Caution]:
        model = self.model
        yield from size_warning(model)
        states = self._groups["states"]
        if self.realizations > 1 and states.min() < states.max() / 4:
            yield (
                Caution(
                    "few_states_in_range",
                    "Some realizations have few states or none in this energy range. Widen it, or "
                    "shift each matrix so that the spectra lie alike.",
                )
            )
        if self._estimates.get("share_at_an_end", 0) > 0.5:
            yield Caution(
                "shoulder_past_end",
                "Most shoulders run past an end of the matrix, so N_p + 2ηb is a rough guide.",
            )
        if self.has_spike and NO_SPREAD.code not in codes(self._plan.cautions):
            peaks = "a narrow spike" if model else "narrow peaks"
            yield (
                Caution(
                    "spike",
                    f"The LDOS has {peaks} on a broad body. w_L is the body's width, and a "
                    f"width of {self.w_90:.0f} levels holds 90% of the weight.",
                )
            )
        yield from self._resolution_warnings()
        scales = "binned_share", "binned_share_in_energy"
        if any(self._estimates.get(share, 1) < 0.99 for share in scales):
            yield Caution(
                "weight_beyond_bins",
                "Over 1% of the weight lies beyond the outermost bins. Try a narrower range.",
            )
        if model and model.lam == 0:
            yield (
                Caution(
                    "no_coupling",
                    "At λ = 0 each energy equals a level, and the window holds that level and both "
                    "neighbours: N_p = 2. The limit λ → 0 is 1.",
                )
            )

    def _resolution_warnings(self) -> Iterator[Caution]:
        is_in_old_bins = "ldos_peak" not in self._groups and not self.energy_range
        bin_width = self.ldos.bin_widths[self.ldos.density.argmax()]
        if self.model and is_in_old_bins and model_shapes(self.model).peak:
            yield (
                Caution(
                    "old_bins",
                    "This run keeps the bins that it was saved with, which are one level "
                    "spacing wide and overstate w_L, w_F and η at weak coupling. A new run "
                    "resolves the peak.",
                )
            )
        elif self.shoulder and 0 < self.w_l < (5 if bin_width < 0.5 else 3) * bin_width:
            yield (
                Caution(
                    "unresolved",
                    f"w_L and w_F are limited by the bins, whose width in levels is "
                    f"{bin_width:.2g}."
                    + " Up to a point, more states allow finer bins."
                    * ("ldos_peak" in self._groups),
                )
            )

    @classmethod
    def fields_from(cls, found: dict[str, Any], ensemble: Ensemble | None) -> dict[str, Any]:
        if isinstance(ensemble, Model | Single):
            found["shoulder"] = Jackknife(np.array([float(ensemble.b)]))
        excess = found["w_l"].replicas - found["np_mean"].replicas
        found["eta"] = Jackknife(ratio(excess, 2 * found["shoulder"].replicas))
        in_levels = _averages(found, "")
        in_energy = _averages(found, "_in_energy") if "w_l_in_energy" in found else in_levels
        scales = {"in_levels": in_levels, "in_energy": in_energy}
        return super().fields_from(found, ensemble) | vars(in_levels) | scales

    @staticmethod
    def schedule(model: Model, plan: Plan) -> Schedule:
        return schedule_model(model, plan.searched)


def _averages(found: dict[str, Any], scale: str) -> Averages:
    plain = "eigenfunction", "ldos", "eigenfunction_half_maximum", "ldos_half_maximum"
    fields = {name: found[name + scale] for name in plain}
    for name in "np_mean", "w_l", "w_f", "w_90":
        estimate = found[name + scale]
        fields |= {name: estimate.value, name.removesuffix("_mean") + "_err": estimate.error}
    return Averages(**fields, shoulder=found["shoulder" + scale].value)
