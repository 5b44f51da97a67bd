"""Predictions and fits, to draw beside what is measured."""

from ..theory import decay, ldos, level_laws, verdict
from ..theory.decay import (
    PREDICTED_FACTORS,
    SEMICIRCLE_DECAY_WIDTHS,
    TOLERANCE,
    RegionSize,
    has_room_for_shell,
    is_predicted_decay,
)
from ..theory.fits import (
    STRONG_FROM,
    WEAK_UP_TO,
    erfc_law,
    fit_slope_and_intercept,
    linear_law,
    log_law_with_intercept,
)
from ..theory.ldos import filled_shell_length, golden_rule_width, wigner_curve, wigner_distance
from ..theory.level_laws import MEAN_GAP_RATIO, number_variance
from ..theory.verdict import LOOSE, ROUGHLY, Verdict
