"""Files of named arrays: .npz, MATLAB and HDF5. The matrix is chosen before anything is loaded."""

import contextlib
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
from scipy import sparse

from ...cautions import Caution
from ...errors import InputError
from .entry_lists import NumberLines, check_repeats, read_entry_list
from .reading import Reading, Request, choose_name, listed, quoted
from .sparse_parts import from_parts

MAX_ARRAYS = 1000
#: The parts that `scipy.sparse.save_npz` writes, or that people save by hand, after any prefix.
PARTS = ("data", "indices", "indptr", "row", "col", "coords", "offsets", "shape", "format")
OTHER_NAMES = {"rows": "row", "cols": "col", "values": "data", "vals": "data", "val": "data"}
COMPRESSED_LAYOUT = re.compile(r"(?<![a-z])cs[rc](?![a-z])")
UNUSED_PARTS = ("_is_array",)
COMPLEX_PARTS = {"real": "imag", "re": "im"}


@dataclass(frozen=True)
class Stored:
    """An array of which only the header has been read."""

    #: None if only loading would tell.
    shape: tuple[int, ...] | None
    #: Gives a NumPy or SciPy array, or a `Reading` if it has notes of its own.
    load: Callable[[], Any]
    #: What loading assumes or leaves out.
    notes: tuple[Caution, ...] = ()
    is_order_assumed: bool = False

    @classmethod
    def refused(cls, reason: str, shape: tuple[int, ...] | None = None) -> Self:
        """One that is never loaded. The reason is given if it turns out to be the matrix."""

        def refuse() -> None:
            raise InputError(reason)

        return cls(shape, refuse)

    def is_square(self) -> bool:
        return self.shape is None or (len(self.shape) == 2 and self.shape[0] == self.shape[1] > 1)


def check_count(count: int) -> None:
    if count > MAX_ARRAYS:
        raise InputError(
            f"The file is over the limit of {MAX_ARRAYS:,} arrays. Save the matrix alone."
        )


def read_stored(arrays: dict[str, Stored], request: Request) -> Reading:
    arrays = _join_complex_parts(_join_sparse_parts(arrays, request))
    if not arrays:
        raise InputError("The file holds no arrays. Check that it is the right file.")
    wanted = request.options.name
    names = [
        k for k, x in arrays.items() if x.is_square() or request.takes_as_levels(x.shape or ())
    ]
    if not (names or wanted) and len(arrays) > 1:
        raise InputError(
            f"The file holds no square matrix, only {listed(list(arrays))}. Save an N × N array, "
            "or the parts of a sparse one as data, indices and indptr."
        )
    name = wanted if wanted in arrays else choose_name(names or list(arrays), wanted)
    reading = read_dense(arrays[name], request)
    reading.note_choice(name, names, arrays)
    return reading


def read_dense(stored: Stored, request: Request) -> Reading:
    shape = stored.shape
    is_list = request.options.layout == "list" and shape is not None and len(shape) == 2
    if shape and is_list:
        request.limits.check_elements(math.prod(shape) // 4)
    elif shape:
        request.check_shape(shape)
    array = stored.load()
    if isinstance(array, Reading):
        return array
    array = _numbers(array)
    if is_list and array.size and not sparse.issparse(array):
        lines = NumberLines(array.ravel() * 1.0, np.full(len(array), array.shape[1]))
        return read_entry_list(lines, request)
    request.check_shape(array.shape)
    reading = Reading(array, list(stored.notes), is_order_assumed=stored.is_order_assumed)
    if sparse.issparse(array):
        check_repeats(reading, is_asked_for=True)  # as SciPy does
    return reading


def _numbers(array: Any) -> Any:
    if array.dtype.kind not in "biufc":
        raise InputError(
            f"The array holds {quoted(str(array.dtype))} and not numbers. "
            "Convert it with astype(float), and save it again."
        )
    return array


def _split_name(name: str) -> tuple[str, str]:
    """("H", "data") from "H_data" or "H/data"."""
    cut = max(map(name.rfind, "_/."))
    part = name[cut + 1 :].lower()
    return name[: max(cut, 0)], OTHER_NAMES.get(part, part)


def _join_sparse_parts(arrays: dict[str, Stored], request: Request) -> dict[str, Stored]:
    groups: dict[str, dict[str, str]] = {}
    for name in arrays:
        prefix, part = _split_name(name)
        if part in PARTS:
            groups.setdefault(prefix, {})[part] = name
    joined = {name: array for name, array in arrays.items() if name not in UNUSED_PARTS}
    for prefix, names in groups.items():
        kinds = ({"format", "shape"}, {"indices", "indptr"}, {"row", "col"})
        if "data" in names and any(kind <= names.keys() for kind in kinds):
            parts = {part: joined.pop(name) for part, name in names.items() if name in joined}
            layout = _stated_layout(joined, prefix) if "indptr" in parts else "coo"
            name = prefix if prefix and prefix not in joined else names["data"]
            load = partial(_load_sparse, parts, layout or "csr", request)
            kind = (layout or "csr").upper()
            note = Caution("joined_parts", f"Read {listed([*names.values()])} as a {kind} matrix.")
            is_told = "format" in parts
            joined[name] = (
                Stored(None, load) if is_told else Stored(None, load, (note,), not layout)
            )
    return joined


def _stated_layout(arrays: dict[str, Stored], prefix: str) -> str | None:
    """ "csr" or "csc", if the parts' own name says so, or a text that is saved beside them."""
    texts = [prefix]
    for name, array in arrays.items():
        if array.shape in ((), (1,)) and _split_name(name)[0] in (prefix, ""):
            with contextlib.suppress(InputError):
                texts.append(str(array.load()))
    stated = set(COMPRESSED_LAYOUT.findall(" ".join(texts).lower()))
    return stated.pop() if len(stated) == 1 else None


def _load_sparse(parts: dict[str, Stored], layout: str, request: Request) -> Any:
    for part in parts.values():
        request.limits.check_elements(math.prod(part.shape or ()))
    arrays = {name: np.asarray(part.load()) for name, part in parts.items()}
    if "format" in arrays:
        stated = arrays["format"].ravel()[:1].tolist()
        layout = "".join(x.decode("latin-1") if isinstance(x, bytes) else str(x) for x in stated)
    else:
        # MATLAB has no vectors, only matrices of one row.
        arrays = {name: array.ravel() for name, array in arrays.items()}
    if "shape" not in arrays:
        if layout in ("csr", "csc") and "indptr" in arrays:
            arrays["shape"] = np.full(2, arrays["indptr"].size - 1)
        elif {"row", "col"} <= arrays.keys():
            return _load_entries(arrays, request)
    if request.options.first_index:
        raise InputError(
            "Sparse parts with a shape are counted from 0. Leave out the option first_index, or "
            "save row, col and data alone."
        )
    return from_parts(arrays, layout, request)


def _load_entries(arrays: dict[str, Any], request: Request) -> Any:
    """Without a shape, nothing says that SciPy wrote these, or that they count from 0."""
    columns = [_numbers(arrays[name]) for name in ("row", "col", "data")]
    if len({column.size for column in columns}) > 1 or not columns[0].size:
        raise InputError("The arrays row, col and data differ in length. Save them again.")
    lines = NumberLines(np.column_stack(columns).ravel() * 1.0, np.full(columns[0].size, 3))
    return read_entry_list(lines, request)


def _join_complex_parts(arrays: dict[str, Stored]) -> dict[str, Stored]:
    joined = dict(arrays)
    for name, real in arrays.items():
        prefix, part = _split_name(name)
        other = name[: -len(part)] + COMPLEX_PARTS.get(part, "")
        is_pair = part in COMPLEX_PARTS and other in joined and joined[other].shape == real.shape
        if is_pair and real.shape:
            del joined[name]
            load = partial(_load_complex, real, joined.pop(other))
            note = Caution(
                "joined_parts", f"Read {listed([name, other])} as real and imaginary part."
            )
            whole = prefix if prefix and prefix not in joined else name
            joined[whole] = Stored(real.shape, load, (note, *real.notes), real.is_order_assumed)
    return joined


def _load_complex(real: Stored, imaginary: Stored) -> Any:
    return _numbers(real.load()) + 1j * _numbers(imaginary.load())
