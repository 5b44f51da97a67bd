"""The Dynamics tab in words: its numbers, its verdicts and its notes."""

import math

import numpy as np

from wbrm_core import Hamiltonian, LevelStatistics, Quench
from wbrm_core.doors.jobs import ENERGIES
from wbrm_core.doors.models import NOT_PROVED
from wbrm_core.doors.results import LENGTHS
from wbrm_core.doors.theory import (
    MEAN_GAP_RATIO,
    PREDICTED_FACTORS,
    SEMICIRCLE_DECAY_WIDTHS,
    TOLERANCE,
    RegionSize,
    has_room_for_shell,
    is_predicted_decay,
    number_variance,
)

from ...drawing.formatting import with_error
from ..parts.numbers import card, card_texts

#: τ is interpolated between times that lie 5% apart, and deserves no more.
DIGITS = 3
NUMBER_CARDS = [
    card("decay_time", "eigenfunction"),
    card("predicted_time", "shoulder", r"1/(N_p + 2\eta b)", "Time from the NPT region"),
    card("sigma", "ldos"),
    card("plateau", "localization"),
    card("saturation", "localization"),
]
#: A chosen state has no plateau or saturation, but the fits to its strength function.
STATE_CARDS = [
    card("decay_time", "eigenfunction"),
    card("mean_energy", "ldos"),
    card("sigma", "ldos"),
    card("gaussian_width", "strong"),
    card("breit_wigner_width", "weak"),
]


def numbers(quench: Quench | None, size: RegionSize | None, eta: float) -> dict[str, str]:
    texts = card_texts(quench, NUMBER_CARDS + STATE_CARDS)
    if size and math.isfinite(size.energy):
        time, error = size.decay_time(eta), size.decay_time_err(eta)
        texts["predicted_time"] = with_error(time, error, DIGITS) if math.isfinite(time) else "–"
    return texts


def survival_verdict(quench: Quench, predicted_time: float, band_fits: bool = True) -> str:
    if quench.strength:
        return _state_verdict(quench)
    if not quench.decay_time > 0:
        if np.nanmin(quench.survival, initial=1) < 1 / math.e:
            return "There are too few early times to tell when $F$ falls to $1/e$."
        if quench.plateau < 1 / math.e:
            return "These times do not show when $F$ falls to $1/e$. Later ones would."
        return f"$F$ does not fall to $1/e$: in the long run {quench.plateau:.0%} stays in place."
    if not (predicted_time > 0 and _is_large_enough(quench)):
        return rf"$F$ falls to $1/e$ at $\tau$ = {quench.decay_time:.3g}."
    if not band_fits:
        return (
            rf"$F$ falls to $1/e$ at $\tau$ = {quench.decay_time:.3g}. The band is too wide for "
            "the NPT region to predict that: its two shoulders do not fit into the matrix."
        )
    factor = quench.decay_time / predicted_time
    fits = "gives the decay's time scale" if is_predicted_decay(factor) else "misses the decay time"
    return (
        rf"The NPT region {fits}: $\tau\,(N_p + 2\eta b)$ = {factor:.3g}. The limits are 1 "
        f"(Breit–Wigner LDOS) and {SEMICIRCLE_DECAY_WIDTHS:.3g} (semicircle). With a tolerance of "
        f"{TOLERANCE:.0%}, it passes from {PREDICTED_FACTORS[0]:.3g} to {PREDICTED_FACTORS[1]:.3g}."
    )


def _state_verdict(quench: Quench) -> str:
    decay = "$F$ does not fall to $1/e$ in these times."
    if quench.decay_time > 0:
        decay = rf"$F$ first falls to $1/e$ at $\tau$ = {quench.decay_time:.3g}."
    if not (fits := quench.fits) or math.isnan(fits.gaussian.width):
        return decay
    return (
        f"{decay} Of the weight of its strength function, a Gaussian misplaces up to "
        f"{fits.gaussian.misfit:.0%}, a Breit–Wigner curve up to {fits.breit_wigner.misfit:.0%}."
    )


def packet_verdict(quench: Quench, matrix: Hamiltonian | None = None) -> str:
    if not quench.sigma > 0:
        return "Nothing couples the levels, so the packet stays where it starts."
    if quench.strength:
        time, spread = quench.times[-1], quench.spread[-1]
        return rf"At $t$ = {time:g} the packet has spread to $\delta E$ = {spread:.3g}."
    reached = with_error(quench.saturation, quench.saturation_err, DIGITS)
    if not _is_large_enough(quench):
        return rf"The packet stops at $\delta E$ = {reached}."
    if matrix is not None and not has_room_for_shell(matrix.levels, quench.sigma):
        return (
            rf"The packet stops at $\delta E$ = {reached}. The levels of $H_0$ span less than the "
            "shell, so this says nothing of localization."
        )
    share = quench.saturation / (math.sqrt(2) * quench.sigma)
    return (
        rf"The packet stops at $\delta E$ = {reached}, {share:.0%} of the spread in a filled shell"
        + (": a sign of localized states." if share < 0.5 else ".")
    )


def levels_verdict(found: LevelStatistics) -> str:
    if not found.count:
        return r"There are too few different levels for $\langle r\rangle$."
    limits = ", ".join(f"{law} {value:.4f}" for law, value in MEAN_GAP_RATIO.items())
    return (
        rf"$\langle r\rangle$ = {with_error(found.gap_ratio, found.gap_ratio_err)}, from "
        f"{found.count:,} ratios. The published limits are {limits}; a ladder gives 1."
    )


def long_range_verdict(found: LevelStatistics) -> str:
    if found.lengths is None:
        return "This file is from before these were measured. Change a setting to compute them."
    if not len(found.lengths):
        return "There are too few different levels for these statistics."
    length = found.lengths[-1:]
    laws = ", ".join(f"{law} {number_variance(law, length)[0]:.3g}" for law in MEAN_GAP_RATIO)
    measured = with_error(found.number_variance[-1], found.number_variance_err[-1], DIGITS)
    verdict = rf"$\Sigma^2({length[0]:g})$ = {measured}, against {laws}."
    if length[0] < LENGTHS[-1]:
        verdict += " Longer stretches need more levels."
    return verdict if len(found.taus) else rf"{verdict} So does $K(\tau)$."


def matrix_notes(quench: Quench, size: RegionSize | None, breit_wigner: bool) -> list[str]:
    """What a reader must know of a quench of a visitor's matrix."""
    low, high = quench.energy_range or (math.nan, math.nan)
    about = "about " if quench.realizations > 1 else ""
    start = f"The quench starts in the levels from {about}{low:.4g} to {high:.4g}."
    notes = [] if quench.strength else [start]
    if size:
        of = " of the first realization" if quench.realizations > 1 else ""
        notes.append(f"The NPT region is an estimate, from at most {ENERGIES} energies{of}.")
        if not size.proved:
            notes.append(NOT_PROVED)
    if breit_wigner:
        notes.append("Breit–Wigner's rate is known for the model only.")
    return notes


def _is_large_enough(quench: Quench) -> bool:
    """In too small a matrix, a verdict would be about its size."""
    return quench.model is None or bool(quench.model.has_bulk)
