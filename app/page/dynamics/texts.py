"""The Dynamics tab in words: its numbers, its verdicts and its notes."""

import math

import numpy as np

from wbrm_core import Hamiltonian, LevelStatistics, Quench
from wbrm_core.npt.quick import NOT_PROVED
from wbrm_core.one_matrix.region_size import ENERGIES
from wbrm_core.theory.decay import (
    SEMICIRCLE_DECAY_WIDTHS,
    RegionSize,
    has_room_for_shell,
    is_predicted_decay,
)
from wbrm_core.theory.level_laws import MEAN_GAP_RATIO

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


def numbers(quench: Quench | None, size: RegionSize | None, eta: float) -> dict[str, str]:
    texts = card_texts(quench, NUMBER_CARDS)
    if size and math.isfinite(size.energy):
        time, error = size.decay_time(eta), size.decay_time_err(eta)
        texts["predicted_time"] = with_error(time, error, DIGITS) if math.isfinite(time) else "–"
    return texts


def survival_verdict(quench: Quench, predicted_time: float) -> str:
    if not quench.decay_time > 0:
        if np.nanmin(quench.survival, initial=1) < 1 / math.e:
            return "There are too few early times to tell when $F$ falls to $1/e$."
        if quench.plateau < 1 / math.e:
            return "These times do not show when $F$ falls to $1/e$. Later ones would."
        return f"$F$ does not fall to $1/e$: in the long run {quench.plateau:.0%} stays in place."
    if not (predicted_time > 0 and _is_large_enough(quench)):
        return rf"$F$ falls to $1/e$ at $\tau$ = {quench.decay_time:.3g}."
    factor = quench.decay_time / predicted_time
    fits = "gives the decay's time scale" if is_predicted_decay(factor) else "misses the decay time"
    return (
        rf"The NPT region {fits}: $\tau\,(N_p + 2\eta b)$ = {float(f'{factor:.2g}'):g}. It should "
        f"lie from 1 (Breit–Wigner LDOS) to {SEMICIRCLE_DECAY_WIDTHS:.2g} (semicircle)."
    )


def packet_verdict(quench: Quench, matrix: Hamiltonian | None = None) -> str:
    if not quench.sigma > 0:
        return "Nothing couples the levels, so the packet stays where it starts."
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


def matrix_notes(quench: Quench, size: RegionSize | None, breit_wigner: bool) -> list[str]:
    """What a reader must know of a quench of one matrix."""
    low, high = quench.energy_range or (math.nan, math.nan)
    notes = [f"The quench starts in the levels from {low:.4g} to {high:.4g}."]
    if size:
        notes.append(f"The NPT region is an estimate, from at most {ENERGIES} energies.")
        if not size.proved:
            notes.append(NOT_PROVED)
    if breit_wigner:
        notes.append("Breit–Wigner's rate is known for the model only.")
    return notes


def _is_large_enough(quench: Quench) -> bool:
    """In too small a matrix, a verdict would be about its size."""
    return quench.model is None or bool(quench.model.has_bulk)
