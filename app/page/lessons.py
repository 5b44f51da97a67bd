"""The lessons, which stand beside the tabs and work the page's own controls."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any
from urllib.parse import urlencode

import panel as pn
import param

from ..drawing.typeset import typeset
from ..lessons.lesson import CONTROLS, TARGETS, Lesson, Step
from ..lessons.library import load_library
from ..lessons.numbers import filled_in
from ..settings.page import MAIN_SETTINGS, pin_text
from ..settings.state import STATE_SETTINGS
from .parts.component import Component, script, styles
from .session import Session
from .subjects.model_runs import ModelRuns


class Bookmark(param.Parameterized):
    lesson = param.String("", doc="The open lesson, such as ldos. Empty for the list.")
    step = param.Integer(1, bounds=(1, None), label="The step", doc="Its open step.")


class LessonSheet(Component):
    contents = param.List(doc="Each lesson's name, and HTML for its title and summary.")
    mistakes = param.List(doc="Plain text.")
    step = param.Dict({}, doc="The open step. Empty for the list.")

    _esm = script("lessons")
    _stylesheets = styles("lessons")
    _constants = {"controls": [*CONTROLS, "pin", "enlarge"]}  # noqa: RUF012


class LessonPanel(pn.viewable.Viewer):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.bookmark = Bookmark()
        self._session = session
        library = load_library()
        self._lessons = library.lessons
        self._sheet = LessonSheet(
            {"open": self.open, "turn": self.turn},
            contents=[
                {"name": name, "title": typeset(lesson.title), "summary": typeset(lesson.summary)}
                for name, lesson in self._lessons.items()
            ],
            mistakes=library.mistakes,
            sizing_mode="stretch_both",
        )
        session.link(self.bookmark, "lesson", "step")
        session.param.watch(self._show, ["revision"])
        self._follow_link()

    def __panel__(self) -> LessonSheet:
        return self._sheet

    def open(self, name: str, step: int = 1, keeping: Collection[str] = ()) -> None:
        """Go to a step and set its controls, apart from `keeping`. No name opens the list."""
        lesson = self._lessons.get(name)
        if name and not lesson:
            self._session.notify(f"There is no lesson called {name[:40]!r}. Choose from the list.")
        elif lesson and not 1 <= step <= len(lesson.steps):
            self._session.notify(f"This lesson has the steps 1 to {len(lesson.steps)}, not {step}.")
            step = 1
        with self._session.changing():
            self.bookmark.param.update(lesson=name if lesson else "", step=step if lesson else 1)
            if lesson:
                self._set_controls(lesson.steps[step - 1], keeping)
            elif "enlarge" not in keeping:
                self._session.apply(enlarge="")

    def turn(self, by: int) -> None:
        """Back or next. The lessons follow each other, and after the last comes the list."""
        if lesson := self._lessons.get(self.bookmark.lesson):
            step = self.bookmark.step + by
            if step > len(lesson.steps):
                self.open(self._after(lesson))
            elif step >= 1:
                self.open(lesson.name, step)
            elif before := self._before(lesson):
                self.open(*before)

    def _before(self, lesson: Lesson) -> tuple[str, int] | None:
        """The name of the lesson before this one, and its last step."""
        lessons = list(self._lessons.values())
        earlier = lessons[: lessons.index(lesson)]
        return (earlier[-1].name, len(earlier[-1].steps)) if earlier else None

    def _after(self, lesson: Lesson) -> str:
        names = [*self._lessons, ""]
        return names[names.index(lesson.name) + 1]

    def _follow_link(self) -> None:
        """The address wins over the step. One that the page wrote holds all that is set."""
        given: Collection[str] = self._session.opened_with
        if all(name in given for name in MAIN_SETTINGS):
            given = [*self._session.settings.param, *STATE_SETTINGS]
        self.open(self.bookmark.lesson, self.bookmark.step, keeping=given)

    def _set_controls(self, step: Step, keeping: Collection[str]) -> None:
        pin = pin_text(step.controls | step.compare) if step.compare else ""
        controls = step.controls | {"pin": pin, "enlarge": ",".join(step.enlarged)}
        values = {name: value for name, value in controls.items() if name not in keeping}
        of_state = {name: values.pop(name) for name in STATE_SETTINGS if name in values}
        if step.controls["tab"] == "state":
            self._session.tab("state").settings.param.update(**of_state)
        self._session.apply(**values)

    def _sources(self) -> dict[str, Any]:
        """A tab that was never opened has no results."""
        sources = defaultdict(lambda: None, self._session.shared(ModelRuns).results)
        for tab in self._session.tabs.values():
            sources |= tab.results
        return sources

    def _show(self, *_: Any) -> None:
        lesson, number = self._lessons.get(self.bookmark.lesson), self.bookmark.step
        if not (lesson and number <= len(lesson.steps)):
            self._sheet.step = {}
            return
        step, sources = lesson.steps[number - 1], self._sources()
        projector = {"projector": 1} if self._session.settings.projector else {}
        onward = "Next lesson" if self._after(lesson) else "Finish"
        self._sheet.step = {
            "link": "?" + urlencode({"lesson": lesson.name, "step": number, **projector}),
            "key": f"{lesson.name}/{number}",
            "name": lesson.name,
            "before": self._before(lesson),
            "after": self._after(lesson),
            "lesson": typeset(lesson.title),
            "number": number,
            "count": len(lesson.steps),
            "next": "Next" if number < len(lesson.steps) else onward,
            "title": typeset(step.title),
            "text": "".join(f"<p>{filled_in(text, sources)}</p>" for text in step.paragraphs),
            "question": filled_in(step.question, sources),
            "choices": [
                [filled_in(choice.text, sources), choice.right, filled_in(choice.reply, sources)]
                for choice in step.choices
            ],
            "targets": [TARGETS[name].css_class for name in step.targets],
        }
