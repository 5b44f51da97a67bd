"""What the "Your matrix" tab computes for a 12-site spin chain, against exact regions for all."""

import time

import numpy as np

import wbrm_core as wbrm
from wbrm_app.plots.matrix import matrix_charts
from wbrm_core.ensembles.physical import BuiltIn
from wbrm_core.runs.sample_sizes import chosen_search

#: The baseline is timed on the middle state of each of so many equal parts of the spectrum.
TIMED_STATES = 3


def first_look() -> tuple[float, str]:
    """The ratio of the two times, and their details. Both are CPU times of one thread."""
    chain = BuiltIn.of("xxz", sites=12)
    start = time.process_time()
    h = chain.at(chain.model.lam)
    analysis = wbrm.analyze(h, regions="quick")
    matrix_charts(analysis, "levels", "log", 1.0)
    ours = time.process_time() - start

    error = max(each.np_err / each.np_mean for each in (analysis.in_levels, analysis.in_energy))
    if not (chosen_search(h) == "quick" and error <= 0.02):
        raise AssertionError(f"The page would not sample this chain, or {error:.1%} is over 2%.")

    states = ((np.arange(TIMED_STATES) + 0.5) * h.n / TIMED_STATES).astype(int)
    start = time.process_time()
    for energy in analysis.energies[states]:
        wbrm.npt_region(h, energy)
    exact = (time.process_time() - start) * h.n / TIMED_STATES
    return exact / ours, (
        f"{ours:.1f} s against about {exact / 60:.0f} min, extrapolated from {TIMED_STATES} "
        f"states; ⟨N_p⟩ to {error:.1%} from {analysis.searched} windows"
    )
