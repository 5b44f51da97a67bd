"""Which search finds the NPT regions, and how many of a matrix's states get one.

These formulas decide the numbers that a seed gives. So they are kept apart from `costs`, which
follows the speed of the code, and a change here is an upgrade step for users. An effort is about a
second on one core.
"""

from collections.abc import Callable
from typing import Any, Literal, cast, get_args

import numpy as np

from ..arrays import Floats, Ints
from ..ensembles.model import Model, model_reach, shell_radius
from ..ensembles.variant import Variant
from ..errors import InputError
from ..matrices.hamiltonian import Hamiltonian
from ..matrices.reach import random_reach
from ..matrices.storage import MAX_BAND_ELEMENTS
from ..npt.quick import quick_regions
from ..npt.region import npt_regions

#: Exact regions for every averaged state, quick windows for a sample of them, or none.
Search = Literal["exact", "quick", "none"]
Regions = Literal["auto", "exact", "quick", "none"]

#: What a sweep spends on the regions of one matrix.
SWEEP_EFFORT = 0.015
#: Exact regions are taken unasked if they need no more than this for each state, and in all.
EXACT_EFFORT_EACH, EXACT_EFFORT = 0.2, 5.0
#: The sample of one matrix starts at this size, and grows until ⟨N_p⟩ has this relative error.
FIRST_SAMPLE, PRECISION = 32, 0.02
#: Each of many realizations needs only so many windows, since ⟨N_p⟩ scatters more between them.
SAMPLE_OF_A_REALIZATION, SAMPLE_OF_ONE_MATRIX = 8, 64
#: Stepping by this share of a circle visits all parts of it evenly.
GOLDEN_STEP = 0.6180339887498949
#: How many rows are looked at to estimate an effort.
PROBES = 9


def checked_regions(regions: Any) -> Regions:
    if not isinstance(regions, str) or regions not in get_args(Regions):
        raise InputError(f'regions must be "auto", "exact", "quick" or "none", not {regions!r}.')
    return cast(Regions, regions)


def chosen_search(h: Hamiltonian, regions: Regions = "auto", energies: Any = None) -> Search:
    """The one rule for "auto": exact regions, unless they are both slow and much the slower.

    It is for the regions at these `energies`, and by default for those of all states.
    """
    if regions != "auto":
        return regions
    if h.n * (h.b + 1) > MAX_BAND_ELEMENTS:  # the exact search works on the band
        return "quick"
    count = h.n if energies is None else len(energies)
    exact, quick = exact_effort(h, energies), _quick_effort(h, energies)
    # Quick windows for all states come from a sample, whose error is worth a longer wait to avoid.
    instead = 3 * likely_sample(h) * min(exact, quick) if energies is None else count * quick
    affordable = min(count * EXACT_EFFORT_EACH, EXACT_EFFORT)
    return "exact" if count * exact <= max(affordable, instead) else "quick"


def search_routine(h: Hamiltonian, search: Search) -> Callable[[Hamiltonian, Floats], Ints]:
    """In a narrow band the exact search is much the faster, and serves a quick sample too."""
    if search == "quick" and 2 * exact_effort(h) >= _quick_effort(h):
        return quick_regions
    return npt_regions


def likely_sample(h: Hamiltonian) -> float:
    """Narrow windows scatter more beside their width, so they need a larger sample."""
    relative_variance = 0.012 + 0.7 / _likely_widths(h, np.array([h.n // 2]))[0]
    return float(min(max(FIRST_SAMPLE, relative_variance / PRECISION**2), h.n / 2))


def exact_effort(h: Hamiltonian, energies: Any = None) -> float:
    """For one region. Narrower windows are dismissed by counting pivots or by power iteration."""
    probes = _probes(h, energies)
    rows, widths, b = rows_reached(h, energies), np.minimum(_likely_widths(h, probes), h.b), h.b
    per_row = min(b, 20 * np.count_nonzero(h.storage.elements) / h.n)
    counting = (rows + widths * b / 3) * (b + 20) ** 2
    powers = 10 * widths**2 * rows * (per_row + 20)
    effort = 2e-10 * np.minimum(counting, powers) + rows * b * (1.5e-7 + 2e-11 * b)
    return 5e-4 + float(effort.mean()) * (1 + 2 * h.is_complex)


def _quick_effort(h: Hamiltonian, energies: Any = None) -> float:
    per_row = np.count_nonzero(h.storage.elements) / h.n
    rows = int(rows_reached(h, energies).mean())
    return 0.025 + rows * (6e-5 + 3e-6 * per_row) * (1 + h.is_complex)


def rows_reached(h: Hamiltonian, energies: Any = None) -> Ints:
    """How many rows a state extends over, at these energies or across the spectrum."""
    return np.array([len(h.rows_near(level, level)) for level in h.levels[_probes(h, energies)]])


def _probes(h: Hamiltonian, energies: Any) -> Ints:
    if energies is None:
        return np.linspace(0, h.n - 1, PROBES).astype(int)
    return np.minimum(h.levels.searchsorted(energies), h.n - 1)


def _likely_widths(h: Hamiltonian, probes: Ints) -> Floats:
    """N_p near these levels, roughly: most of the levels within one spread of E."""
    energies, spreads = h.levels[probes], h.spreads[probes]
    ends = h.levels.searchsorted([energies - spreads, energies + spreads])
    return 0.6 * np.maximum(ends[1] - ends[0], 2)


def typical_width(b: int, lam: float) -> float:
    """N_p to within a factor of about 1.5."""
    return max(1.0, min(4.5 * lam**2, 1.3 * shell_radius(b, lam)))


def region_stride(model: Model) -> int:
    """A run searches every so many states, since neighbours have nearly the same window."""
    b, lam, n, width = model.b, model.lam, model.n, typical_width(model.b, model.lam)
    ratio = _region_effort(b, lam, n, model.variant) / _state_effort(b, lam, n)
    stride = min(ratio, width + 3)
    if b >= 16:  # elimination is dear, and states within a sixteenth of a window add little
        stride = max(stride, min(4 * ratio, width / 16))
    return max(1, int(min(stride, len(model.bulk))))


def sweep_regions(b: int, lam: float, n: int, variant: Variant) -> int:
    """The most regions that a sweep takes from one matrix."""
    return max(1, int(SWEEP_EFFORT / _region_effort(b, lam, n, variant)))


def _state_effort(b: int, lam: float, n: int) -> float:
    rows = min(n, int(2 * random_reach(b, lam)) + 60)
    if b <= 12:
        return 6e-6 + rows * (2e-8 + 5e-10 * b**2)
    return 1.5e-5 + rows * (6e-8 + 2e-9 * b + 1e-11 * b**2)


def _region_effort(b: int, lam: float, n: int, variant: Variant) -> float:
    width = min(typical_width(b, lam * (variant.effective_band(b) / b) ** 0.5), n)
    effort = 2e-6 + min(n, random_reach(b, lam)) * (1e-8 + 3.5e-10 * b**2)
    if b > 2 and width <= model_reach(lam, variant).search_limit(b):
        candidates = min(width, b) ** 2 / 2 + 1
        rows = min(n, 2 * random_reach(b, lam, 0.03))
        wide = 6e-4 + 5e-5 * b if width > 2 else 0
        effort += 1e-4 + candidates * rows * (b + 8) * 1e-8 + wide
    return effort
