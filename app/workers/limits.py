"""What a server refuses to do."""

import math
from dataclasses import dataclass
from typing import Any

from wbrm_core import InputError
from wbrm_core.doors.jobs import Job, Run

MEGABYTE = 2**20
#: The largest N of an upload, unless `max_n` is set. Sliders and fields bound all else.
UPLOAD_ROWS = 20_000


@dataclass(frozen=True)
class Limits:
    """The defaults admit the whole range of every slider and field."""

    #: Of every random matrix, whichever tab draws it. N is also that of an upload.
    max_n: float = math.inf
    max_b: float = math.inf
    #: Of one core, by the job's own estimate.
    max_work_seconds: float = math.inf
    max_pages: int = 100
    max_upload_bytes: int = 64 * MEGABYTE

    @property
    def max_upload_n(self) -> int:
        return int(self.max_n) if math.isfinite(self.max_n) else UPLOAD_ROWS

    def check_size(self, n: int, b: int) -> None:
        for name, value, limit in (("N", n, self.max_n), ("b", b, self.max_b)):
            if value > limit:
                raise InputError(
                    f"{name} = {value:,} is over this server's limit of {limit:,} "
                    f"(--max-{name.lower()}). Ask for smaller matrices, or use your own machine."
                )

    def check_job(self, job: Job[Any]) -> None:
        self.check_size(*job.size)
        if job.seconds > self.max_work_seconds:
            needed, allowed = _duration(job.seconds), _duration(self.max_work_seconds)
            raise InputError(
                f"This would take {'just over' if needed == allowed else 'about'} {needed} of one "
                f"core, and this server's limit is {allowed} (--max-work). "
                f"{self._way_to_less_work(job)}, or use your own machine."
            )

    def _way_to_less_work(self, job: Job[Any]) -> str:
        is_random_model = job.size[1] > 0
        if isinstance(job, Run):
            if fitting := int(job.realizations * self.max_work_seconds / job.seconds):
                return f"Lower the realizations to {fitting:,}"
            if is_random_model:
                return "Even one realization is too much: lower N, b or λ"
        if is_random_model:
            return "Lower b, λ or the realizations"
        return "Ask for fewer states, fewer values of λ or a smaller matrix"


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.3g} seconds"
