"""The two sides of w_L ≈ N_p + 2ηb (Eq. 19) on one scale, and the verdict on them."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..errors import InputError, real_number
from ..observables.estimates import Curve, Jackknife
from ..theory.verdict import Verdict, relation_verdict
from .values import Record


class Prediction:
    """The right side of Eq. 19, from the width of a window and that of one shoulder."""

    shoulder: float

    @property
    def _window(self) -> float:
        raise NotImplementedError

    def predicted_width(self, eta: float = 1.0) -> float:
        """The paper's estimate of w_L (Eq. 19).

        Parameters
        ----------
        eta : float
            The share η of each shoulder that counts.

        Returns
        -------
        float
            N_p + 2ηb, on this scale.
        """
        return self._window + 2 * real_number("η (eta)", eta) * self.shoulder


@dataclass(frozen=True, eq=False, kw_only=True)
class Averages(Prediction):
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
    width_ratio, width_ratio_err : float
        w_L/⟨N_p⟩. It is an observation, with no verdict, and can be read at any band width.
    band_fits : bool
        Whether ⟨N_p⟩ + 2b is at most N. Otherwise Eq. 19 has no meaning.
    predicted_width_err : float
        The standard error of ⟨N_p⟩ + 2b.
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
    band_fits: bool = field(default=True, repr=False)
    #: w_L, ⟨N_p⟩ and the shoulder side by side, since their errors are correlated.
    _sides: Jackknife = field(default=Jackknife(np.empty((0, 3))), repr=False)

    @property
    def _window(self) -> float:
        return self.np_mean

    @property
    def predicted_width_err(self) -> float:
        return self._error_of(0, 1, 2)

    @property
    def width_ratio(self) -> float:
        return self.w_l / self.np_mean if self.np_mean else math.nan

    @property
    def width_ratio_err(self) -> float:
        """To first order, from the error of w_L − ratio·⟨N_p⟩."""
        return self._error_of(1, -self.width_ratio, 0) / self.np_mean if self.np_mean else math.nan

    def _error_of(self, w_l: float, np_mean: float, shoulder: float) -> float:
        """Of the sum of these multiples. For one matrix, only a sample's ⟨N_p⟩ has an error."""
        if len(self._sides.replicas) < 3:
            return abs(np_mean) * self.np_err
        factors = np.array([w_l, np_mean, shoulder])
        terms = self._sides.replicas[:, factors != 0] @ factors[factors != 0]
        return Jackknife(terms, self._sides.unit).error

    def _verdict(self, eta: float) -> Verdict:
        predicted = self.predicted_width(eta)
        # With no predicted width at all, H₀ does not spread the levels, so nothing is tested.
        if not self.band_fits or self.predicted_width(eta=1) == 0:
            return "undecided"
        return relation_verdict(self.w_l, predicted, self._error_of(1, -1, -2 * eta))


def averages_from(found: dict[str, Any], scale: str, band_fits: bool) -> Averages:
    """From the estimates whose names end in `scale`."""
    plain = "eigenfunction", "ldos", "eigenfunction_half_maximum", "ldos_half_maximum"
    fields = {name: found[name + scale] for name in plain}
    for name in "np_mean", "w_l", "w_f", "w_90":
        estimate = found[name + scale]
        fields |= {name: estimate.value, name.removesuffix("_mean") + "_err": estimate.error}
    sides = [found[name + scale] for name in ("w_l", "np_mean", "shoulder")]
    replicas = np.column_stack(np.broadcast_arrays(*(side.replicas for side in sides)))
    return Averages(
        **fields,
        shoulder=sides[2].value,
        band_fits=band_fits,
        _sides=Jackknife(replicas, sides[0].unit),
    )


class Judged(Record):
    """A result or a point that has `Averages` in levels and in energy."""

    def verdict(self, units: str = "levels", eta: float = 1.0) -> Verdict:
        """Whether w_L ≈ N_p + 2ηb (Eq. 19).

        Parameters
        ----------
        units : {"levels", "energy"}
        eta : float

        Returns
        -------
        {"holds", "roughly", "fails", "undecided"}
            It holds within 10% and roughly within 30%, each plus one standard error. It is
            undecided where ⟨N_p⟩ + 2b > N, since the shoulders then do not fit into the matrix.
        """
        if units not in ("levels", "energy"):
            raise InputError(f"units must be levels or energy, not {units!r}.")
        averages: Averages = getattr(self, f"in_{units}")
        return averages._verdict(eta)

    def _verdicts(self) -> dict[str, Verdict]:
        return {units: self.verdict(units) for units in self._scales()}

    def row(self) -> dict[str, Any]:
        keys = {"levels": "verdict", "energy": "verdict_in_energy"}
        return super().row() | {keys[units]: found for units, found in self._verdicts().items()}

    def _data(self, curves: bool) -> dict[str, Any]:
        data = super()._data(curves)
        data["verdict"] = self.verdict()
        for units, verdict in self._verdicts().items():
            data.get(f"in_{units}", {})["verdict"] = verdict
        return data
