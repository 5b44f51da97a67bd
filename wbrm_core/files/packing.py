"""Frozen dataclasses as JSON data and arrays, and back, so that a new field needs no code here.

A tuple is a list. Whatever else JSON lacks is an object with a `type`. A file can ask only for the
classes that the results' fields are annotated with, and a field that it lacks takes its default.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import fields, is_dataclass
from typing import Any, get_args

import numpy as np
from scipy import sparse

from ..arrays import Numbers
from ..cautions import Caution
from ..errors import InputError
from ..matrices.hamiltonian import Hamiltonian


class Packer:
    """`arrays` collects the arrays that the data names."""

    def __init__(self) -> None:
        self.arrays: dict[str, Numbers] = {}
        self._names: dict[int, str] = {}

    def pack(self, value: Any) -> Any:
        match value:
            case Caution():
                return {"type": "caution", "code": value.code, "sentence": str(value)}
            case np.generic():
                return self.pack(value.item())
            case float() if not math.isfinite(value):
                return {"type": "float", "value": repr(value)}
            case None | int() | float() | str():
                return value
            case complex():
                return {"type": "complex", "value": repr(value)}
            case tuple() | list():
                return [self.pack(item) for item in value]
            case range():
                return {"type": "range", "value": self.pack((value.start, value.stop, value.step))}
            case dict():
                return {"type": "dict", "value": self.pack(list(value.items()))}
            case np.ndarray():
                name = self._names.setdefault(id(value), f"arrays/{len(self._names)}")
                self.arrays[name] = value
                return {"type": "array", "value": name}
            case sparse.csr_array():
                parts = value.data, value.indices, value.indptr, value.shape
                return {"type": "sparse", "value": self.pack(parts)}
        if not is_dataclass(value):
            raise InputError(f"A file cannot hold {type(value).__name__} {value!r:.60}.")
        return {"type": type(value).__name__, **self.fields_of(value)}

    def fields_of(self, value: Any, without: Iterable[str] = ()) -> dict[str, Any]:
        names = (field.name for field in fields(value) if field.init and field.name not in without)
        return {name: self.pack(getattr(value, name)) for name in names}


class Unpacker:
    def __init__(self, array: Callable[[str], Numbers], roots: Iterable[type]) -> None:
        self.array = array
        self._classes = {each.__name__: each for each in _reachable(roots)}

    def unpack(self, data: Any) -> Any:
        if isinstance(data, list):
            return tuple(map(self.unpack, data))
        if not isinstance(data, dict):
            return data
        parts = self.fields_in(data, without=["type"])
        match data["type"], parts.get("value", ()):
            case "caution", _:
                return Caution(str(parts["code"]), str(parts["sentence"]))
            case "float", text:
                return float(text)
            case "complex", text:
                return complex(text)
            case "range", ends:
                return range(*ends)
            case "dict", items:
                return dict(items)
            case "array", name:
                return self.array(name)
            case "sparse", (*arrays, shape):
                matrix = sparse.csr_array(tuple(arrays), shape=shape, copy=True)
                matrix.check_format(full_check=True)
                return matrix
            case "Hamiltonian", _:  # its constructor would sort and check the matrix anew
                h = object.__new__(Hamiltonian)
                vars(h).update({field.name: parts[field.name] for field in fields(Hamiltonian)})
                return h
        return self._classes[data["type"]](**parts)

    def fields_in(self, data: dict[str, Any], without: Iterable[str] = ()) -> dict[str, Any]:
        return {name: self.unpack(value) for name, value in data.items() if name not in without}


def _reachable(roots: Iterable[Any]) -> set[type]:
    """The dataclasses among these annotations, their subclasses, and those of all their fields."""
    seen: set[type] = set()
    waiting = list(roots)
    while waiting:
        annotation = waiting.pop()
        waiting += get_args(annotation)
        is_ours = isinstance(annotation, type) and annotation.__module__.startswith("wbrm_core.")
        if is_ours and annotation not in seen:
            seen.add(annotation)
            waiting += annotation.__subclasses__()
            if is_dataclass(annotation):
                waiting += [field.type for field in fields(annotation)]
    return set(filter(is_dataclass, seen))
