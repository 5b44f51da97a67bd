"""What a view hears from its runner."""

import asyncio
import threading
import time

import pytest

from tests.runs import summary
from tests.servers import wait_for
from tests.worker_tasks import square
from wbrm_app.workers import updates
from wbrm_app.workers.limits import Limits
from wbrm_app.workers.pool import Pool
from wbrm_app.workers.scheduler import Scheduler
from wbrm_app.workers.services import Services
from wbrm_core import InputError, Model, simulate
from wbrm_core.jobs.job import Batch, Task
from wbrm_core.runs.run import model_run


class ThreadPool(Pool):
    slots = 2
    calls = 0

    def _run(self, call, abandoned):
        self.calls += 1
        return call()

    def _abort(self):
        pass


class Listener:
    def __init__(self, runner, job):
        self.updates, self.errors = [], []
        self.heard, self.ended = asyncio.Event(), asyncio.Event()
        runner.start(job, self._on_update, self._on_error)

    def _on_update(self, result, status):
        self.updates.append((result, status))
        self.heard.set()
        if status.done:
            self.ended.set()

    def _on_error(self, message):
        self.errors.append(message)
        self.ended.set()

    async def last(self):
        await self.ended.wait()
        return self.errors[-1] if self.errors else self.updates[-1][0]


@pytest.fixture
def pool():
    with ThreadPool(2) as pool:
        yield pool


@pytest.fixture
def services(pool):
    return Services(Scheduler(pool), Limits(max_n=1000, max_b=20, max_work_seconds=600))


def squares(count, seconds=0.0):
    return Batch([Task(square, (number,)) for number in range(count)], list, seconds)


def fail(error):
    raise error


def test_a_stopped_run_goes_on_to_the_numbers_of_an_unbroken_one(services):
    async def visit():
        runner, job = services.runner("page"), model_run(model, 200)
        before = Listener(runner, job)
        await before.heard.wait()
        runner.stop()
        result = await Listener(runner, job).last()
        [(early, status)] = before.updates
        assert early.realizations < 200
        assert 0 < status.progress < 1
        assert status.seconds_left is None  # the wait for a first output says nothing of the pace
        return result

    model = Model(b=4, lam=3.0, n=200)
    assert summary(asyncio.run(visit())) == summary(simulate(model, 200))


def test_a_wait_for_a_compilation_is_reported(services, monkeypatch):
    async def visit():
        ended, compiled = asyncio.Event(), threading.Event()
        job = Batch([Task(compiled.wait, (20,), private=True)], list)
        services.runner("page").start(job, lambda *_: ended.set(), print, compiled.set)
        await ended.wait()
        return job.result()

    monkeypatch.setattr(ThreadPool, "is_compiling", True)
    assert asyncio.run(visit()) == [True]


def test_the_first_task_has_a_head_start(pool):
    async def visit(head_start):
        runner = Services(Scheduler(pool), head_start=head_start).runner("page")
        listener = Listener(runner, squares(5))
        await listener.heard.wait()
        return await listener.last() if head_start < 1 else listener.updates[0][0]

    assert asyncio.run(visit(head_start=1000)) == [0]
    assert pool.calls == 1
    assert asyncio.run(visit(head_start=0.01)) == [0, 1, 4, 9, 16]


def test_the_time_left_comes_with_later_outputs(services):
    async def visit():
        listener = Listener(
            services.runner("page"), Batch([Task(time.sleep, (0.1,), True)] * 20, len)
        )
        await listener.last()
        return [status.seconds_left for _, status in listener.updates]

    left = asyncio.run(visit())
    assert left[0] is None and left[-1] == 0 and any(left)


def test_on_a_busy_server_a_first_result_passes_all_updates_that_wait(services, monkeypatch):
    async def is_idle():
        await asyncio.sleep(0.001)
        return idle

    async def visit():
        nonlocal idle
        sharpening = Listener(services.runner("one"), squares(1000))
        behind = Listener(services.runner("one", background=True), squares(3))
        await sharpening.heard.wait()
        newcomer = Listener(services.runner("other"), squares(1))
        assert await newcomer.last() == [0]
        await asyncio.sleep(0.4)  # longer than the pause between updates
        assert (len(sharpening.updates), len(behind.updates)) == (1, 0)
        idle = True
        assert (len(await sharpening.last()), len(await behind.last())) == (1000, 3)

    idle = False
    monkeypatch.setattr(updates, "_is_idle", is_idle)
    monkeypatch.setattr(updates, "HEAD_SECONDS", 600)
    monkeypatch.setattr(updates, "OVERDUE_SECONDS", 600)
    asyncio.run(visit())


def test_a_server_that_is_never_idle_still_finishes_every_job(services, monkeypatch):
    async def is_idle():
        await asyncio.sleep(0.001)
        return False

    async def visit():
        listeners = [Listener(services.runner(k, background=True), squares(3)) for k in range(50)]
        assert [await listener.last() for listener in listeners] == [[0, 1, 4]] * 50

    monkeypatch.setattr(updates, "_is_idle", is_idle)
    monkeypatch.setattr(updates, "HEAD_SECONDS", 600)
    monkeypatch.setattr(updates, "OVERDUE_SECONDS", 0.05)
    asyncio.run(visit())


def test_overdue_updates_leave_a_queue_that_does_not_move(monkeypatch):
    async def update(queue):
        async with queue.turn(lambda: False):
            return True

    async def visit():
        queue = updates.UpdateQueue()
        async with queue.turn(lambda: False), asyncio.timeout(30):
            assert all(await asyncio.gather(*(update(queue) for _ in range(20))))
        monkeypatch.setattr(updates, "OVERDUE_SECONDS", 600)
        assert await asyncio.wait_for(update(queue), 30)

    monkeypatch.setattr(updates, "OVERDUE_SECONDS", 0.01)
    asyncio.run(visit())


def test_a_replaced_job_is_never_heard_from(services, pool):
    async def visit():
        runner = services.runner("page")
        old = Listener(runner, squares(10_000))
        assert await Listener(runner, squares(3)).last() == [0, 1, 4]
        assert old.updates == old.errors == []
        assert not runner.running

    asyncio.run(visit())
    assert pool.calls < 100


def test_a_stop_from_another_thread_waits_for_the_output_being_absorbed(pool):
    class Contested(Batch):
        def absorb(self, output):
            if output == 0:
                stopper.start()
                stopper.join(0.2)  # time to get ahead, if it can
            super().absorb(output)

    def stop():
        runner.stop()
        progress_at_stop.append(job.progress)

    async def visit():
        nonlocal runner
        runner = Services(Scheduler(pool), loop=asyncio.get_running_loop()).runner("page")
        await asyncio.to_thread(Listener, runner, job)
        await asyncio.to_thread(wait_for, lambda: progress_at_stop)

    runner, progress_at_stop, stopper = None, [], threading.Thread(target=stop)
    job = Contested([Task(square, (number,)) for number in range(1000)], list)
    asyncio.run(visit())
    assert progress_at_stop == [job.progress]


def test_stopping_one_pages_work_stops_no_other(services):
    async def visit():
        runners = [services.runner("gone"), services.runner("gone", background=True)]
        gone = [Listener(runner, squares(10_000)) for runner in runners]
        staying = Listener(services.runner("staying"), squares(50))
        for runner in runners:
            runner.stop()
        assert len(await staying.last()) == 50
        assert not any(listener.updates for listener in gone)

    asyncio.run(visit())
    assert services.scheduler.jobs == 0


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (InputError("N is too small."), "N is too small."),
        (MemoryError(), "The server ran out of memory. Lower N or b."),
        (KeyError("/a/private/path"), "The computation failed. The server's log has the details."),
    ],
)
def test_a_failure_becomes_a_message(services, error, message):
    async def visit():
        return await Listener(services.runner("page"), Batch([Task(fail, (error,))], list)).last()

    assert asyncio.run(visit()) == message
    assert services.scheduler.jobs == 0


def test_too_much_work_is_refused_before_any_is_done(services, pool):
    async def visit():
        return await Listener(services.runner("page"), squares(5, seconds=3 * 3600)).last()

    assert "3 hours of one core, and this server's limit is 10 minutes" in asyncio.run(visit())
    assert pool.calls == 0


def test_too_large_a_model_is_refused_with_the_limit_named(services):
    services.limits.check_size(n=1000, b=20)
    with pytest.raises(InputError, match=r"N = 1,001 .* 1,000 \(--max-n\)"):
        services.limits.check_size(n=1001, b=20)
    with pytest.raises(InputError, match=r"b = 21 .* 20 \(--max-b\)"):
        services.limits.check_size(n=1000, b=21)


def test_the_advice_on_too_much_work_is_enough_to_follow():
    def refusal(job, seconds):
        with pytest.raises(InputError) as error:
            Limits(max_work_seconds=seconds).check_job(job)
        return str(error.value)

    model = Model(8, 5, 2000)
    one = model_run(model, 1).seconds
    assert "realizations to 7," in refusal(model_run(model, 100), 7.5 * one)
    Limits(max_work_seconds=7.5 * one).check_job(model_run(model, 7))
    assert "lower N, b or λ" in refusal(model_run(model, 100), one / 2)
    assert "realization" not in refusal(Batch([], list, seconds=100), 1)
