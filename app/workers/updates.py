"""The order in which pages are redrawn. All of them share one event loop."""

import asyncio
import contextlib
import time
from collections.abc import AsyncIterator, Callable

#: The server counts as idle if it uses under half of this time, while this time passes.
PROBE_SECONDS = 0.01
#: On a server that is never idle, the first in the queue waits this long.
HEAD_SECONDS = 0.25
#: And nobody waits for an idle moment longer than this in all.
OVERDUE_SECONDS = 5.0


class UpdateQueue:
    """Updates that only sharpen a plot go one at a time, when the server has nothing else to do.

    The loop itself serves in order of arrival, and a first result passes through it several
    times. At each of them it would wait behind every update that is due, some 30 ms apiece.
    """

    def __init__(self) -> None:
        self._head = asyncio.Lock()

    @contextlib.asynccontextmanager
    async def turn(self, is_wanted: Callable[[], bool]) -> AsyncIterator[None]:
        """An update that is no longer wanted holds up no other.

        An overdue one leaves the queue. That moves on once for each round of the loop, and on a
        crowded server it would grow without end, with the job of every update in it.
        """
        async with contextlib.AsyncExitStack() as place:
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(OVERDUE_SECONDS):
                    await place.enter_async_context(self._head)
                    deadline = time.monotonic() + HEAD_SECONDS
                    while is_wanted() and not await _is_idle() and time.monotonic() < deadline:
                        pass
            yield


async def _is_idle() -> bool:
    # Processor time also counts the threads in which later versions of Bokeh run a page's code.
    before = time.process_time()
    await asyncio.sleep(PROBE_SECONDS)
    return time.process_time() - before < PROBE_SECONDS / 2
