"""What Octave's `save` writes by default: for each variable its name, type, size and numbers."""

import math
import re
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np
from scipy import sparse

from ....arrays import Floats
from ..reading import Header, Reading, Request, quoted, unique_names
from ..stored import MAX_ARRAYS, Stored, check_count, read_stored
from .decoding import decode, line_blocks
from .headers import find_header
from .sections import read_text

VARIABLE = re.compile(r"[#%] name: ([\w<>-]+)[^\n]*\s+[#%] type: (\w+(?: \w+)*)[^\n]*")
#: Types of whole numbers give their size in this way, and then their elements in turn.
DIMENSIONS = re.compile(r"\s*[#%] ndims: \d+\s+(\d[\d ]*)")
ELEMENT_TYPE = re.compile(r"\b(?:global|float|complex|bool|u?int\d+) |^double_")
HEAD_CHARACTERS = 20_000


def is_from_octave(data: bytes) -> bool:
    return bool(VARIABLE.search(decode(data[:HEAD_CHARACTERS])))


def read_octave(data: bytes, request: Request) -> Reading:
    text = decode(data)
    heads = list(islice(VARIABLE.finditer(text), MAX_ARRAYS + 1))
    check_count(len(heads))
    stops = [*(head.start() for head in heads[1:]), len(text)]
    variables, line, place = {}, 1, 0
    for name, head, stop in zip(unique_names(h[1] for h in heads), heads, stops, strict=True):
        line, place = line + text.count("\n", place, head.end()), head.end()
        is_chosen = len(heads) == 1 or name == request.options.name
        variables[name] = _variable(head, text[place:stop], line, is_chosen, request)
    reading = read_stored(variables, request)
    reading.skipped += enumerate(text[: heads[0].start()].split("\n"), 1)
    return reading


def _variable(
    head: re.Match[str], body: str, line: int, is_chosen: bool, request: Request
) -> Stored:
    def read(header: Header | None, layout: str | None = None) -> Reading:
        options = replace(request.options, name=None, layout=layout)
        asked = Request(
            request.limits, options, levels=request.levels or bool(header), header=header
        )
        return read_text(line_blocks(body.encode(), line), asked)

    name, full_type = head.groups()
    kind = ELEMENT_TYPE.sub("", full_type)
    header = find_header([*enumerate(body[:HEAD_CHARACTERS].split("\n")[:8])])
    if kind == "matrix" and (dimensions := DIMENSIONS.match(body)):
        shape = tuple(map(int, dimensions[1].split()))
        body = "\n" * dimensions[0].count("\n") + body[dimensions.end() :]
        if len(shape) == 2:
            return Stored(shape, partial(read, Header(shape)))
    if kind == "matrix":
        if header and header.shape[0] == header.shape[1]:
            return Stored(header.shape, partial(read, header, "table"))
        # Levels, or perhaps the lines of a list.
        shape_as_read = header.shape if header and not is_chosen else None
        return Stored(shape_as_read, partial(read, None, request.options.layout))
    if kind == "sparse matrix" and header:
        if header.entries == 0:
            return Stored(header.shape, partial(sparse.coo_array, header.shape))
        return Stored(header.shape, partial(read, replace(header, first_index=1), "list"))
    if kind == "diagonal matrix" and header:
        diagonal = Header((min(header.shape), 1))
        return Stored(header.shape, lambda: _from_diagonal(read(diagonal), request))
    if kind in ("scalar", "bool"):
        return Stored((1, 1), partial(read, Header((1, 1)), "table"))
    if kind == "range":
        return _range(read(Header((1, 3))).matrix.real)
    is_matrix = kind.endswith("matrix")
    advice = f"Save {name} = full({name}) instead." if is_matrix else "Save the matrix alone."
    reason = f"The variable {quoted(name)} has Octave's type {quoted(full_type)}, which is not read"
    return Stored.refused(f"{reason}. {advice}", None if is_matrix else ())


def _from_diagonal(reading: Reading, request: Request) -> Reading:
    if not request.levels:
        reading.matrix = sparse.diags_array(reading.matrix, format="coo")
    return reading


def _range(numbers: Floats) -> Stored:
    first, last, step = numbers
    steps = (last - first) / step
    if not 0 <= steps < math.inf:
        reason = "The file holds an Octave range without elements or end. Save [E] in place of E."
        return Stored.refused(reason, ())
    count = math.floor(steps * (1 + 1e-14)) + 1
    return Stored((1, count), lambda: first + step * np.arange(count)[None, :])
