"""Ensemble averages, with standard errors from the scatter between realizations."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..cautions import Caution, codes
from ..ensembles.ensemble import Ensemble, Single
from ..ensembles.model import Model
from ..matrices.equal_levels import MANY_EQUAL, NO_SPREAD
from ..npt.quick import NOT_PROVED
from ..observables.band_profile import BandProfile
from ..observables.estimates import Curve, Distribution, Jackknife, ratio
from ..observables.level_scale import SPANS_FAR_GAP
from ..observables.widths import peak_cautions
from ..results.averages import Averages, Judged, averages_from
from .plan import Plan, Schedule
from .planning import model_shapes
from .run_result import RunResult, size_warning
from .schedule import schedule_model


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(Averages, Judged, RunResult, kind="run"):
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
    band_profile : BandProfile
        None for a run from a file that lacks it.
    regions, proved
        "exact", "quick" or "none"; and whether all windows are proved narrowest.
    many_equal_levels : bool
        Whether so many levels of H₀ are equal that only the widths in energy mean much.
    warnings : tuple of str
        What to know before using the numbers.
    model, seed, realizations, energy_range
        The settings. `model` is None for other ensembles, and `energy_range` for a model's bulk.
        Where each matrix takes its own share of the states, `energy_range` is a typical matrix's.

    Examples
    --------
    >>> result = wbrm.simulate(wbrm.Model(b=2, lam=2, n=100), realizations=2)
    >>> result.refine(5).np_mean == wbrm.simulate(result.model, 5).np_mean
    True
    """

    made_by = "simulate"
    facts = ("energy_range", "proved")

    eta: float
    eta_err: float
    loc_length: float
    loc_length_err: float
    centred: Curve = field(repr=False)
    aligned: Curve = field(repr=False)
    np_distribution: Distribution = field(repr=False)
    band_profile: BandProfile = field(repr=False)
    in_levels: Averages = field(repr=False)
    in_energy: Averages = field(repr=False)

    @property
    def regions(self) -> str:
        return self._plan.regions

    @property
    def proved(self) -> bool:
        return self.regions == "exact"

    @property
    def settings(self) -> dict[str, Any]:
        return super().settings | ({} if self.proved else {"regions": self.regions})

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
        yield from self._shape_warnings()
        states = self._groups["states"]
        if self.realizations and not states.min() > states.max() / 4:
            yield Caution(
                "few_states_in_range",
                "Some realizations have few states or none in this energy range. Widen it, or "
                "let each take its own share of the states.",
            )
        yield from self._region_warnings()
        yield from self._resolution_warnings()
        scales = "binned_share", "binned_share_in_energy"
        if any(self._estimates.get(share, 1) < 0.99 for share in scales):
            yield Caution(
                "weight_beyond_bins",
                "Over 1% of the weight lies beyond the outermost bins. Try a narrower range.",
            )
        if model and model.lam == 0:
            yield Caution(
                "no_coupling",
                "At λ = 0 each energy equals a level, and the window holds that level and both "
                "neighbours: N_p = 2. The limit λ → 0 is 1.",
            )

    def _shape_warnings(self) -> Iterator[Caution]:
        spacing = self.in_energy.ldos.bin_widths[0]
        # The model's only side peaks are those of single levels.
        if peaks := [] if self.model else peak_cautions(self.in_levels, self.in_energy, spacing):
            yield from peaks
        elif self.has_spike and NO_SPREAD.code not in codes(self._plan.cautions):
            spikes = "a narrow spike" if self.model else "narrow peaks"
            yield Caution(
                "spike",
                f"The LDOS has {spikes} on a broad body. w_L is the body's width, and a "
                f"width of {self.w_90:.0f} levels holds 90% of the weight.",
            )

    def _region_warnings(self) -> Iterator[Caution]:
        if not self.band_fits:
            yield Caution(
                "band_too_wide",
                "The band is too wide for w_L ≈ N_p + 2ηb: the window and its two shoulders of "
                f"b = {self.shoulder:.0f} levels do not fit into the N = {self._plan.n:,} levels. "
                "The verdict is undecided, and η means little. Compare w_L with ⟨N_p⟩.",
            )
        elif self._estimates.get("share_at_an_end", 0) > 0.5:
            yield Caution(
                "shoulder_past_end",
                "Most shoulders run past an end of the matrix, so N_p + 2ηb is a rough guide.",
            )
        if np.any(self._groups.get("across_far_gap", 0)):
            yield SPANS_FAR_GAP
        if self.regions == "quick":
            yield NOT_PROVED

    def _resolution_warnings(self) -> Iterator[Caution]:
        is_in_old_bins = "ldos_peak" not in self._groups and not self.energy_range
        bin_width = self.ldos.bin_widths[self.ldos.density.argmax()]
        finer = " Up to a point, more states allow finer bins."
        if self.model and is_in_old_bins and model_shapes(self.model).peak:
            yield Caution(
                "old_bins",
                "This run keeps the bins that it was saved with, which are one level "
                "spacing wide and overstate w_L, w_F and η at weak coupling. A new run "
                "resolves the peak.",
            )
        elif self.shoulder and 0 < self.w_l < (5 if bin_width < 0.5 else 3) * bin_width:
            yield Caution(
                "unresolved",
                f"w_L and w_F are limited by the bins, whose width in levels is "
                f"{bin_width:.2g}." + (finer if "ldos_peak" in self._groups else ""),
            )

    @classmethod
    def fields_from(cls, found: dict[str, Any], ensemble: Ensemble | None) -> dict[str, Any]:
        if isinstance(ensemble, Model | Single):
            found["shoulder"] = Jackknife(np.array([float(ensemble.b)]))
        elif "band_width" in found:  # it is known without any region
            found["shoulder"] = found["band_width"]
        excess = found["w_l"].replicas - found["np_mean"].replicas
        found["eta"] = Jackknife(ratio(excess, 2 * found["shoulder"].replicas))
        band_fits = np.nansum([found["np_mean"].value, 2 * found["shoulder"].value]) <= found["n"]
        in_energy = in_levels = averages_from(found, "", bool(band_fits))
        if "w_l_in_energy" in found:
            in_energy = averages_from(found, "_in_energy", bool(band_fits))
        scales = {"in_levels": in_levels, "in_energy": in_energy}
        return super().fields_from(found, ensemble) | vars(in_levels) | scales

    @staticmethod
    def schedule(model: Model, plan: Plan) -> Schedule:
        return schedule_model(model, plan.searched)
