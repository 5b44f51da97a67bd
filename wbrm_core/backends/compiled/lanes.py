"""A number type for kernels that holds LANES numbers and computes on all of them at once.

A band recurrence is serial along the rows, but the same for every energy. Written with this type
it reads like the recurrence for one energy, and LLVM maps it to whatever vector instructions the
processor has. Numba's own loop vectorizer is two to three times slower on loops this short.

Lanes are real or complex, like the array that they are loaded from, so one kernel serves both.
"""

import ctypes
import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import DTypeLike

from ...arrays import Numbers

LANES = 16

# Its type hints describe the definition, which takes one argument more than a call does.
intrinsic: Any = extending.intrinsic

_INDEX = ir.IntType(32)
_FUSED = ("contract",)
#: LLVM vectors: the real part, and the imaginary part if there is one.
Parts = list[Any]


def aligned(shape: tuple[int, ...], dtype: DTypeLike = float, new: Any = np.zeros) -> Numbers:
    """An array that starts on a cache line, so that no load of lanes straddles two."""
    flat = new(math.prod(shape) + 16, dtype)
    address = ctypes.addressof(ctypes.c_char.from_buffer(flat))
    return np.ndarray(shape, flat.dtype, flat, -address % 64)


def single(dtype: np.dtype) -> np.dtype:
    """Its counterpart in single precision, on which lanes work twice as fast."""
    return np.dtype(np.complex64 if dtype.kind == "c" else np.float32)


class _Lanes(types.Type):
    def __init__(self, number: Any) -> None:
        super().__init__(f"Lanes({number})")
        self.number, self.real = number, getattr(number, "underlying_float", number)
        self.parts = 1 if self.real == number else 2
        self.element = ir.FloatType() if self.real == types.float32 else ir.DoubleType()
        self.vector = ir.VectorType(self.element, LANES)


register_model(_Lanes)(
    lambda manager, kind: models.PrimitiveModel(
        manager, kind, ir.ArrayType(kind.vector, kind.parts)
    )
)


def _picked(code: Any, first: Any, second: Any, places: Any) -> Any:
    return code.shuffle_vector(first, second, ir.VectorType(_INDEX, len(places))(list(places)))


def _parts(context: Any, code: Any, value: Any, kind: Any, like: _Lanes) -> Parts:
    """Of lanes, or of a plain number put into every lane with the precision of `like`."""
    if isinstance(kind, _Lanes):
        return list(cgutils.unpack_tuple(code, value))
    numbers = [value]
    if isinstance(kind, types.Complex):
        numbers, kind = cgutils.unpack_tuple(code, value, 2), kind.underlying_float
    numbers = [context.cast(code, number, kind, like.real) for number in numbers]
    firsts = [code.insert_element(like.vector(ir.Undefined), x, _INDEX(0)) for x in numbers]
    return [_picked(code, first, first, [0] * LANES) for first in firsts]


def _address(context: Any, code: Any, kinds: Any, values: Any) -> Any:
    array, lanes = context.make_array(kinds[0])(context, code, values[0]), _Lanes(kinds[0].dtype)
    indices = [
        context.cast(code, index, kind, types.intp)
        for index, kind in zip(cgutils.unpack_tuple(code, values[1]), kinds[1], strict=True)
    ]
    indices += [context.get_constant(types.intp, 0)] * (kinds[0].ndim - len(indices))
    first = cgutils.get_item_pointer(context, code, kinds[0], array, indices)
    return code.bitcast(first, ir.VectorType(lanes.element, lanes.parts * LANES).as_pointer())


@intrinsic
def spread(_: Any, number: Any, like: Any) -> Any:
    """`number` in every lane, with the type of the array `like`."""
    lanes = _Lanes(like.dtype)

    def generate(context: Any, code: Any, _: Any, values: Any) -> Any:
        parts = [*_parts(context, code, values[0], number, lanes), lanes.vector(None)]
        return cgutils.pack_array(code, parts[: lanes.parts])

    return lanes(number, like), generate


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """LANES consecutive elements from `array[index]` on. The caller keeps them inside the array."""
    lanes = _Lanes(array.dtype)

    def generate(context: Any, code: Any, signature: Any, values: Any) -> Any:
        stored = code.load(_address(context, code, signature.args, values), align=4)
        places = (range(part, lanes.parts * LANES, lanes.parts) for part in range(lanes.parts))
        return cgutils.pack_array(code, [_picked(code, stored, stored, each) for each in places])

    return (lanes(array, index), generate) if array.layout == "C" else None


@intrinsic
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    """The reverse of `load`."""
    stored = _Lanes(array.dtype)

    def generate(context: Any, code: Any, signature: Any, values: Any) -> None:
        real, imaginary = [*cgutils.unpack_tuple(code, values[2]), stored.vector(None)][:2]
        places = [lane + part * LANES for lane in range(LANES) for part in range(stored.parts)]
        address = _address(context, code, signature.args, values)
        code.store(_picked(code, real, imaginary, places), address, align=4)

    fits = array.layout == "C" and lanes.number in (stored.number, stored.real)
    return (types.void(array, index, lanes), generate) if fits else None


@intrinsic
def real(_: Any, lanes: Any) -> Any:
    def generate(context: Any, code: Any, _: Any, values: Any) -> Any:
        return cgutils.pack_array(code, cgutils.unpack_tuple(code, values[0])[:1])

    return _Lanes(lanes.real)(lanes), generate


@intrinsic
def conj(_: Any, lanes: Any) -> Any:
    def generate(context: Any, code: Any, _: Any, values: Any) -> Any:
        first, *rest = cgutils.unpack_tuple(code, values[0])
        return cgutils.pack_array(code, [first, *map(code.fneg, rest)])

    return lanes(lanes), generate


@intrinsic
def where(_: Any, condition: Any, first: Any, second: Any) -> Any:
    """`first` in the lanes where `condition` is positive, and `second`, maybe real, elsewhere."""

    def generate(context: Any, code: Any, _: Any, values: Any) -> Any:
        (test,), firsts, seconds = (cgutils.unpack_tuple(code, value) for value in values)
        holds = code.fcmp_ordered(">", test, first.vector(None))
        pairs = zip(firsts, [*seconds, first.vector(None)], strict=False)
        return cgutils.pack_array(code, [code.select(holds, *pair) for pair in pairs])

    return first(condition, first, second), generate


@intrinsic
def summed(_: Any, lanes: Any) -> Any:
    """The sum over all lanes."""

    def generate(context: Any, code: Any, _: Any, values: Any) -> Any:
        sums = []
        for part in cgutils.unpack_tuple(code, values[0]):
            while half := part.type.count // 2:
                halves = (_picked(code, part, part, range(k, k + half)) for k in (0, half))
                part = code.fadd(*halves)
            sums.append(code.extract_element(part, _INDEX(0)))
        return sums[0] if lanes.parts == 1 else cgutils.make_anonymous_struct(code, sums)

    return lanes.number(lanes), generate


def _define(symbols: tuple[Any, ...], instructions: Callable[[Any, Parts, Parts], Parts]) -> None:
    """Arithmetic between lanes, or between lanes and a number. It keeps the lanes' precision."""

    def result(left: Any, right: Any) -> Any:
        if not (lanes := [kind for kind in (left, right) if isinstance(kind, _Lanes)]):
            return None
        if any(isinstance(getattr(k, "number", k), types.Complex) for k in (left, right)):
            return _Lanes(types.complex64 if lanes[0].real == types.float32 else types.complex128)
        return lanes[0]

    def generate(context: Any, code: Any, signature: Any, values: Any) -> Any:
        given = zip(values, signature.args, strict=True)
        x, y = (_parts(context, code, *each, signature.return_type) for each in given)
        return cgutils.pack_array(code, instructions(code, x, y))

    for symbol in symbols:
        type_callable(symbol)(lambda _: result)
        for kinds in (_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes):
            lower_builtin(symbol, *kinds)(generate)


def _sum(code: Any, x: Parts, y: Parts) -> Parts:
    both = [code.fadd(p, q, flags=_FUSED) for p, q in zip(x, y, strict=False)]
    return both + max(x, y, key=len)[len(both) :]


def _difference(code: Any, x: Parts, y: Parts) -> Parts:
    return _sum(code, x, [code.fneg(part, flags=_FUSED) for part in y])


def _product(code: Any, x: Parts, y: Parts) -> Parts:
    terms = [code.fmul(p, q, flags=_FUSED) for p in x for q in y]
    if len(terms) < 4:
        return terms
    return _difference(code, terms[:1], terms[3:]) + _sum(code, terms[1:2], terms[2:3])


def _quotient(code: Any, x: Parts, y: Parts) -> Parts:
    (divisor,) = y  # it must be real
    return [code.fdiv(part, divisor) for part in x]


def _is_less(code: Any, x: Parts, y: Parts) -> Parts:
    """1.0 in the lanes where it holds, and 0.0 in the others."""
    return [code.uitofp(code.fcmp_ordered("<", *x, *y), x[0].type)]


_define((operator.add, operator.iadd), _sum)
_define((operator.sub, operator.isub), _difference)
_define((operator.mul, operator.imul), _product)
_define((operator.truediv,), _quotient)
_define((operator.lt,), _is_less)
