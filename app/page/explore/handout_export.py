"""Results → Make a handout: first the grid is computed, and then the file is drawn."""

from collections.abc import Callable
from functools import partial
from typing import Any

from wbrm_core import InputError
from wbrm_core.doors.jobs import Task

from ...settings.commas import is_number_or_pair, unclear_list
from ...settings.handout import Computed, Handout
from ..live import Live
from ..session import Session


class HandoutExport:
    """`show` gets the `state`, the `progress` and a `text` whenever they change."""

    def __init__(self, session: Session, show: Callable[[dict[str, Any]], object]) -> None:
        self._session, self._show = session, show
        self._computing: Live[Computed] = session.live(self._advance, background=True)
        self._drawing: Live[bytes] = session.live(self._advance)
        #: Part of each report, so that the page hears even of a refusal that is like the last.
        self._attempt = 0

    def start(self, **typed: str) -> None:
        """The same choices go on from where they were stopped."""
        settings, max_n = self._session.settings, self._session.services.limits.max_n
        of_page = {name: getattr(settings, name) for name in ("n", "seed", "eta")}
        self._attempt += 1
        self._drawing.clear()
        try:
            # A command's "2,5" is always a list. The page's other fields read it as 2.5.
            if is_number_or_pair(typed["lam"]):
                raise InputError(unclear_list("the values of λ"))
            handout = Handout.of(**typed, **of_page, variant=settings.model.variant)
        except InputError as error:
            self._computing.stop()
            self._report("refused", str(error))
            return
        self._computing.follow(handout, partial(handout.job, max_n))
        self._computing.error = ""
        self._computing.start()
        self._advance()

    def stop(self) -> None:
        self._computing.stop()
        self._drawing.clear()
        self._report("stopped", "Stopped")

    def _advance(self) -> None:
        computing, drawing = self._computing, self._drawing
        if computing.status.done:
            from .handout_file import handout_html

            task = Task(handout_html, (computing.key, computing.value), private=True)
            drawing.follow_task(computing.key, task)
            drawing.start()
        if error := computing.error or drawing.error:
            self._report("refused", error)
        elif drawing.value:
            self._session.download("handout.html", drawing.value)
            self._report("done", f"Done: handout.html, {len(drawing.value) / 1e6:.1f} MB")
            computing.clear()
            drawing.clear()
        else:
            self._report("running", "Drawing…" if drawing.running else computing.time_left)

    def _report(self, state: str, text: str) -> None:
        progress = 0.0 if state == "refused" else self._computing.status.progress
        self._show({"state": state, "progress": progress, "text": text, "attempt": self._attempt})
