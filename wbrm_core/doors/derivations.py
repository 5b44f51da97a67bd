"""The steps of the paper's derivations, which only its figures need."""

from ..theory.strong import MIN_SAMPLES, BlockTheory, block_rows, fit_gaussian_tail, sample_radius
from ..theory.trials import (
    BlockTrial,
    DecayTrial,
    EliminationTrial,
    PathTrial,
    SeriesTrial,
    try_blocks,
    try_decay,
    try_elimination,
    try_paths,
    try_series,
    try_truncation,
)
from ..theory.weak import XLaw, fit_x_law, sample_x, tail_start, width_from_samples
