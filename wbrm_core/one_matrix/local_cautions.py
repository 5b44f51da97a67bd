"""What a user must know before taking an estimate's numbers."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..cautions import Caution
from ..matrices.equal_levels import level_cautions
from ..npt.definition import Region
from ..observables.level_scale import SPANS_FAR_GAP, level_scale
from ..observables.strength import StrengthFits
from ..observables.widths import peak_cautions
from .local_ldos import RESOLVED, USUAL_MOMENTS
from .local_widths import LocalWidths
from .neighbourhood import Neighbourhood, StateNeighbourhood

#: A fitted curve that misplaces more of the weight than this does not describe it.
POOR_FIT = 0.05
DIAGONAL = Caution(
    "diagonal", "The matrix is diagonal, so every state is one level and η has no meaning."
)


def local_cautions(
    near: Neighbourhood, region: Region, in_levels: LocalWidths, in_energy: LocalWidths, unit: float
) -> Iterator[Caution]:
    h = near.h
    if not math.isnan(in_energy.w_90):
        blurred = replace(in_energy, w_l=np.fmax(in_energy.w_l, in_energy.resolution))
        yield from peak_cautions(in_levels, blurred, unit * near.spacing)
    yield from h.cautions
    if h.b == 0:
        yield DIAGONAL
        return
    yield from level_cautions(h.levels)
    if not (isinstance(near, StateNeighbourhood) or h.levels[0] <= near.energy <= h.levels[-1]):
        yield Caution(
            "no_level", "E lies beyond the levels of H₀, so the LDOS is that of the nearest."
        )
    yield from _of_the_region(near, region)
    yield from _of_the_resolution(near, in_energy, unit)
    if near.spacing and math.isnan(in_levels.w_l) and not math.isnan(in_energy.w_l):
        yield Caution(
            "resolution_only",
            "In levels, the peak is hardly wider than the resolution, so w_L and η are not "
            "measured there. Go by the widths in energy.",
        )


def fit_cautions(fits: StrengthFits) -> Iterator[Caution]:
    if min(fits.gaussian.misfit, fits.breit_wigner.misfit) > POOR_FIT:
        yield Caution(
            "poor_fits",
            "Neither curve fits the strength function well, as when a few eigenstates hold most of "
            "it. Its w_L then means little: go by σ and the width that holds 90%.",
        )


def _of_the_region(near: Neighbourhood, region: Region) -> Iterator[Caution]:
    scale, b, rows = level_scale(near.h), near.h.b, np.array([region.p1, region.p2]) - 1
    if np.ptp(scale.stretch_of(rows)):
        yield SPANS_FAR_GAP
    if np.ptp(scale.with_shoulders(rows, b)) < region.width + 2 * b:
        yield Caution(
            "shoulder_past_end",
            "A shoulder runs past an end of the matrix, or into a wide gap, so N_p + 2ηb is a "
            "rough guide.",
        )


def _of_the_resolution(near: Neighbourhood, widths: LocalWidths, unit: float) -> Iterator[Caution]:
    if math.isnan(widths.w_l):
        remedy = "Ask for a finer one, or use analyze, which measures below one level spacing."
        if near.interval.resolution_of(USUAL_MOMENTS) > near.finest:
            remedy = (
                f"The matrix's energies span {2 * unit * near.interval.radius:.3g}, which makes "
                "the resolution coarse. Ask for a finer one, or leave out any far levels."
            )
        yield Caution(
            "resolution_only",
            f"The peak is hardly wider than the resolution, {widths.resolution:.3g} in energy, so "
            f"w_L is not measured. {remedy}",
        )
    elif widths.w_l < RESOLVED * widths.resolution:
        yield Caution(
            "unresolved",
            f"w_L is under {RESOLVED} times the resolution, which therefore broadens it.",
        )
    if np.trapezoid(widths.ldos.density, widths.ldos.epsilon) < 0.99:
        yield Caution(
            "weight_beyond_bins",
            "Over 1% of the weight lies beyond the outermost bins. Try a coarser resolution.",
        )
