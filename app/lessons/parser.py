"""Reads a lesson's text. docs/lesson-format.md describes the format."""

import difflib
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from wbrm_core import InputError, Model

from ..drawing.typeset import plain
from ..settings.page import RUN_SETTINGS
from ..settings.values import checked
from .lesson import CONTROLS, MOST_ENLARGED, PLOT_TARGETS, TARGETS, Choice, Lesson, Step
from .numbers import PLACEHOLDER, SOURCE_NEEDS, numbers

_FORGIVING_KEYWORDS = ("set", "look", "compare", "question", "right", "wrong")
#: "enlarge" counts only as spelled here, since an older file's prose may begin with "Enlarge:".
_KEYWORDS = (*_FORGIVING_KEYWORDS, "enlarge")
_HEADING = re.compile(r"(#+)\s*(.*)")
_DIRECTIVE = re.compile(r"([A-Za-z]+):\s*(.*)")
_WORDS_FOR_NONE = {("state", "middle"), ("order", "last")}


class LessonError(InputError):
    """Every mistake in one file, each as "file:line: what is wrong"."""

    def __init__(self, file: str, mistakes: list[tuple[int, str]]) -> None:
        self.mistakes = [f"{file}:{line}: {message}" for line, message in sorted(set(mistakes))]
        super().__init__("\n".join(self.mistakes))


@dataclass
class _Block:
    """A heading, a directive or a paragraph, with the number of each of its lines."""

    kind: str
    lines: list[tuple[int, str]]

    @property
    def line(self) -> int:
        return self.lines[0][0]

    @property
    def text(self) -> str:
        return " ".join(text for _, text in self.lines)

    def line_of(self, fragment: str) -> int:
        return next((number for number, text in self.lines if fragment in text), self.line)


class _Mistake(InputError):
    """`near` is a piece of the line that is to blame."""

    def __init__(self, message: str, near: str = "") -> None:
        super().__init__(message)
        self.near = near


def parse_lesson(text: str, name: str, file: str) -> Lesson:
    reader = _Reader(Lesson(name))
    for block in _blocks(text):
        reader.attempt(block, partial(reader.read, block))
    reader.finish_step()
    if not reader.lesson.title:
        reader.mistakes.append((1, 'A lesson begins with its title, as "# Title".'))
    if not reader.lesson.steps:
        reader.mistakes.append((1, 'A lesson needs a step. Begin one with "## Title".'))
    if reader.mistakes:
        raise LessonError(file, reader.mistakes)
    return reader.lesson


def _blocks(text: str) -> Iterator[_Block]:
    """A paragraph goes on to a blank line, and a directive for as long as lines are indented."""
    block = None
    for number, raw in enumerate([*re.split(r"\r\n?|\n", text), ""], start=1):
        kind, line = _classified(raw.strip())
        indented = bool(raw.strip()) and raw[0].isspace() and kind not in _KEYWORDS
        if block and block.kind == "text" and kind == "text":
            block.lines.append((number, line))
        elif block and indented and not block.kind.startswith("#"):
            block.lines.append((number, raw.strip()))
        else:
            if block:
                yield block
            block = _Block(kind, [(number, line)]) if kind else None


def _classified(line: str) -> tuple[str, str]:
    if heading := _HEADING.fullmatch(line):
        return heading[1], heading[2]
    # Prose may begin with "Note:", so only a keyword, or a near miss in lower case, counts.
    if directive := _DIRECTIVE.fullmatch(line):
        word = directive[1]
        missed = word.islower() and difflib.get_close_matches(
            word, _FORGIVING_KEYWORDS, cutoff=0.66
        )
        if word in _KEYWORDS or word.lower() in _FORGIVING_KEYWORDS or missed:
            return word.lower(), directive[2]
    return "text" if line else "", line


class _Reader:
    def __init__(self, lesson: Lesson) -> None:
        self.lesson = lesson
        self.mistakes: list[tuple[int, str]] = []
        #: Checks that must wait until all of the step's controls are known.
        self._at_end_of_step: list[tuple[_Block, Callable[[], object]]] = []

    def attempt(self, block: _Block, action: Callable[[], object]) -> None:
        try:
            action()
        except InputError as error:
            self.mistakes.append((block.line_of(getattr(error, "near", "")), str(error)))

    def finish_step(self) -> None:
        for block, check in self._at_end_of_step:
            self.attempt(block, check)
        self._at_end_of_step = []

    def read(self, block: _Block) -> None:
        lesson = self.lesson
        if block.kind == "##":
            self._begin_step(block)
        elif block.kind == "#" and not (lesson.title or lesson.steps):
            lesson.title = _fixed_text(block.text)
        elif block.kind.startswith("#"):
            raise _Mistake('A lesson has one "# Title", at its top. Each step has a "## Title".')
        elif lesson.steps:
            self._read_in_step(block, lesson.steps[-1])
        elif block.kind == "text":
            lesson.summary = f"{lesson.summary} {_fixed_text(block.text)}".strip()
        else:
            raise _Mistake(f'"{block.kind}:" belongs in a step. Begin one with "## Title".')

    def _begin_step(self, block: _Block) -> None:
        self.finish_step()
        steps = self.lesson.steps
        defaults = {name: parameter.default for name, parameter in CONTROLS.items()}
        steps.append(step := Step(block.text, dict(steps[-1].controls if steps else defaults)))
        self._at_end_of_step.append((block, partial(_check_content, step)))
        _fixed_text(block.text)

    def _read_in_step(self, block: _Block, step: Step) -> None:
        def later(check: Callable[..., object], *arguments: Any) -> None:
            self._at_end_of_step.append((block, partial(check, step, *arguments)))

        if not block.text:
            raise _Mistake(f'Nothing follows "{block.kind}:".')
        match block.kind:
            case "set":
                step.controls |= (values := _assignments(block.text, CONTROLS))
                later(_check_sizes, values)
            case "compare":
                step.compare |= _assignments(block.text, RUN_SETTINGS)
                later(_check_sizes, step.compare)
            case "look":
                for name in block.text.replace(",", " ").split():
                    step.targets.append(_known(name, TARGETS, "part of the page"))
                    later(_check_needs, name, TARGETS[name].needs)
            case "enlarge":
                step.enlarge = _plots(block.text)
                for name in step.enlarge:
                    later(_check_needs, name, TARGETS[name].needs)
            case "text":
                step.paragraphs.append(block.text)
                later(_check_text, block.text)
            case "question":
                if step.question:
                    raise _Mistake('A step has one question. Begin a new step with "## Title".')
                step.question = block.text
                later(_check_text, block.text)
                later(_check_choices)
            case "right" | "wrong":
                if not step.question:
                    raise _Mistake(f'"{block.kind}:" needs a "question:" above it.')
                text, _, reply = block.text.partition("->")
                step.choices.append(Choice(text.strip(), block.kind == "right", reply.strip()))
                if not text:
                    raise _Mistake('This answer has no text. Write it before the "->".')
                later(_check_text, text)
                later(_check_text, reply)
            case _:
                _known(block.kind, _KEYWORDS, "keyword")


def _known(name: str, names: Collection[str], what: str) -> str:
    if name in names:
        return name
    close = difflib.get_close_matches(name.lower(), names, n=1)
    hint = f'Did you mean "{close[0]}"?' if close else f"Choose from {', '.join(names)}."
    raise _Mistake(f'There is no {what} called "{name}". {hint}', name)


def _plots(text: str) -> list[str]:
    names = [] if text == "none" else text.replace(",", " ").split()
    if len(names) > MOST_ENLARGED:
        raise _Mistake(f'A step enlarges at most {MOST_ENLARGED} plots. "none" shows them all.')
    return [_known(name, PLOT_TARGETS, "plot") for name in names]


def _assignments(text: str, allowed: Collection[str]) -> dict[str, Any]:
    values = {}
    for pair in re.sub(r"\s*=\s*", "=", text).split():
        name, equals, value = pair.rstrip(",").partition("=")
        if not (equals and value):
            raise _Mistake(f'Write name=value, such as lam=2.5, and not "{pair}".', pair)
        parameter = CONTROLS[_known(name, allowed, "control")]
        try:
            values[name] = None if (name, value) in _WORDS_FOR_NONE else checked(parameter, value)
        except InputError as error:
            raise _Mistake(str(error), pair) from None
    return values


def _check_sizes(step: Step, changes: Mapping[str, Any]) -> None:
    """Only a line that changes one of the sizes is to blame for their not fitting."""
    b, lam, n, state = ((step.controls | dict(changes))[key] for key in ("b", "lam", "n", "state"))
    if changes.keys() & {"b", "n"}:
        Model(b, lam, n)
    if changes.keys() & {"state", "n"} and step.controls["tab"] == "state" and (state or 1) > n:
        raise _Mistake(f"There is no state {state} at N = {n}. Lower state or raise n.")


def _check_needs(step: Step, name: str, needs: Mapping[str, str]) -> None:
    if not needs.items() <= step.controls.items():
        missing = " ".join(f"{control}={value}" for control, value in needs.items())
        raise _Mistake(f'"{name}" is not on the page in this step. Add "set: {missing}".', name)


def _check_content(step: Step) -> None:
    if not (step.paragraphs or step.question):
        raise _Mistake("This step has no text. Write a sentence or a question under its title.")


def _check_choices(step: Step) -> None:
    if {choice.right for choice in step.choices} != {True, False}:
        raise _Mistake('A question needs a "right:" and a "wrong:" answer under it.')


def _check_text(step: Step, text: str) -> None:
    known = numbers()
    for match in PLACEHOLDER.finditer(text):
        source = known[_known(match[1], known, "number")].source
        _check_needs(step, match[0], SOURCE_NEEDS.get(source, {}))
        if source == "quench" and step.controls["dynamics"] == "levels":
            raise _Mistake(f'{match[0]} needs a quench. Add "set: dynamics=survival".', match[0])
        if source == "pinned" and not step.compare:
            raise _Mistake(f'{match[0]} needs a "compare:" in this step.', match[0])
    _check_formulas(PLACEHOLDER.sub("0", text))


def _fixed_text(text: str) -> str:
    """A title or a summary. These are also shown in the list, where nothing is computed."""
    if not text:
        raise _Mistake("This title is empty. Write it after the # sign.")
    if match := PLACEHOLDER.search(text):
        raise _Mistake(f"{match[0]} can stand only in a step's text.", match[0])
    _check_formulas(text)
    return text


def _check_formulas(text: str) -> None:
    pieces = text.split("$")
    if len(pieces) % 2 == 0:
        raise _Mistake("A $ has no partner. Put each formula between two of them.", "$")
    for words in pieces[::2]:
        if stray := re.search(r"\{\{\w*|\w*\}\}|\{\w+\}", words):
            raise _Mistake(f'Write a number as {{{{name}}}}, and not "{stray[0]}".', stray[0])
    for tex in pieces[1::2]:
        if not tex.strip():
            raise _Mistake("A formula is empty. Use one $ on each side, and not $$.", "$$")
        braces = re.sub(r"\\[{}]", "", tex)
        # What the typesetter cannot read, it leaves as TeX.
        if braces.count("{") != braces.count("}") or re.search(r"[$\\]", plain(f"${tex}$")):
            raise _Mistake(f"${tex}$ cannot be typeset. Check its braces and commands.", tex)
