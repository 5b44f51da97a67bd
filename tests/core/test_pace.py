"""The time left, on a made-up clock."""

import numpy as np
import pytest

from wbrm_core.jobs.job import Batch
from wbrm_core.jobs.pace import Pace

TASKS = 400
EVEN = np.random.default_rng(0).uniform(0.05, 0.15, TASKS)


def with_waits(**waits):
    changed = EVEN.copy()
    changed[[int(name[1:]) for name in waits]] = list(waits.values())
    return changed


def errors(waits):
    """After each output, the estimate over the truth. `waits` are the seconds before each."""
    job, times, found = Batch([None] * len(waits), len), np.cumsum(waits), []
    pace = Pace(job, lambda: times[len(found)])
    for now in times[:-1]:
        job.absorb(None)
        pace.note()
        found.append((pace.seconds_left or np.nan) / (times[-1] - now))
    return np.array(found)


@pytest.mark.parametrize(
    "waits",
    [
        EVEN,
        with_waits(t0=30),
        with_waits(t0=10, t9=5, t20=5),
        np.r_[np.full(20, 1e-4), EVEN[20:]],
        np.tile([0.9, 0.1], TASKS // 2),
    ],
    ids=["even", "compiling first", "compiling thrice", "from a cache", "in pairs"],
)
def test_it_is_right_within_a_factor_of_two_once_a_tenth_is_done(waits):
    found = errors(waits)[TASKS // 10 : -3]
    assert found.min() > 0.5 and found.max() < 2


def test_it_follows_a_change_of_pace():
    found = errors(np.r_[5 * EVEN[:20], EVEN[20:]])
    assert found[TASKS // 3] == pytest.approx(1, abs=0.3)


def test_one_output_gives_no_estimate():
    assert np.isnan(errors(EVEN)[0])
