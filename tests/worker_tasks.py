"""Tasks for tests of the pools. Worker processes import them from here."""

import os
import time
from pathlib import Path

import psutil

from wbrm_core.jobs.job import Job, Task


def square(number):
    return number**2


def die():
    psutil.Process().kill()


def spin(marker):
    """Leave a file to say so, and never end."""
    Path(marker).touch()
    while True:
        time.sleep(0.01)


def stall_once(marker, task):
    """The first call leaves its process id in a file, and waits to be killed. Later ones work."""
    if Path(marker).exists():
        return task()
    draft = Path(f"{marker}.draft")
    draft.write_text(str(os.getpid()))
    draft.replace(marker)
    return spin(marker)


class StallingJob(Job):
    """`job`, but the first worker to take its fourth task stalls."""

    def __init__(self, job, marker):
        self._job, self._marker = job, marker

    def tasks(self):
        for number, task in enumerate(self._job.tasks()):
            yield Task(stall_once, (str(self._marker), task)) if number == 3 else task

    def absorb(self, output):
        self._job.absorb(output)

    def result(self):
        return self._job.result()

    @property
    def progress(self):
        return self._job.progress
