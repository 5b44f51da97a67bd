"""What a teacher chooses for a handout, and the work that this calls for."""

import math
from dataclasses import dataclass
from typing import Any, Self

from wbrm_core import InputError, Model
from wbrm_core.doors.jobs import Job, Together, model_run, sweep_job
from wbrm_core.doors.models import PAPER, Variant, needed_size

from .commas import may_hold_decimal_commas, unclear_list
from .page import Settings
from .sweep import SWEEP_PRECISION, SWEEP_REALIZATIONS, lams_of_sweep
from .values import checked

#: As they are typed.
DEFAULTS = {
    "title": "Wigner band random matrices",
    "b": "1, 2, 4, 8, 16",
    "lam": "0.5, 1, 2, 3, 5, 7, 10, 15, 20",
    "realizations": "50",
}
MOST_POINTS = 150
LONGEST_TITLE = 120
#: The `Result` of each (b, λ), and the `SweepResult` of each b.
Computed = dict[tuple[int, float] | int, Any]


@dataclass(frozen=True)
class Handout:
    title: str
    bs: tuple[int, ...]
    lams: tuple[float, ...]
    realizations: int
    #: Raised for the points that need more.
    n: int
    seed: int
    eta: float
    variant: Variant

    @classmethod
    def of(cls, title: str, b: str, lam: str, variant: Variant = PAPER, **numbers: Any) -> Self:
        """From typed text. `numbers` are realizations, n, seed and eta, in the page's ranges."""
        title = " ".join("".join(c if c.isprintable() else " " for c in title).split())
        if len(title) > LONGEST_TITLE:
            raise InputError(f"The title has over {LONGEST_TITLE} characters. Shorten it.")
        if may_hold_decimal_commas(lam):
            raise InputError(unclear_list("the values of λ"))
        bs, lams = _listed("b", b), _listed("lam", lam)
        if len(bs) * len(lams) > MOST_POINTS:
            raise InputError(
                f"A grid of {len(bs)} × {len(lams)} is over a handout's limit of {MOST_POINTS} "
                "points. List fewer values of b or λ."
            )
        values = {name: checked(Settings.param[name], value) for name, value in numbers.items()}
        return cls(title or DEFAULTS["title"], bs, lams, variant=variant, **values)

    def model(self, b: int, lam: float) -> Model:
        n = max(self.n, needed_size(b, lam, self.variant))
        return Model(b, lam, n, **self.variant.changes)

    def job(self, max_n: float = math.inf) -> Job[Computed]:
        """As on the page, the sweeps end where their matrices would outgrow `max_n`."""
        jobs: dict[Any, Job[Any]] = {}
        for b in self.bs:
            for lam in self.lams:
                jobs[b, lam] = model_run(self.model(b, lam), self.realizations, self.seed)
            lams = lams_of_sweep(b, self.variant, max_n)
            count = min(self.realizations, SWEEP_REALIZATIONS)
            jobs[b] = sweep_job(b, lams, count, self.seed, self.variant, SWEEP_PRECISION)
        return Together(jobs, lambda computed, _: computed)


def _listed(setting: str, text: str) -> tuple[Any, ...]:
    parameter = Settings.param[setting]
    items = text.replace(",", " ").split()
    if not 1 <= len(items) <= MOST_POINTS:
        raise InputError(
            f"List 1 to {MOST_POINTS} values of {parameter.label}, with commas between them, "
            f"such as {DEFAULTS[setting]}."
        )
    return tuple(sorted({checked(parameter, item) for item in items}))
