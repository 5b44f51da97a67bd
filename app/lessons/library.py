"""The lessons that ship with the page, and those in a teacher's own folder."""

import codecs
import logging
import os
import re
from dataclasses import dataclass, field
from functools import lru_cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from .lesson import Lesson
from .parser import LessonError, parse_lesson

FOLDER_VARIABLE = "WBRM_LESSONS"

log = logging.getLogger(__name__)


@dataclass
class Library:
    lessons: dict[str, Lesson] = field(default_factory=dict)
    #: Why any file is left out, each as "file:line: what is wrong".
    mistakes: list[str] = field(default_factory=list)


def load_library() -> Library:
    """Files are read anew each time, so that a teacher sees an edit on reloading the page."""
    library = Library()
    _add_folder(library, files("wbrm_app.assets").joinpath("lessons"))
    if folder := os.environ.get(FOLDER_VARIABLE):
        try:
            _add_folder(library, Path(folder).expanduser())
        except OSError as error:
            library.mistakes.append(
                f"{FOLDER_VARIABLE} must name a folder of lessons: {error.strerror}."
            )
    for mistake in library.mistakes:
        _log_once(mistake)
    return library


def _add_folder(library: Library, folder: Traversable) -> None:
    """A lesson replaces one of the same name from an earlier folder."""
    file_of: dict[str, str] = {}
    for path in sorted(folder.iterdir(), key=lambda path: _split(path.name)):
        if not path.name.lower().endswith(".txt") or path.name.startswith("."):
            continue
        name = _split(path.name)[1]
        try:
            if file_of.setdefault(name, path.name) != path.name:
                clash = f'{file_of[name]} already has the name "{name}". Rename one of them.'
                raise LessonError(path.name, [(1, clash)])
            library.lessons[name] = _parsed(path.read_bytes(), name, path.name)
        except LessonError as error:
            library.mistakes += error.mistakes
        except OSError as error:
            library.mistakes.append(f"{path.name}: The file cannot be read: {error.strerror}.")


def _split(file: str) -> tuple[float, str]:
    """The number that places a file in the list, and the lesson's name."""
    numbered = re.fullmatch(r"(\d+)[-_. ]+(.+)", stem := Path(file).stem)
    return (float(numbered[1]), numbered[2]) if numbered else (float("inf"), stem)


@lru_cache(maxsize=256)
def _parsed(content: bytes, name: str, file: str) -> Lesson:
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise LessonError(file, [(line, "This is not UTF-8. Save the file as UTF-8.")]) from None
    return parse_lesson(text, name, file)


@lru_cache(maxsize=256)
def _log_once(mistake: str) -> None:
    log.warning("A lesson is left out. %s", mistake)
