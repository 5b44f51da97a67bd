"""A bar that shows how far a job has come: in a terminal, in a notebook or in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from html import escape

from ..results.digits import duration
from .pace import Pace, Work

#: Draws the share that is done, and the time that is left.
Draw = Callable[[float, str], None]
REDRAW_SECONDS = 0.1


@contextmanager
def progress_bar(job: Work, description: str) -> Iterator[Callable[[], None]]:
    """Gives the function to call whenever the job has absorbed an output."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(shell, "kernel"):
        bar = _in_notebook
    else:
        bar = _in_terminal if sys.stderr.isatty() else _in_log
    pace, due = Pace(job), 0.0
    with bar(description) as draw:

        def advance() -> None:
            nonlocal due
            if time.monotonic() < due:
                return
            due = time.monotonic() + REDRAW_SECONDS
            pace.note()
            seconds = pace.seconds_left
            draw(job.progress, f"{duration(seconds)} left" if seconds else "")

        draw(job.progress, "")
        yield advance
        draw(1.0, "")


@contextmanager
def _in_terminal(description: str) -> Iterator[Draw]:
    from rich.console import Console
    from rich.progress import Progress, TextColumn, TimeElapsedColumn

    *usual, _ = Progress.get_default_columns()  # Rich's own time left would count compilation
    columns = (*usual, TimeElapsedColumn(), TextColumn("{task.fields[left]}"))
    console = Console(stderr=True, markup=False, highlight=False, emoji=False)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        line = bar.add_task(description, total=1, left="")
        yield lambda done, left: bar.update(line, completed=done, left=left)


@contextmanager
def _in_notebook(description: str) -> Iterator[Draw]:
    """Plain HTML, since Rich's bar would need ipywidgets."""
    from IPython.display import DisplayHandle

    handle = DisplayHandle()
    handle.display({"text/plain": description}, raw=True)

    def draw(done: float, left: str) -> None:
        words = f"{done:.0%} {left}"
        bar = f'{escape(description)} <progress value="{done:.3f}"></progress> {words}'
        handle.update({"text/html": bar, "text/plain": f"{description} {words}"}, raw=True)

    yield draw


@contextmanager
def _in_log(description: str) -> Iterator[Draw]:
    """A line for each tenth of the work."""
    shown = -1

    def draw(done: float, left: str) -> None:
        nonlocal shown
        if int(10 * done) > shown:
            shown = int(10 * done)
            print(f"{description} {done:.0%} {left}".rstrip(), file=sys.stderr, flush=True)

    yield draw
