"""A text of one or several matrices, from its lines to the one that is wanted."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise

from ....errors import InputError
from ..reading import (
    SPARE_LINES,
    AmbiguityError,
    Header,
    Line,
    Reading,
    Request,
    choose_name,
    unique_names,
)
from .cells import Row, parse_rows, split_comment
from .decoding import Blocks
from .displays import COLUMNS, apply_factor, join_columns, match_heading, split_factor
from .headers import check_header, find_header
from .layouts import read_layout
from .number_lines import check_size, is_numeric, too_large
from .skipped import keep_line

#: MATLAB's blocks of columns take many lines for each row.
MAX_DISPLAY_LINES = 200_000
MAX_MATRICES = 100
ELLIPSIS = re.compile(r"[\s:.…⋮⋱]+")


def read_text(blocks: Blocks, request: Request) -> Reading:
    lines, comments, rest = _scan(blocks, request)
    rows = parse_rows(lines, request.options.decimal)
    if max((row.width for row in rows), default=0) > _most_cells(request, len(rows)):
        raise too_large(request.limits)
    _refuse_wannier(rows)
    _refuse_shortened(rows)
    if rest is None:
        reading = _read_one_of(rows, comments, request)
    elif request.options.name or request.options.layout == "table":
        raise too_large(request.limits)
    else:
        reading = _read_matrix(rows, comments, request, rest)
    reading.skipped += comments
    return reading


def _most_cells(request: Request, rows: int) -> int:
    """A row of a table may have real and imaginary parts. One long line may hold all elements."""
    elements = request.limits.max_elements
    return elements if rows < SPARE_LINES else 2 * math.isqrt(elements) + SPARE_LINES


def _scan(blocks: Blocks, request: Request) -> tuple[list[Line], list[Line], Blocks | None]:
    """The lines with content, the comments, and the rest if there are too many for a table."""
    most = request.limits.table_side
    lines: list[Line] = []
    comments: list[Line] = []
    cells = 0
    for first, block in blocks:
        for i, line in enumerate(block):
            content, comment = split_comment(line)
            if comment:
                keep_line(comments, first + i, comment)
            if content:
                lines.append((first + i, content))
                cells += max(len(content.split()), *map(content.count, ",;\t|"))
                check_size(0, cells - SPARE_LINES, request.limits)
                if len(lines) < SPARE_LINES and match_heading(COLUMNS, content):
                    most = MAX_DISPLAY_LINES
            if len(lines) > most:
                return lines, comments, chain([(first + i + 1, block[i + 1 :])], blocks)
    return lines, comments, None


def _refuse_wannier(rows: list[Row]) -> None:
    """Its lines give the numbers of orbitals and of lattice vectors, then R, m, n and H."""
    widths = [row.width for row in rows if is_numeric(row)]
    if widths[:2] == [1, 1] and len(widths) > 3 and widths[-1] == 7 and 2 not in widths[3:4]:
        indices = rows[-1].values[:5]
        if (indices == indices.real.round()).all() and widths[-2] in (1, 7):
            raise InputError(
                "The file is a Wannier90 _hr.dat file. It lists the hoppings H(R) to each lattice "
                "vector R, and not one matrix. Sum them to H(k) at your k, or build a supercell, "
                "and save that matrix."
            )


def _refuse_shortened(rows: list[Row]) -> None:
    for above, row, below in zip(rows, rows[1:], rows[2:], strict=False):
        if above.numbers and below.numbers and ELLIPSIS.fullmatch(row.source):
            raise InputError(
                f"The matrix was shortened for display: line {row.line} stands for the rows that "
                "are left out. Save the whole matrix."
            )


def _read_matrix(
    rows: list[Row], comments: list[Line], request: Request, rest: Blocks | None = None
) -> Reading:
    header = request.header or _own_header(rows, comments, is_whole=rest is None)
    rows, factor = split_factor(rows)
    rows, blocks = join_columns(rows)
    reading = check_header(
        read_layout(rows, replace(request, header=header), comments, rest), header
    )
    if blocks:
        reading.note(
            "joined_parts", f"Joined {blocks} blocks of columns, with the digits that they show."
        )
    return apply_factor(reading, factor)


def _own_header(rows: list[Row], comments: list[Line], is_whole: bool) -> Header | None:
    """None if it only counts the lines and columns of numbers, as "shape (38, 3)" above a list."""
    header = find_header(_lines_above(rows, comments))
    widths = [row.width for row in rows if is_numeric(row)]
    if not (header and widths):
        return header
    lines, width = header.shape
    if lines == width or width != widths[-1]:
        return header
    if is_whole and lines != len(widths):
        raise InputError(
            f"The header states {lines:,} lines of numbers, but the file holds {len(widths):,}. "
            "Save the whole matrix, or correct the header."
        )
    return None


def _read_one_of(rows: list[Row], comments: list[Line], request: Request) -> Reading:
    wanted = request.options.name
    try:
        whole: Reading | InputError = _read_matrix(rows, comments, request)
    except InputError as error:
        whole = error
    if isinstance(whole, Reading) and wanted is None:
        return whole
    if isinstance(whole, InputError) and request.header:
        raise whole
    for sections in _ways_to_split(rows):
        parts = _with_own_comments(sections, comments)
        titles = [_title(*part) for part in parts]
        named = dict(zip(unique_names(titles), parts, strict=True))
        is_named = isinstance(whole, InputError) and wanted in named and wanted in titles
        # One sound matrix beside a damaged one must not be taken for the one that was meant.
        if is_named or sum(_is_matrix(*part, request) for part in parts) > 1:
            name = choose_name(list(named), wanted)
            reading = _read_matrix(*named[name], request)
            reading.note_choice(name, named, named)
            return reading
    if isinstance(whole, InputError):
        raise whole
    choose_name(unique_names([_title(rows, comments)]), wanted)
    return whole


def _is_matrix(rows: list[Row], comments: list[Line], request: Request) -> bool:
    """In any layout, and levels too: the options are meant for the matrix that is wanted."""
    options = replace(request.options, layout=None)
    try:
        reading = _read_matrix(rows, comments, Request(request.limits, options, levels=True))
    except InputError as error:
        return isinstance(error, AmbiguityError)
    n = reading.matrix.shape[0]
    # One row of numbers under a title is more likely a piece of a damaged table.
    return bool(n > 1 and (request.levels or sum(map(is_numeric, rows)) > 1))


def _ways_to_split(rows: list[Row]) -> Iterator[list[list[Row]]]:
    """At titles; also at blank lines and comments; and wherever a square is full."""
    after_numbers = [
        (i, above, row)
        for i, (above, row) in enumerate(pairwise(rows), 1)
        if above.numbers > above.texts and not match_heading(COLUMNS, above.source)
    ]
    titles = [
        i
        for i, _, row in after_numbers
        if row.numbers <= row.texts and not match_heading(COLUMNS, row.source)
    ]
    gaps = [i for i, above, row in after_numbers if row.line > above.line + 1 and is_numeric(row)]
    n = rows[-1].width if rows else 0
    is_stack = n > 4 and len(rows) % n == 0 and all(row.width == n for row in rows)
    last = max((i for i, row in enumerate(rows) if row.numbers > row.texts), default=0)
    for cuts in (titles, sorted(titles + gaps), list(range(n, len(rows), n)) if is_stack else []):
        cuts = [cut for cut in cuts if cut <= last]
        if 0 < len(cuts) < MAX_MATRICES:
            yield [rows[start:stop] for start, stop in pairwise([0, *cuts, len(rows)])]


def _with_own_comments(
    sections: list[list[Row]], comments: list[Line]
) -> list[tuple[list[Row], list[Line]]]:
    ends = [0, *(section[-1].line for section in sections)]
    return [
        (section, [comment for comment in comments if before < comment[0] <= end])
        for section, (before, end) in zip(sections, pairwise(ends), strict=True)
    ]


def _lines_above(rows: list[Row], comments: list[Line]) -> list[Line]:
    """The titles and comments before the first line of numbers."""
    start = next((row.line for row in rows if row.numbers > row.texts), 0)
    lines = [*comments, *((row.line, row.source) for row in rows)]
    return sorted(line for line in lines if line[0] < start)


def _title(rows: list[Row], comments: list[Line]) -> str:
    """The name in "H =" or in "# name: H", or else the first line above the numbers."""
    above = [text[:SPARE_LINES] for _, text in _lines_above(rows, comments)]
    for text in reversed(above):
        if match := re.fullmatch(r"\W*(?:name: *(\w+)|(\w+) *=)\W*", text):
            return match[1] or match[2]
    return above[0].strip(' \t#%!/:,;"') if above else ""
