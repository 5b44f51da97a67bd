"""One pool shared fairly between visitors, with each task computed only once.

The waiting is done here, and the pool gets no more tasks than it can start. That is what lets a
newcomer go ahead, and abandoned work be dropped. Tasks are handed on from whichever thread sees
one finish, so the workers stay busy while the event loop draws a page.
"""

import itertools
import threading
from collections import Counter, deque
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import partial
from typing import Any

from wbrm_core.doors.jobs import Task

from .cache import CacheThread, OutputCache
from .pool import Pool

#: A page's background work gets one turn in this many, while its foreground has work to do.
BACKGROUND_TURN = 5


class _Stage(Enum):
    LOOKING_UP = auto()
    WAITING = auto()
    RUNNING = auto()
    OVER = auto()


@dataclass(eq=False)
class _Unit:
    """A task, and everyone who wants its output."""

    task: Task
    key: str | None
    stage: _Stage
    wanted_by: int = 0
    output: Future[Any] = field(default_factory=Future)
    abandoned: threading.Event = field(default_factory=threading.Event)


@dataclass(eq=False)
class Line:
    """The tasks of one job that have not started, in order, and those that are running."""

    owner: Hashable
    background: bool
    units: deque[_Unit] = field(default_factory=deque)
    started: list[_Unit] = field(default_factory=list)
    first: _Unit | None = None
    due: int = 0  # the owner's turn at which this line comes next
    resting: bool = False  # only its first task may start

    def pass_started(self) -> None:
        """Move on to the first task that has not started, and let go of delivered outputs."""
        while self.units and self.units[0].stage in (_Stage.RUNNING, _Stage.OVER):
            self.started = [
                unit
                for unit in (*self.started, self.units.popleft())
                if unit.stage is _Stage.RUNNING
            ]

    def ready(self) -> bool:
        self.pass_started()
        return bool(self.units) and self.units[0].stage is _Stage.WAITING

    @property
    def is_new(self) -> bool:
        return self.units[0] is self.first

    @property
    def urgent(self) -> bool:
        """Someone is looking at an empty plot."""
        return self.is_new and not self.background


@dataclass
class _Turns:
    """How often an owner has been served, and when last."""

    count: int = 0
    last_served: int = 0


class Scheduler:
    """Runs tasks on `pool`. `spare` is kept free for the first task of each foreground job."""

    def __init__(
        self, pool: Pool, spare: Pool | None = None, cache: OutputCache | None = None
    ) -> None:
        self._pool = pool
        self._spare = spare
        self._cache = cache
        self._disk = CacheThread()
        self._lock = threading.RLock()
        self._lines: list[Line] = []
        self._turns: dict[Hashable, _Turns] = {}
        self._in_flight: dict[str, _Unit] = {}
        self._running: list[tuple[Pool, Hashable]] = []
        self._limits: dict[object, int] = {}
        self._clock = itertools.count(1)
        self._closed = False

    @property
    def slots(self) -> int:
        return self._pool.slots

    @property
    def jobs(self) -> int:
        return len(self._lines)

    @property
    def is_compiling(self) -> bool:
        return any(pool.is_compiling for pool in (self._pool, self._spare) if pool)

    def is_held_back(self, line: Line) -> bool:
        """Whether it is in the background of a job of its own page, or the pool is limited."""
        with self._lock:
            ahead = any(other.owner == line.owner and not other.background for other in self._lines)
            return bool(self._limits) or (line.background and ahead)

    def limit(self, slots: int) -> Callable[[], None]:
        """Start no more than will fill `slots` of the pool, until the returned function is called.

        Meanwhile the spare also takes the first task of a job in the background.
        """

        def lift() -> None:
            with self._lock:
                self._limits.pop(lift, None)
                self._dispatch()

        with self._lock:
            self._limits[lift] = slots
        return lift

    def open_line(self, owner: Hashable, background: bool = False) -> Line:
        with self._lock:
            line = Line(owner, background)
            line.due = self._next_turn(line, self._turns.setdefault(owner, _Turns()))
            self._lines.append(line)
            return line

    def wake(self, line: Line) -> None:
        with self._lock:
            line.resting = False
            self._dispatch()

    def submit(self, line: Line, task: Task) -> Future[Any]:
        """The task's output to come. Others may share the future: neither cancel nor change it."""
        key = task.key
        with self._lock:
            unit = (
                self._in_flight[key] if key in self._in_flight else self._new_unit(task, key, line)
            )
            unit.wanted_by += 1
            line.units.append(unit)
            line.first = line.first or unit
            line.pass_started()
            if unit.stage is _Stage.WAITING:
                self._dispatch()
            return unit.output

    def close_line(self, line: Line) -> None:
        """Drop the line's tasks, running ones too, but for those that another line wants."""
        with self._lock:
            if line not in self._lines:
                return
            self._lines.remove(line)
            if all(other.owner != line.owner for other in self._lines):
                del self._turns[line.owner]
            for unit in (*line.started, *line.units):
                unit.wanted_by -= 1
                if not unit.wanted_by:
                    unit.abandoned.set()
                    self._retire(unit)
            line.started.clear()
            line.units.clear()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for line in list(self._lines):
                self.close_line(line)
            if self._cache:
                self._disk.submit(self._cache.close)
        self._disk.shutdown()

    def _new_unit(self, task: Task, key: str | None, line: Line) -> _Unit:
        unit = _Unit(task, key, _Stage.WAITING)
        if key:
            self._in_flight[key] = unit
            if self._cache and not self._closed:
                unit.stage = _Stage.LOOKING_UP
                is_urgent = not (line.first or line.background)
                self._disk.submit(partial(self._look_up, self._cache, key, unit), is_urgent)
        return unit

    def _look_up(self, cache: OutputCache, key: str, unit: _Unit) -> None:
        if unit.abandoned.is_set():
            return
        try:
            output = cache.get(key)
        except KeyError:
            with self._lock:
                if unit.stage is _Stage.LOOKING_UP:
                    unit.stage = _Stage.WAITING
                self._dispatch()
        else:
            with self._lock:
                self._retire(unit)
                self._dispatch()
            unit.output.set_result(output)

    def _retire(self, unit: _Unit) -> None:
        unit.stage = _Stage.OVER
        if unit.key and self._in_flight.get(unit.key) is unit:
            del self._in_flight[unit.key]

    def _dispatch(self) -> None:
        while not self._closed and (choice := self._choose()):
            line, pool = choice
            turns = self._turns[line.owner]
            turns.count += 1
            turns.last_served = next(self._clock)
            line.due = self._next_turn(line, turns)
            unit = line.units[0]
            unit.stage = _Stage.RUNNING
            self._running.append((pool, line.owner))
            future = pool.start(unit.task, unit.abandoned)
            future.add_done_callback(partial(self._finish, unit, pool, line.owner))

    def _choose(self) -> tuple[Line, Pool] | None:
        """Urgent tasks first. Then the owner who holds the fewest workers and waited longest."""
        held = Counter(owner for _, owner in self._running)
        busy = Counter(pool for pool, _ in self._running)
        spare = self._spare if self._spare and busy[self._spare] < self._spare.slots else None
        has_room = busy[self._pool] < min((self._pool.slots, *self._limits.values()))

        def pool_for(line: Line) -> Pool | None:
            if spare and (line.urgent or (line.is_new and self._limits)):
                return spare
            return self._pool if has_room and (line.is_new or not line.resting) else None

        return min(
            ((line, pool) for line in self._lines if line.ready() and (pool := pool_for(line))),
            key=lambda choice: self._rank(choice[0], held),
            default=None,
        )

    def _rank(self, line: Line, held: Counter[Hashable]) -> tuple[int, ...]:
        last_served = self._turns[line.owner].last_served
        return not line.urgent, held[line.owner], last_served, line.due, not line.background

    @staticmethod
    def _next_turn(line: Line, turns: _Turns) -> int:
        return turns.count + (BACKGROUND_TURN - 1 if line.background else 0)

    def _finish(self, unit: _Unit, pool: Pool, owner: Hashable, done: Future[Any]) -> None:
        with self._lock:
            if self._closed:
                return
            error = done.exception()
            if error is None and unit.key and self._cache:
                self._disk.submit(partial(self._cache.put, unit.key, done.result()))
            self._running.remove((pool, owner))
            self._retire(unit)
            self._dispatch()
        if error is None:
            unit.output.set_result(done.result())
        else:
            unit.output.set_exception(error)
