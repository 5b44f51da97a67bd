"""Matrix Market files.

SciPy's reader is not used: it is compiled code that trusts the sizes which a file declares, and it
stops reading a number at the first letter it does not know, so that 1.0D+03 would become 1.
"""

import re
import warnings
from itertools import chain

import numpy as np
from scipy import sparse

from ....arrays import Floats, Ints
from ....errors import InputError
from ....matrices.sorting import cell
from ..entry_lists import check_repeats
from ..reading import Line, Reading, Request, quoted
from ..triangles import filled_triangle
from .decoding import Blocks, decode, line_blocks
from .skipped import keep_line
from .spellings import to_number

BANNER = re.compile(r"\s*%+\s*MatrixMarket\b", re.IGNORECASE)
#: How many numbers make up one value.
FIELDS = {"real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "complex": 2, "pattern": 0}
#: What the triangle that is left out holds.
MIRRORS = {"symmetric": np.positive, "hermitian": np.conj, "skew-symmetric": np.negative}


def has_banner(data: bytes) -> bool:
    return any(map(BANNER.match, decode(data[:4000]).splitlines()))


def read_matrix_market(data: bytes, request: Request) -> Reading:
    comments: list[Line] = []
    reading = _read(_collect_comments(line_blocks(data), comments), request)
    if triangle := filled_triangle(reading.matrix):
        raise InputError(
            f"The file lists only the {triangle} triangle, but its header says 'general'. "
            "Change that word to 'symmetric', or to 'hermitian' for complex values."
        )
    reading.skipped += comments
    return reading


def _collect_comments(blocks: Blocks, comments: list[Line]) -> Blocks:
    has_begun = False
    for first, lines in blocks:
        for number, line in enumerate(lines, first):
            if not has_begun and BANNER.match(line):
                has_begun = True
            elif not has_begun or "%" in line or "#" in line:
                keep_line(comments, number, line)
        yield first, lines


def _read(blocks: Blocks, request: Request) -> Reading:
    banner, (line, sizes), blocks = _split_header(blocks)
    is_array, field, symmetry = _parse_banner(banner)
    wanted = ["rows", "columns", "entries"][: 2 if is_array else 3]
    if len(sizes) != len(wanted) or not all(re.fullmatch(r"[0-9]{1,18}", size) for size in sizes):
        raise InputError(
            f"Line {line} should give the numbers of {', '.join(wanted)}, but it has "
            f"{quoted(' '.join(sizes))}. Correct it."
        )
    n, width, *declared = map(int, sizes)
    request.check_shape((n, width))
    if n != width and symmetry != "general":
        raise InputError(f"A vector cannot be {symmetry}. Change that word to 'general'.")

    # An array lists its columns in turn, from the diagonal down if it has a symmetry.
    gap = int(symmetry == "skew-symmetric")
    if is_array:
        declared = [n * width if symmetry == "general" else (n - gap) * (n - gap + 1) // 2]
    request.limits.check_elements(declared[0])
    entries = _read_entries(blocks, FIELDS[field] + (0 if is_array else 2), declared[0])
    if field == "pattern":
        values = np.ones(len(entries))
    else:
        values = (
            entries[:, -2:].copy().view(complex)[:, 0] if field == "complex" else entries[:, -1]
        )
    if is_array and symmetry == "general":
        return Reading(values.reshape(width, n).T)
    columns, rows = np.triu_indices(n, gap) if is_array else _places(entries, (n, width))[::-1]

    reading = Reading(sparse.coo_array((values, (rows, columns)), shape=(n, width)))
    if field == "pattern":
        reading.note("pattern_only", "The file gives only a pattern, so each entry counts as 1.")
    check_repeats(reading, is_asked_for=True)
    if symmetry in MIRRORS:
        _check_one_triangle(rows, columns, n, symmetry)
        off = rows != columns
        rows, columns = np.r_[rows, columns[off]], np.r_[columns, rows[off]]
        values = np.r_[values, MIRRORS[symmetry](values[off])]
        reading.matrix = sparse.coo_array((values, (rows, columns)), shape=(n, n))
    return reading


def _split_header(blocks: Blocks) -> tuple[str, tuple[int, list[str]], Blocks]:
    """The banner, the line of sizes with its number, and what follows."""
    banner = ""
    for first, lines in blocks:
        for i, line in enumerate(lines):
            if not banner:
                banner = line if BANNER.match(line) else ""
            elif words := _words(line):
                return banner, (first + i, words), chain([(first + i + 1, lines[i + 1 :])], blocks)
    raise InputError(
        "A Matrix Market file starts with a line such as '%%MatrixMarket matrix coordinate real "
        "symmetric' and a line of sizes, and this one does not. Add them, or save it again."
    )


def _words(line: str) -> list[str]:
    return line.partition("%")[0].partition("#")[0].split() if ".#" not in line else line.split()


def _parse_banner(banner: str) -> tuple[bool, str, str]:
    match BANNER.sub("", banner).lower().split():
        case ["matrix", ("coordinate" | "array") as layout, field, symmetry] if (
            field in FIELDS
            and symmetry in ("general", *MIRRORS)
            and (layout, field) != ("array", "pattern")
        ):
            return layout == "array", field, symmetry
    raise InputError(
        f"The Matrix Market header {quoted(BANNER.sub('', banner).strip())} is not understood. "
        "It should say 'matrix', then 'coordinate' or 'array', then 'real', 'integer', 'complex' "
        "or 'pattern', then 'general', 'symmetric' or 'hermitian'."
    )


def _read_entries(blocks: Blocks, width: int, declared: int) -> Floats:
    parts, count = [np.empty((0, width))], 0
    for first, lines in blocks:
        parts.append(_read_block(first, lines, width))
        count += len(parts[-1])
        if count > declared:
            break
    if count != declared:
        held = "more" if count > declared else f"only {count:,}, so it may be cut short"
        raise InputError(
            f"The Matrix Market header promises {declared:,} entries, but the file holds {held}. "
            "Correct the header, or save the file again."
        )
    return np.concatenate(parts)


def _read_block(first: int, lines: list[str], width: int) -> Floats:
    """By NumPy if it can, which is fast. Otherwise by line, to allow more and to name a fault."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about a block without entries
            block = np.loadtxt(lines, comments="%", ndmin=2)
        if block.shape[1] == width or not block.size:
            return block.reshape(-1, width)
    except ValueError:
        pass
    entries = []
    for number, line in enumerate(lines, first):
        if entry := [to_number(word) for word in _words(line)]:
            if len(entry) != width or not all(isinstance(value, float) for value in entry):
                wanted = f"{width} real numbers" if width > 1 else "1 real number"
                raise InputError(
                    f"Line {number} should hold {wanted} with decimal points, "
                    f"but it has {quoted(line.strip())}. Correct it."
                )
            entries.append(entry)
    return np.array(entries, float).reshape(-1, width)


def _places(entries: Floats, shape: tuple[int, int]) -> tuple[Ints, Ints]:
    places = entries[:, :2]
    valid = (places >= 1) & (places <= shape) & (places == np.floor(places))
    for k in np.flatnonzero(~valid.all(axis=1))[:1]:
        raise InputError(
            f"Entry {k + 1:,} is at row {places[k, 0]:.10g}, column {places[k, 1]:.10g}, but "
            f"Matrix Market counts rows and columns from 1 to N = {max(shape):,}. Correct it."
        )
    rows, columns = places.T.astype(np.int64) - 1
    return rows, columns


def _check_one_triangle(rows: Ints, columns: Ints, n: int, symmetry: str) -> None:
    upper, lower = rows < columns, rows > columns
    if not (upper.any() and lower.any()):
        return
    for place in np.intersect1d((rows * n + columns)[upper], (columns * n + rows)[lower])[:1]:
        row, column = divmod(place, n)
        raise InputError(
            f"The file is ambiguous: it is marked {symmetry}, yet lists both {cell(row, column)} "
            f"and {cell(column, row)}, which may or may not be meant to add up. "
            "Mark it general, or list one triangle only."
        )
