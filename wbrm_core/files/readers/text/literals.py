"""Matrices in brackets, as Python, JSON, Mathematica, Julia and MATLAB write them.

The text is searched for brackets and numbers. It is never run, and any arithmetic is refused.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice, pairwise

from ....errors import InputError
from ..reading import Line, Reading, Request, choose_name, quoted, unique_names
from .cells import Row, parse_rows, split_comment
from .decoding import MAX_LINE_LENGTH, decode
from .displays import apply_factor
from .headers import check_header, find_header
from .layouts import read_layout
from .number_lines import check_size, is_numeric, too_large
from .spellings import join_pairs, to_number

HEAD_CHARACTERS = 20_000
MAX_LINES = 1_000_000
MAX_GROUPS = 10_000

#: Two brackets, or one before a number. In Mathematica's N[{{…}}], the first belongs to a call.
OPENING = re.compile(
    r"\[(?=\s*\[)|\{(?=\s*\{)|[\[{](?=\s*(?:\"?[-+(]*\.?\d|[-+]?I\b|[Cc]omplex[(\[]|np\.))"
)
BRACKET = re.compile(r"[\[\]{}]")
NUMBER = re.compile(r"\d[\d.]*(?:[eE][-+]?\d+)?")
#: Mathematica's comments, and the shapes that QuTiP prints.
ASIDE = re.compile(r"\(\*[^*]*+(?:\*(?!\))[^*(]*+)*+\*\)|dims ?= ?\[\[[\d, ]*\], \[[\d, ]*\]\]")
SCALAR_TYPE = re.compile(r"np\.(?:float|int|complex)\d+(\([^()]*\))")
#: Calls and types that leave the elements as they are.
WRAPPERS = (
    r"(?:(?:\w+\.)?(?:array|asarray|matrix|Matrix|tensor|Qobj|sparse|SparseArray|MatrixForm|N)"
    r" ?[(\[]\s*)*(?:(?:Complex|Float|Int|Rational)[\w{}]*)?"
)
BEFORE = re.compile(
    rf"(?:^|\n|[;,{{]|(?P<name>\w+)[\"']?\s*(?::?=|:|<-))\s*"
    rf"(?:(?P<factor>[-+]?[\d.][-+\d.eE/]*)\s*\.?\*[\s\\]*)?{WRAPPERS}\Z"
)
ARITHMETIC_AFTER = re.compile(
    r"(?:[ \t\]]|\s*+(?:,\s*+(?:dtype=[\w.]+[\s,]*+)?)?\))*+(?:\.?[-+*/^'×@\\]|\.T|\d|\s*[*×/])"
)
#: One sign at the end of a line. Several are a rule under a title.
OPERATOR_BEFORE = re.compile(r"(?<![-+*/])[-+*/@][\s\\]*\Z")
#: A row ends at a closing bracket or a semicolon, and in MATLAB's single brackets at a line's end.
NESTED_ROW, FLAT_ROW = re.compile(r"[^\[\]{};]+"), re.compile(r"[^\[\]{};\n]+")
INNER_PAIR = re.compile(r"[\[{]\s*([^\[\]{},\s]+)\s*,\s*([^\[\]{},\s]+)\s*[\]}]")
#: Of three or more, as two are a complex number.
TUPLE = re.compile(r"(?<!\w)\(([^(),]*+,[^(),]*+,[^()]*+)\)")
LONE_UNIT = re.compile(r"(^|, ?)I(?=,|$)")
LIST_ENTRY = re.compile(r"\d+ \d+ \S+(?: \S+)?")
#: MATLAB's. Mathematica's backslash can fall inside a number.
CONTINUATION = re.compile(r"\.\.\. *\n")


@dataclass(frozen=True)
class Literal:
    start: int
    stop: int
    depth: int


def has_literal(data: bytes) -> bool:
    """Whether the numbers stand in brackets, and not beside a title or labels that have some."""
    text, _ = _without_comments(decode(data[: 4 * HEAD_CHARACTERS], HEAD_CHARACTERS))
    literals = list(_find_literals(text))
    inside = sum(len(NUMBER.findall(text, literal.start, literal.stop)) for literal in literals)
    outside = [line for _, line in _outside(text, literals)]
    has_rows = any(
        len(NUMBER.findall(x)) > 1 and not re.search("[a-df-zA-DF-Z]", x) for x in outside
    )
    return inside > max(1, len(NUMBER.findall(" ".join(outside))) / 2) and not has_rows


def read_literals(data: bytes, request: Request) -> Reading:
    text = decode(data)
    if text.count("\n") > MAX_LINES:
        raise too_large(request.limits)
    text, comments = _without_comments(text)
    literals = list(islice(_find_literals(text), MAX_GROUPS + 1))
    if len(literals) > MAX_GROUPS:
        raise too_large(request.limits)
    literals = _join_rows(text, literals)
    matches = [BEFORE.search(text[max(0, x.start - 200) : x.start]) for x in literals]
    names = unique_names((match and match["name"]) or "" for match in matches)
    named = dict(zip(names, zip(literals, matches, strict=True), strict=True))
    matrices = [name for name in names if request.levels or _has_rows(text, named[name][0])]
    name = choose_name(matrices or names, request.options.name)
    literal, before = named[name]

    line = text.count("\n", 0, literal.start) + 1
    factor = to_number(before["factor"]) if before and before["factor"] else None
    is_plain = before and (factor is not None or not before["factor"])
    if (
        not (before and is_plain)
        or _continues_formula(before)
        or ARITHMETIC_AFTER.match(text, literal.stop)
    ):
        raise InputError(
            f"The brackets that open on line {line} are part of a formula, and nothing in a file "
            "is ever run. Evaluate it, and save the numbers."
        )
    previous = max((x.stop for x in literals if x.stop <= literal.start), default=0)
    since = text.count("\n", 0, previous) + 1 if previous else 0
    if factor is not None:  # which is applied, and so not among what is skipped
        start = literal.start - len(before.string) + before.start("factor")
        text = text[:start] + " " * len(before["factor"]) + text[start + len(before["factor"]) :]
    skipped = [*comments, *_outside(text, literals)]
    header = find_header(above for above in skipped if since < above[0] <= line)
    request = replace(request, header=header)
    reading = check_header(read_layout(_rows(text, literal, line, request), request, []), header)
    reading.skipped = skipped
    reading.note_choice(name, matrices, names)
    return apply_factor(reading, factor.real if factor is not None else None)


def _continues_formula(before: re.Match[str]) -> bool:
    """Whether the brackets are an operand or an argument, perhaps of an earlier line."""
    lead = before.string[: before.start()]
    is_in_call = re.search(r"\w\((?:[^()]|\([^()]*\))*+\Z", lead)
    return not before["name"] and bool(is_in_call or OPERATOR_BEFORE.search(lead))


def _without_comments(text: str) -> tuple[str, list[Line]]:
    """Line numbers stay as they are."""
    comments, line, place = [], 1, 0
    for aside in islice(ASIDE.finditer(text), MAX_GROUPS):
        line, place = line + text.count("\n", place, aside.start()), aside.start()
        comments.append((line, aside[0]))
    lines = ASIDE.sub(lambda aside: "\n" * aside[0].count("\n"), text).split("\n")
    for i, whole in enumerate(lines):
        if comment := split_comment(whole)[1]:
            comments.append((i + 1, comment))
            lines[i] = whole.removesuffix(comment)
    return "\n".join(lines), comments


def _find_literals(text: str) -> Iterator[Literal]:
    stop = 0
    while opening := OPENING.search(text, stop):
        depth = deepest = 0
        stop = len(text) + 1  # marks brackets that never close
        for bracket in BRACKET.finditer(text, opening.start()):
            depth += 1 if bracket[0] in "[{" else -1
            deepest = max(deepest, depth)
            if depth == 0:
                stop = bracket.end()
                break
        yield Literal(opening.start(), stop, deepest)


def _outside(text: str, literals: list[Literal]) -> list[Line]:
    starts, stops = [0, *(x.stop for x in literals)], [*(x.start for x in literals), len(text)]
    lines: list[Line] = []
    number, place = 1, 0
    for start, stop in zip(starts, stops, strict=True):
        number, place = number + text.count("\n", place, start), start
        lines += enumerate(text[start:stop].split("\n"), number)
    return lines


def _join_rows(text: str, literals: list[Literal]) -> list[Literal]:
    """Rows that are each in brackets, with none around them all, are one matrix."""
    first, last = literals[0], literals[-1]
    is_bare = not any(text[a.stop : b.start].strip(", \t\n") for a, b in pairwise(literals))
    if len(literals) > 1 and is_bare and not any(_has_rows(text, x) for x in literals):
        return [Literal(first.start, last.stop, 2)]
    return literals


def _has_rows(text: str, literal: Literal) -> bool:
    body = text[literal.start : literal.stop].strip("[]{}; \n")
    is_flat_json = not re.search(r"[^,\s]\s*\n", body)
    return literal.depth > 1 or ";" in body or not is_flat_json


def _rows(text: str, literal: Literal, line: int, request: Request) -> list[Row]:
    body = _plain_body(text, literal, line, request)
    by_lines = body.count("[") + body.count("{") == 1 and _has_rows(text, literal)
    pieces = (FLAT_ROW if by_lines else NESTED_ROW).finditer(body)
    stripped = (" ".join(piece[0].split()).strip(", ") for piece in pieces)
    lines = list(islice(filter(None, stripped), MAX_LINES + 1))
    if len(lines) > MAX_LINES or max(map(len, lines), default=0) > MAX_LINE_LENGTH:
        raise too_large(request.limits)
    if request.levels and by_lines and not re.search("[;,]", body):
        is_square = all(len(row.split()) == len(lines) for row in lines)
        is_list = all(LIST_ENTRY.fullmatch(row) for row in lines)
        lines = lines if is_square or is_list else [" ".join(lines)]  # NumPy wraps a vector
    if "I" in body:
        lines = [LONE_UNIT.sub(r"\g<1>1*I", row) for row in lines]
    separator = "," if any("," in row for row in lines) else " "
    rows = parse_rows(list(enumerate(lines, 1)), None, separator)
    for row in rows:
        if not is_numeric(row):
            column = int(row.is_number.argmin())
            raise InputError(
                f"The element at row {row.line}, column {column + 1} is not a number: "
                f"{quoted(row.cells()[column])}. Correct it."
            )
    return rows


def _plain_body(text: str, literal: Literal, line: int, request: Request) -> str:
    """The brackets' content, in which only rows are still set off by brackets."""
    if literal.stop > len(text):
        raise InputError(
            f"The bracket on line {line} is never closed, so the file may be cut short. "
            "Save it again."
        )
    body = text[literal.start : literal.stop]
    check_size(0, sum(1 for _ in NUMBER.finditer(body)) + body.count("I"), request.limits)
    if re.match(r"(?:[\[{]\s*){3}", body):
        body = INNER_PAIR.sub(r"(\1,\2)", body)
    body = SCALAR_TYPE.sub(lambda x: x[1].strip("()"), body)
    body = TUPLE.sub(r"[\1]", body)
    body = join_pairs(CONTINUATION.sub(" ", body.replace("\\\n", "")))
    if re.search(r"\.\.\.|…|<<\d+>>", body):
        raise InputError(
            f"The matrix that begins on line {line} was shortened for display: it has dots in "
            "place of elements. Save the whole matrix, for example with numpy.save."
        )
    if word := re.search(r"->|\b[A-Za-z]{3,}+(?=[(\[])", body):
        raise InputError(
            f"The matrix that begins on line {line} holds {quoted(word[0])}, and nothing in a file "
            "is ever run. Save plain numbers: in Mathematica, N[Normal[H]]."
        )
    return body
