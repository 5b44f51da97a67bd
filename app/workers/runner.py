"""Drives a job for one view, and reports to it on the event loop."""

import asyncio
import contextlib
import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

from wbrm_core import InputError
from wbrm_core.doors.jobs import Job, Pace, Task

from .limits import Limits
from .scheduler import Scheduler
from .updates import UpdateQueue

TASKS_AHEAD_PER_SLOT = 6
#: Drawing is the server's scarcest resource, so the pause between updates grows with the jobs.
PAUSE_SECONDS = 0.3
PAUSE_SECONDS_PER_JOB = 0.1
#: Later updates change less, so the pause is also this share of the time so far, up to a limit.
PAUSE_SHARE, LONGEST_PAUSE_SECONDS = 0.2, 1.5

#: How long a job waits for an output before it asks whether a worker is compiling.
COMPILING_SECONDS = 0.5

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Status:
    progress: float
    seconds_left: float | None
    done: bool


OnUpdate = Callable[[Any, Status], object]
OnError = Callable[[str], object]
OnCompiling = Callable[[], object]


class Runner:
    """Runs one job at a time. An abandoned job is never heard from again.

    Callbacks come on `loop`, which defaults to the loop that calls `start`. Any thread may start
    and stop it: from version 3.10 on, Bokeh runs a page's own code in threads.

    A job's first task has `head_start` seconds to itself, so that its output is computed and
    painted without the others competing for the processor.
    """

    def __init__(
        self,
        scheduler: Scheduler,
        owner: Hashable,
        background: bool = False,
        limits: Limits | None = None,
        loop: asyncio.AbstractEventLoop | None = None,
        updates: UpdateQueue | None = None,
        head_start: float = 0.0,
    ) -> None:
        self._head_start = head_start
        self._owner = owner
        self._scheduler = scheduler
        self._background = background
        self._limits = limits or Limits()
        self._loop = loop
        self._updates = updates or UpdateQueue()
        self._run: _Run | None = None
        # Held to change `_run`, and from checking it to the end of an absorption or a callback.
        self._lock = threading.RLock()
        # Keeps a continued job from absorbing while its last run still reads it in a thread.
        self._reading = asyncio.Lock()

    @property
    def running(self) -> bool:
        with self._lock:
            return self._run is not None

    def start(
        self,
        job: Job[Any],
        on_update: OnUpdate,
        on_error: OnError,
        on_compiling: OnCompiling = lambda: None,
    ) -> None:
        """Abandon the last job and run what is left of this one.

        `on_update(result, status)` comes with the first output, at intervals, and at the end.
        `on_error(message)` comes instead if the job is refused or fails.
        `on_compiling()` comes at intervals while the outputs are held up by a compilation.
        """
        loop = self._loop or asyncio.get_running_loop()
        with self._lock:
            self.stop()
            self._run = run = _Run(job, self._scheduler, self._owner, self._background, loop)
            try:
                self._limits.check_job(job)
                run.rest(self._head_start)
                run.feed()  # now, so that the workers compute while the caller goes on drawing
            except Exception as error:
                loop.call_soon_threadsafe(self._fail, run, error, on_error)
                return
        run.driver = asyncio.run_coroutine_threadsafe(
            self._drive(run, on_update, on_error, on_compiling), loop
        )

    def stop(self) -> None:
        """Give up the job's tasks. It keeps what it has absorbed, and is not touched again."""
        with self._lock:
            run, self._run = self._run, None
            if run:
                run.close()

    async def _drive(
        self, run: "_Run", on_update: OnUpdate, on_error: OnError, on_compiling: OnCompiling
    ) -> None:
        began, next_update = time.monotonic(), 0.0
        unreported, is_urgent = False, not self._background
        try:
            while self._run is run:
                await run.wait(next_update - time.monotonic() if unreported else COMPILING_SECONDS)
                unreported |= await self._absorb(run)
                if not (unreported or run.finished) and self._scheduler.is_compiling:
                    on_compiling()
                if run.finished or (unreported and time.monotonic() >= next_update):
                    if is_urgent:  # someone is looking at an empty plot
                        await self._report(run, on_update)
                    else:
                        async with self._updates.turn(lambda: self._run is run):
                            await self._absorb(run)
                            await self._report(run, on_update)
                    unreported = is_urgent = False
                    next_update = time.monotonic() + self._pause(time.monotonic() - began)
        except Exception as error:
            self._fail(run, error, on_error)

    def _pause(self, seconds_so_far: float) -> float:
        settled = min(PAUSE_SHARE * seconds_so_far, LONGEST_PAUSE_SECONDS)
        return max(PAUSE_SECONDS, PAUSE_SECONDS_PER_JOB * self._scheduler.jobs, settled)

    async def _absorb(self, run: "_Run") -> bool:
        async with self._reading:
            with self._lock:
                return run.absorb()

    async def _report(self, run: "_Run", on_update: OnUpdate) -> None:
        if self._run is not run:
            return
        status = run.status()
        async with self._reading:
            result = await asyncio.to_thread(run.job.result)
        with self._lock:
            if self._run is not run:
                return
            if status.done:
                self.stop()
            try:
                on_update(result, status)
            except Exception:
                log.exception("A view failed to show its result")

    def _fail(self, run: "_Run", error: Exception, on_error: OnError) -> None:
        with self._lock:
            if self._run is run:
                self.stop()
                on_error(_explained(error))


def _explained(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The server ran out of memory. Lower N or b."
    log.error("A computation failed", exc_info=error)
    return "The computation failed. The server's log has the details."


class _Run:
    """One stretch of work on a job: its tasks on their way out, and its outputs coming back."""

    def __init__(
        self,
        job: Job[Any],
        scheduler: Scheduler,
        owner: Hashable,
        background: bool,
        loop: asyncio.AbstractEventLoop,
    ) -> None:
        self.job = job
        self.driver: Future[None] | None = None  # the loop holds its tasks only weakly
        self._scheduler = scheduler
        self._line = scheduler.open_line(owner, background)
        self._loop = loop
        self._tasks: Iterator[Task] | None = None
        self._pending: deque[Future[Any]] = deque()
        self._news = asyncio.Event()
        self._closed = False
        self._pace, self._held_back = Pace(job), False

    @property
    def finished(self) -> bool:
        return not self._pending

    def rest(self, seconds: float) -> None:
        if seconds:
            self._line.resting = True
            wake = partial(self._scheduler.wake, self._line)
            self._loop.call_soon_threadsafe(self._loop.call_later, seconds, wake)

    def feed(self) -> None:
        self._tasks = self._tasks or self.job.tasks()
        room = TASKS_AHEAD_PER_SLOT * self._scheduler.slots - len(self._pending)
        for task in islice(self._tasks, max(room, 0)):
            self._pending.append(self._scheduler.submit(self._line, task))
            self._pending[-1].add_done_callback(self._wake)

    async def wait(self, timeout: float) -> None:
        """Until the next output is in, the run is closed, or the time is up."""
        await asyncio.sleep(0)  # a job that comes from the cache must not hog the loop
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(timeout):
                while self._pending and not self._pending[0].done():
                    await self._news.wait()
                    self._news.clear()
                    if self._closed:
                        return

    def absorb(self) -> bool:
        """Take in the outputs that are next in order. False if there were none."""
        absorbed = False
        while not self._closed and self._pending and self._pending[0].done():
            self.job.absorb(self._pending.popleft().result())
            absorbed = True
        if not self._closed:
            self.feed()
        if absorbed:
            self._note_pace()
        return absorbed

    def _note_pace(self) -> None:
        """The pace so far says nothing once the job gets another share of the workers."""
        if (held_back := self._scheduler.is_held_back(self._line)) != self._held_back:
            self._pace, self._held_back = Pace(self.job), held_back
        self._pace.note()

    def status(self) -> Status:
        if self.finished:
            return Status(1.0, 0.0, done=True)
        return Status(self.job.progress, self._pace.seconds_left, done=False)

    def close(self) -> None:
        self._closed = True
        self._scheduler.close_line(self._line)
        self._wake()

    def _wake(self, _: object = None) -> None:
        with contextlib.suppress(RuntimeError):  # the loop is closed: the server is stopping
            self._loop.call_soon_threadsafe(self._news.set)
