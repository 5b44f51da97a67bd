"""The sweep that stands beside a run, on the page and in a handout."""

from functools import lru_cache

from wbrm_core import Caution
from wbrm_core.doors.jobs import default_lams, sampling
from wbrm_core.doors.models import Variant

#: A sweep has some 25 points, and its error bars are within their markers by this count.
SWEEP_REALIZATIONS = 100
#: A point stops sooner at this relative error, since the fits count none as better than 1%.
SWEEP_PRECISION = 0.005


@lru_cache
def lams_of_sweep(b: int, variant: Variant, max_n: float) -> tuple[float, ...]:
    """If `max_n` allows no point, the first is left to be refused in words."""
    lams = default_lams(b)
    return tuple(lam for lam in lams if sampling(b, lam, variant).model.n <= max_n) or lams[:1]


def notes_on_sweep(b: int, last_lam: float) -> list[Caution]:
    if last_lam == default_lams(b)[-1]:
        return []
    sentence = f"The sweep ends at λ = {last_lam:g}, at the server's limit on N (--max-n)."
    return [Caution("sweep_cut_short", sentence)]
