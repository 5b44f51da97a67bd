"""The order of work, on a pool whose tasks end when the test says so."""

import threading
from collections import Counter
from concurrent.futures import CancelledError, Future

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.servers import wait_for
from wbrm_app.workers.cache import OutputCache
from wbrm_app.workers.scheduler import BACKGROUND_TURN, Scheduler
from wbrm_core.jobs.job import Task


def echo(name, number):
    return name, number


class ManualPool:
    def __init__(self, slots=1):
        self.slots = slots
        self.started = []
        self.running = []

    def start(self, task, abandoned):
        assert len(self.running) < self.slots
        self.running.append((task, abandoned, future := Future()))
        self.started.append(task.args)
        return future

    def finish(self, count=1):
        for _ in range(count):
            task, abandoned, future = self.running.pop(0)
            if abandoned.is_set():
                future.set_exception(CancelledError())
            else:
                future.set_result(task())

    def drain(self):
        while self.running:
            self.finish()


def ask(scheduler, owner, count, name=None, background=False, private=False):
    line = scheduler.open_line(owner, background)
    tasks = [Task(echo, (name or owner, number), private) for number in range(count)]
    return line, [scheduler.submit(line, task) for task in tasks]


def test_a_newcomer_goes_next_however_many_wait():
    scheduler = Scheduler(pool := ManualPool())
    for owner in "abc":
        ask(scheduler, owner, 100)
    pool.finish(10)
    ask(scheduler, "new", 100)
    pool.finish()
    assert pool.started[-1] == ("new", 0)


def test_the_spare_takes_first_tasks_and_no_others():
    scheduler = Scheduler(pool := ManualPool(), spare := ManualPool())
    ask(scheduler, "long", 100)
    spare.drain()
    ask(scheduler, "sweep", 5, background=True)
    ask(scheduler, "new", 100)
    spare.drain()
    assert spare.started == [("long", 0), ("new", 0)]
    assert pool.started == [("long", 1)]


def test_more_jobs_earn_a_visitor_no_more_turns():
    scheduler = Scheduler(pool := ManualPool(2))
    for job in range(5):
        ask(scheduler, "greedy", 100, name=f"greedy {job}")
    ask(scheduler, "modest", 100)
    pool.finish(10)
    pool.started.clear()
    pool.finish(40)
    turns = Counter(name for name, _ in pool.started)
    assert turns["modest"] == 20
    assert {turns[f"greedy {job}"] for job in range(5)} == {4}


def test_background_work_is_slowed_but_not_starved():
    scheduler = Scheduler(pool := ManualPool())
    ask(scheduler, "page", 100, name="front")
    ask(scheduler, "page", 100, name="back", background=True)
    pool.finish(10 * BACKGROUND_TURN)
    assert Counter(name for name, _ in pool.started)["back"] == 10


def test_equal_tasks_in_flight_are_computed_once_and_outlive_the_first_to_ask():
    scheduler = Scheduler(pool := ManualPool(2))
    first, _ = ask(scheduler, "a", 6, name="same")
    _, outputs = ask(scheduler, "b", 6, name="same")
    scheduler.close_line(first)
    pool.drain()
    assert pool.started == [output.result(0) for output in outputs]
    assert pool.started == [("same", number) for number in range(6)]


def test_private_tasks_are_neither_shared_nor_cached(tmp_path):
    scheduler = Scheduler(pool := ManualPool(), cache=OutputCache(tmp_path / "cache", 10**6, "1"))
    for owner in "ab":
        ask(scheduler, owner, 1, name="upload", private=True)
    pool.drain()
    scheduler.close()
    assert len(pool.started) == 2
    assert not (tmp_path / "cache").exists()


def test_closing_a_line_drops_what_waits_and_interrupts_what_runs():
    scheduler = Scheduler(pool := ManualPool(2))
    line, _ = ask(scheduler, "a", 50)
    scheduler.close_line(line)
    assert [abandoned.is_set() for _, abandoned, _ in pool.running] == [True, True]
    pool.drain()
    assert (len(pool.started), scheduler.jobs) == (2, 0)


def test_a_task_that_is_asked_for_again_does_not_share_its_interruption():
    scheduler = Scheduler(pool := ManualPool())
    scheduler.close_line(ask(scheduler, "a", 1)[0])
    _, [output] = ask(scheduler, "a", 1)
    pool.drain()
    assert output.result(0) == ("a", 0)


def test_a_failure_reaches_everyone_and_is_not_remembered():
    scheduler = Scheduler(pool := ManualPool())
    outputs = [ask(scheduler, owner, 1, name="same")[1][0] for owner in "ab"]
    pool.running.pop()[2].set_exception(MemoryError())
    for output in outputs:
        with pytest.raises(MemoryError):
            output.result(0)
    ask(scheduler, "c", 1, name="same")
    assert len(pool.started) == 2


@pytest.mark.parametrize(("algorithm", "computed"), [("old", 0), ("new", 3)])
def test_after_a_restart_only_a_changed_algorithm_computes_again(tmp_path, algorithm, computed):
    def serve(algorithm):
        scheduler = Scheduler(pool := ManualPool(), cache=OutputCache(tmp_path, 10**6, algorithm))
        _, outputs = ask(scheduler, "a", 3)
        wait_for(lambda: pool.drain() or all(output.done() for output in outputs))
        scheduler.close()
        assert [output.result() for output in outputs] == [("a", 0), ("a", 1), ("a", 2)]
        return len(pool.started)

    assert serve("old") == 3
    assert serve(algorithm) == computed


def test_a_slow_disk_does_not_hold_up_the_caller():
    class StuckCache:
        def get(self, key):
            release.wait(60)
            return "stored"

    release = threading.Event()
    _, [output] = ask(Scheduler(ManualPool(), cache=StuckCache()), "a", 1)
    assert not output.done()
    release.set()
    assert output.result(60) == "stored"


visits = st.tuples(st.sampled_from("abc"), st.integers(1, 5), st.sampled_from("xy"), st.booleans())


@given(st.lists(visits | st.sampled_from(["finish", "spare", "close"]), max_size=40))
def test_whoever_stays_gets_every_output(steps):
    scheduler = Scheduler(pool := ManualPool(2), spare := ManualPool())
    staying = []
    for step in steps:
        if isinstance(step, tuple):
            staying.append((step[2], *ask(scheduler, *step)))
        elif step == "close":
            if staying:
                scheduler.close_line(staying.pop(len(staying) // 2)[1])
        else:
            chosen = spare if step == "spare" else pool
            chosen.finish(min(1, len(chosen.running)))
    while pool.running or spare.running:
        pool.drain()
        spare.drain()
    for name, _, outputs in staying:
        assert [output.result(0) for output in outputs] == [(name, k) for k in range(len(outputs))]


def test_under_a_limit_only_first_tasks_start_until_the_last_limit_is_lifted():
    scheduler = Scheduler(pool := ManualPool(2), spare := ManualPool())
    lift_tight, lift_loose = scheduler.limit(0), scheduler.limit(1)
    ask(scheduler, "page", 5, name="run")
    ask(scheduler, "page", 5, name="sweep", background=True)
    spare.drain()
    assert (spare.started, pool.started) == ([("run", 0), ("sweep", 0)], [])
    lift_tight()
    lift_tight()
    assert len(pool.running) == 1
    lift_loose()
    assert len(pool.running) == 2


def test_a_first_task_is_looked_up_before_all_that_wait_for_the_disk():
    class SlowCache:
        def get(self, key):
            asked.append(key)
            release.wait(60)

    asked, release = [], threading.Event()
    scheduler = Scheduler(ManualPool(), cache=SlowCache())
    _, outputs = ask(scheduler, "long", 50)
    ask(scheduler, "new", 1)
    release.set()
    outputs[-1].result(60)
    assert asked[1] == Task(echo, ("new", 0)).key
