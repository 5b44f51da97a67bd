"""What a server refuses to do."""

import math
from dataclasses import dataclass
from typing import Any

from wbrm_core import InputError, Model
from wbrm_core.runs.jobs import Job

MEGABYTE = 2**20


@dataclass(frozen=True)
class Limits:
    """The defaults admit the whole range of the sliders."""

    max_n: int = 20_000
    max_b: int = 100
    #: Of one core, by the job's own estimate.
    max_work_seconds: float = math.inf
    max_pages: int = 100
    max_upload_bytes: int = 64 * MEGABYTE

    def check_model(self, model: Model) -> None:
        for name, value, limit in (("N", model.n, self.max_n), ("b", model.b, self.max_b)):
            if value > limit:
                raise InputError(
                    f"{name} = {value:,} is over this server's limit of {limit:,} "
                    f"(--max-{name.lower()}). Lower {name}, or use wbrm run on your own machine."
                )

    def check_job(self, job: Job[Any]) -> None:
        if job.seconds > self.max_work_seconds:
            raise InputError(
                f"This would take about {_duration(job.seconds)} of one core, and this server's "
                f"limit is {_duration(self.max_work_seconds)} (--max-work). Ask for fewer "
                "realizations or a smaller matrix, or use your own machine."
            )


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.3g} seconds"
