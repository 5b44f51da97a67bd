"""What a teacher hears about a lesson's file."""

import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wbrm_app.lessons.lesson import Choice
from wbrm_app.lessons.library import load_library
from wbrm_app.lessons.numbers import filled_in, numbers
from wbrm_app.lessons.parser import LessonError, parse_lesson
from wbrm_core import Model, simulate
from wbrm_core.quantities import QUANTITIES

MANUAL = (Path(__file__).parents[2] / "docs/lesson-format.md").read_text("utf-8")
SHIPPED = 6
LESSON = r"""# A title
A summary.

## First
set: b=3, lam = 2.5
  n=80
look: ldos, lam

Note: one paragraph
on two lines, with $\lambda$ = {{lam}}.

Another.

## Second
set: tab=state state=7
compare: lam=1
question: Why?
right: So. -> Because
  of this.
wrong: No.
"""


def parse(text):
    return parse_lesson(text, "mine", "mine.txt")


def test_a_lesson_reads_as_written_and_controls_carry_on():
    lesson = parse(LESSON)
    first, second = lesson.steps
    assert (lesson.title, lesson.summary, first.title) == ("A title", "A summary.", "First")
    assert first.paragraphs == [
        r"Note: one paragraph on two lines, with $\lambda$ = {{lam}}.",
        "Another.",
    ]
    assert first.targets == ["ldos", "lam"]
    assert first.controls.items() >= {"b": 3, "lam": 2.5, "n": 80, "tab": "explore"}.items()
    assert second.controls == first.controls | {"tab": "state", "state": 7}
    assert (first.compare, second.compare) == ({}, {"lam": 1})
    assert second.choices == [Choice("So.", True, "Because of this."), Choice("No.", False, "")]


@pytest.mark.parametrize(
    ("good", "bad", "line", "message"),
    [
        ("# A title", "A title", 1, "begins with its title"),
        ("A summary.", "set: b=2", 2, "belongs in a step"),
        ("A summary.", "At {{lam}}.", 2, "only in a step"),
        ("## First", "##", 4, "title is empty"),
        ("b=3", "b=0", 5, "b must be a whole number from 1 to 100"),
        ("b=3", "b=90", 5, "must be less than N = 80"),
        ("lam = 2.5", "lambda=2", 5, 'Did you mean "lam"'),
        ("lam = 2.5", "lam=nan", 5, "finite number"),
        ("n=80", "n", 6, "name=value"),
        ("n=80", "projector=on", 6, "no control called"),
        ("look:", "lok:", 7, 'Did you mean "look"'),
        ("look: ldos, lam", "look:", 7, "Nothing follows"),
        ("ldos,", "LDOS", 7, 'Did you mean "ldos"'),
        ("ldos,", "spectrum", 7, "set: tab=state view=series"),
        ("look: ldos, lam", "enlarge: lam", 7, "no plot called"),
        ("look: ldos, lam", "enlarge: spectrum", 7, "set: tab=state view=series"),
        ("look: ldos, lam", "enlarge: ldos sweep eigenfunction", 7, "at most 2"),
        ("{{lam}}", "{{lamb}}", 10, "no number called"),
        ("{{lam}}", "{lam}", 10, "Write a number as {{name}}"),
        ("{{lam}}", "{{radius}}", 10, "set: tab=state view=series"),
        ("{{lam}}", "{{pinned_w_l}}", 10, "compare:"),
        (r"\lambda$", r"\lambda", 10, "no partner"),
        (r"\lambda", r"\lamda", 10, "cannot be typeset"),
        (r"\lambda", r"\frac{1}{2", 10, "cannot be typeset"),
        (r"$\lambda$", r"$$\lambda$$", 10, "not $$"),
        ("Another.", "### Deeper", 12, "Each step has"),
        ("Another.", "## Bare", 12, "no text"),
        ("Another.", "right: Yes", 12, 'needs a "question:"'),
        ("state=7", "state=81", 15, "no state 81"),
        ("lam=1\n", "scale=log\n", 16, "no control called"),
        ("right: So.", "wrong: So.", 17, 'needs a "right:"'),
        ("wrong: No.", "wrong: No.\nquestion: More?", 21, "one question"),
        ("wrong: No.", "wrong: -> No.", 20, "no text"),
    ],
)
def test_a_mistake_is_reported_with_its_file_and_line(good, bad, line, message):
    with pytest.raises(LessonError) as caught:
        parse(LESSON.replace(good, bad, 1))
    (mistake,) = caught.value.mistakes
    assert mistake.startswith(f"mine.txt:{line}: ")
    assert message in mistake


@pytest.mark.parametrize(
    ("lines", "enlarged"),
    [
        ("look: ldos, lam", ["ldos"]),
        ("look: w_l sweep ldos eigenfunction", ["sweep", "ldos"]),
        ("look: w_l", []),
        ("look: ldos\nenlarge: sweep", ["sweep"]),
        ("look: ldos\nenlarge: none", []),
        ("look: ldos\nEnlarge: this is prose.\nlarge: and so is this.", ["ldos"]),
    ],
)
def test_a_step_enlarges_the_plots_that_it_names_or_else_looks_at(lines, enlarged):
    first, second = parse(LESSON.replace("look: ldos, lam", lines)).steps
    assert (first.enlarged, second.enlarged) == (enlarged, [])


def test_a_lesson_quotes_any_number_of_the_table_of_quantities():
    result = simulate(Model(2, 3, 120), 2)
    markup = filled_in(
        "{{w_90}}|{{pinned_predicted}}|{{log_c}}", {"result": result, "pinned": result}
    )
    texts = [result.values[key].text for key in ("w_90", "predicted_width")]
    assert re.sub("<.*?>", "", markup).split("|") == [*texts, "…"]


def test_all_mistakes_are_reported_at_once():
    with pytest.raises(LessonError, match=r"(?s):5: .*:10: .*:16: "):
        parse(LESSON.replace("b=3", "b=x").replace("{{lam}}", "{{x}}").replace("lam=1", "x=1"))


@given(
    st.integers(0, len(LESSON)), st.integers(0, 30), st.text("#:$={}\\ \n->^_&<a1\0", max_size=6)
)
def test_a_damaged_lesson_is_refused_or_can_be_shown(start, length, insert):
    text = LESSON[:start] + insert + LESSON[start + length :]
    try:
        lesson = parse(text)
    except LessonError as error:
        assert all(re.match(r"mine\.txt:\d+: ", mistake) for mistake in error.mistakes)
    else:
        assert all(filled_in(text, {}) for step in lesson.steps for text in step.paragraphs)


def test_text_stays_text_and_numbers_fill_words_and_formulas():
    markup = filled_in(
        r"<img src=x> {{b}}, $\sqrt{{{lam}}}$, {{w_l}}", {"model": Model(3, 2.5, 80)}
    )
    assert "<img" not in markup
    assert re.sub("<.*?>", "", markup) == "&lt;img src=x&gt; 3, 2.5, …"
    assert re.search("<msqrt>.*2.5.*</msqrt>", markup)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("WBRM_LESSONS", str(tmp_path))
    return tmp_path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_teachers_lesson_joins_the_list(folder, encoding, line_end):
    (folder / "7-mine.txt").write_text(LESSON, encoding, newline=line_end)
    library = load_library()
    assert not library.mistakes
    assert list(library.lessons.values())[SHIPPED:] == [parse(LESSON)]


def test_a_teachers_folder_can_replace_a_lesson_and_its_mistakes_cost_only_their_files(folder):
    (folder / "ldos.txt").write_text(LESSON)
    (folder / "10-late.txt").write_text(LESSON)
    (folder / "9-early.txt").write_text(LESSON)
    (folder / "early.txt").write_text(LESSON)
    (folder / "legacy.txt").write_text(LESSON.replace("Another", "Schrödinger"), "cp1252")
    (folder / "notes.pdf").write_text("Not a lesson")
    (folder / "old.txt").mkdir()
    library = load_library()
    assert list(library.lessons)[SHIPPED:] == ["early", "late"]
    assert library.lessons["ldos"].title == "A title"
    places = [mistake.split(": ")[0] for mistake in library.mistakes]
    assert places == ["early.txt:1", "legacy.txt:12", "old.txt"]


def test_a_missing_folder_is_reported(folder):
    folder.rmdir()
    library = load_library()
    assert len(library.lessons) == SHIPPED
    assert library.mistakes[0].startswith("WBRM_LESSONS must name a folder")


def test_the_manuals_example_works_and_it_names_the_numbers_that_the_reference_lacks():
    assert parse(re.search(r"```text\n(.*?)```", MANUAL, re.DOTALL)[1]).steps[0].question
    quoted = {name.removeprefix("pinned_") for name in numbers()} - QUANTITIES.keys()
    assert not {name for name in quoted if f"`{name}`" not in MANUAL}
